"""An export's columns of closing: which of their cells are dates, which are flags, and which mean nothing."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from enum import IntEnum, auto

from bugcast.reading.cells import FLAGS, value_in
from bugcast.reading.columns import Columns
from bugcast.reading.dates import is_placeholder_date
from bugcast.reading.table import Column

_LONGEST_FLAG = len("false")
_DAY_ZERO = frozenset({"0:00", "00:00", "0:00:00", "00:00:00", "12:00 AM", "12:00:00 AM"})
"""A spreadsheet shows its day 0 as a time of day."""
_YEAR, _WEEK, _HALF_A_DAY = timedelta(days=365), timedelta(days=7), timedelta(hours=12)


class Closing(IntEnum):
    """What the column of closing dates holds. In `gh` and some sheets, a column of that name is a flag."""

    NO_COLUMN = auto()
    NOTHING = auto()
    DATE = auto()
    YES = auto()
    NO = auto()


def closing_cells(
    cells: Sequence[Column], names: Sequence[str], columns: Columns
) -> tuple[list[str], list[str]]:
    """For each row, the name of the first column of closing that is filled, and what it holds."""
    chosen = texts = [""] * len(cells[0])
    for at in columns.get("closed", ()):
        own = _without_placeholders(cells[at])
        if any(texts):
            chosen = [name if text else names[at] for name, text in zip(chosen, texts, strict=True)]
            texts = [text or other for text, other in zip(texts, own, strict=True)]
        else:
            chosen, texts = [names[at]] * len(own), own
    return chosen, texts


def _without_placeholders(cells: Column) -> list[str]:
    texts = ["" if text in _DAY_ZERO or is_placeholder_date(text) else text for text in map(value_in, cells)]
    if "1" in texts and Closing.DATE in closing_kinds(texts):
        # Among dates this is no yes, but a spreadsheet's number for 1 January 1900.
        return ["" if text == "1" else text for text in texts]
    return texts


def closing_kinds(texts: Sequence[str]) -> list[Closing]:
    date = Closing.DATE
    return [date if len(text) > _LONGEST_FLAG else _closing_in(text) for text in texts]


def _closing_in(text: str) -> Closing:
    if (flag := FLAGS.get(text.lower())) is not None:
        return Closing.YES if flag else Closing.NO
    return Closing.DATE if text else Closing.NOTHING


def is_far_too_early(closed: datetime, created: datetime) -> bool:
    """A team's own placeholder, such as 1999-01-01, gives itself away by lying long before the creation.

    Real closings are early too, by a day or a slip of the pen, so only New Year's Day is suspected sooner.
    """
    # Half a day later, a midnight in any zone is the same day in UTC.
    is_new_year = (closed + _HALF_A_DAY).timetuple().tm_yday == 1
    return created - closed > (_WEEK if is_new_year else _YEAR)
