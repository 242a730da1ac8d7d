"""Naming the columns of a block of numbers, from the prose above it or from CASRE's fixed layouts."""

import re
from collections.abc import Sequence

from bugcast.issues.vocabulary import fold
from bugcast.reading.columns import recognise
from bugcast.reading.numbers import is_number
from bugcast.reading.table import Row

_CASRE_UNITS = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
_HEADER_LINES = 4


def implied_header(top: Sequence[Row], is_named_by_number: bool) -> Row | None:
    start = next((at for at, (_, cells) in enumerate(top) if is_numbers(cells)), None)
    if start is None:
        return None
    row, first = top[start][0] - 1, top[start][1]
    prose = [" ".join(cells).strip() for _, cells in top[:start]]
    if names := _described(prose, len(first)) or _casre(prose, top[start:]):
        return row, names
    # Lines that give the units may stand between the names and the numbers.
    above = [cells for _, cells in top[max(start - _HEADER_LINES, 0) : start]]
    symbols = ([*re.findall(r"\b[A-Z]\(i\)", " ".join(cells))] for cells in above)
    fitting = [cells for cells in (*symbols, *above) if len(cells) == len(first)]
    best = max(reversed(fitting), key=lambda cells: sum(map(bool, map(recognise, cells))), default=())
    if any(map(recognise, best)):
        return row, best
    return (row, numbered_names(len(first))) if is_named_by_number or not start else None


def numbered_names(width: int) -> list[str]:
    return [str(number + 1) for number in range(width)]


def is_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip() not in ("", "N/A")]
    return bool(filled) and all(map(is_number, filled))


def _described(prose: Sequence[str], width: int) -> list[str]:
    """As in Lyu's Handbook: "Column2: Number of Failures"."""
    described = dict(re.findall(r"(?im)^column ?(\d+) ?: *(.+)$", "\n".join(prose)))
    names = [described.get(number, "") for number in numbered_names(width)] if described else []
    if "timebetweenfailures" in fold("".join(prose)):  # It then calls a gap a time to failure.
        return ["IF" if fold(name) == "timetofailure" else name for name in names]
    return names


def _casre(prose: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """Under a unit of time, CASRE has number, gap and severity, or interval, count, length and severity."""
    if len(prose) != 1 or fold(prose[0]) not in _CASRE_UNITS:
        return []
    width = len([*filter(None, rows[0][1])])
    ends_in_severity = all(re.fullmatch(r"\d|N/A", "".join(cells[width - 1 : width])) for _, cells in rows)
    if width == 3 and ends_in_severity:
        return ["FN", "IF", ""]
    return ["T", "FC", "length", ""][:width] if width in (3, 4) else []
