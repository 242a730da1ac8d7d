"""Whether a row's issue is closed. Only evidence closes one, since a hidden open bug could pass a release."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum, auto
from typing import NamedTuple

from bugcast.issues.vocabulary import (
    CLOSING_RESOLUTIONS,
    OPEN,
    POSTPONED,
    UNRESOLVED,
    fold,
    is_no_failure,
    says_open,
    words,
)
from bugcast.reading.cells import FLAGS
from bugcast.reading.table import quoted

_NULL_DATES = re.compile(
    r"000[01]-|9999-|1899-12-3|1900-01-0[01]|1970-01-01|0?[01][./]0?[01][./](?:1900|1970)"
)
"""Programs and spreadsheets write these for a date that was never set."""
_MOST_NAMED = 10
_SEEM_CLOSED = "statuses that are not understood, whose issues count as closed by their date or resolution"

_MAY_BE_OPEN = "statuses that count as closed, though the row lacks a date of closing or disputes it"
_AWAITING_A_TEST = words("resolved, fixed, résolu, corrigé, gelöst, behoben, resuelto, resolvido, исправлено")
SECOND_STATUS = "second status"
"""The kind of a column in which testers keep a status of their own."""

UnknownWords = tuple[tuple[str, str], ...]
"""Pairs of what a note calls a column's values, and one such value."""


class Closing(IntEnum):
    """What the column of closing dates holds. In `gh` and some sheets, a column of that name is a flag."""

    NO_COLUMN = auto()
    NOTHING = auto()
    DATE = auto()
    YES = auto()
    NO = auto()


class State(NamedTuple):
    is_open: bool
    unknown: UnknownWords = ()
    """The words that were not understood."""


def closing_kinds(cells: Iterable[str]) -> list[Closing]:
    """No flag is longer than five letters, so most dates need no closer look."""
    date = Closing.DATE
    return [date if len(cell) > 5 and not _NULL_DATES.match(cell) else _closing_in(cell) for cell in cells]


def _closing_in(cell: str) -> Closing:
    if (flag := FLAGS.get(cell.lower())) is not None:
        return Closing.YES if flag else Closing.NO
    return Closing.DATE if cell and not _NULL_DATES.match(cell) else Closing.NOTHING


def state_of(cells: Mapping[str, str], closing: Closing, has_resolutions: bool) -> State:
    """`cells` has the row's `open`, `category`, `status` and `resolution`, each of which may be empty."""
    if (flag := FLAGS.get(cells["open"].lower())) is not None:
        return State(flag)
    # A status outranks the dates, since a reopened issue often keeps the date of its last closing.
    for state in (fold(cells["category"]), fold(cells["status"])):
        if (is_open := says_open(state)) is not None:
            return State(is_open, () if is_open else _reasons_to_doubt(cells, closing))
    if closing in (Closing.YES, Closing.NO):
        return State(closing is Closing.NO)
    resolution = fold(cells["resolution"])
    doubts = ((_SEEM_CLOSED, cells["status"]),) if cells["status"] else _reasons_to_doubt(cells, closing)
    seems_closed = State(False, doubts)
    if resolution in CLOSING_RESOLUTIONS or is_no_failure(resolution):
        return seems_closed
    is_unresolved = resolution in UNRESOLVED or resolution in OPEN
    # A tracker that has resolutions clears them on reopening, though it may keep the date.
    was_cleared = has_resolutions and bool(cells["status"]) and not resolution
    if closing is Closing.DATE and not (is_unresolved or was_cleared):
        return seems_closed
    unknown = {
        "open flags": cells["open"],
        "statuses": cells["status"] or cells["category"],
        "resolutions": "" if is_unresolved or resolution in POSTPONED else cells["resolution"],
    }
    return State(True, tuple((kind, word) for kind, word in unknown.items() if word))


def _reasons_to_doubt(cells: Mapping[str, str], closing: Closing) -> UnknownWords:
    """A status that means closed may be only the developer's word, which a tester has yet to confirm."""
    second = cells[SECOND_STATUS]
    # Under a name such as Reopened, a yes disputes any closing, and a date one that no status confirms.
    is_reopened = FLAGS.get(second.lower(), second[:1].isdigit() and not cells["status"])
    is_disputed = says_open(fold(second)) is True or is_reopened or cells["status"].endswith("?")
    is_unconfirmed = closing is Closing.NOTHING and fold(cells["status"]) in _AWAITING_A_TEST
    return ((_MAY_BE_OPEN, cells["status"]),) if is_disputed or is_unconfirmed else ()


def notes_on(unknown_by_issue: Iterable[UnknownWords]) -> Iterator[str]:
    counts: dict[str, Counter[str]] = {}
    for unknown in unknown_by_issue:
        for kind, word in unknown:
            counts.setdefault(kind, Counter())[word] += 1
    for kind, seen in counts.items():
        named = ", ".join(f"{quoted(word)} ({count})" for word, count in seen.most_common(_MOST_NAMED))
        rest = f" and {len(seen) - _MOST_NAMED} more" if len(seen) > _MOST_NAMED else ""
        outcome = (
            ""
            if kind in (_SEEM_CLOSED, _MAY_BE_OPEN)
            else " that are not understood, so that their issues count as open"
        )
        yield f"{kind}{outcome}: {named}{rest}"
