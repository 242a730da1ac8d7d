"""Reading a table's numbers, with the decimal mark decided from all of them together."""

import math
import re
from collections.abc import Sequence

from bugcast.reading.table import Table, quoted

_SPACES = re.compile(r"(?<=\d)[ '\u2019\xa0\u202f](?=\d{3}\b)")


def decimal_mark(table: Table, cells: Sequence[tuple[int, str]], whole: bool) -> str:
    """The mark under which every cell is a number. `whole` says that none can have a fraction."""
    possible = [mark for mark in ".," if all(_number(text, mark) is not None for _, text in cells)]
    if len(possible) != 2:
        return max(".,", key=lambda mark: sum(_number(text, mark) is not None for _, text in cells))
    doubtful = [(row, text) for row, text in cells if _number(text, ".") != _number(text, ",")]
    if not doubtful:
        return "."
    row, text = doubtful[0]
    used, other = (",", ".") if "," in text else (".", ",")
    if whole:
        return (
            used
            if all(text.endswith("000") for _, text in doubtful) and len(doubtful) == len(cells)
            else other
        )
    # A column with three decimals has them in every cell, and a comma file's point is a decimal one.
    if (used == "." and table.delimiter != ";") or (len(doubtful) == len(cells) and table.delimiter != ","):
        return used
    raise table.error(
        row, f"the mark in {quoted(text)} may be for decimals or thousands; give --decimal . or ,"
    )


def read_number(table: Table, row: int, column: str, text: str, mark: str) -> float:
    number = _number(text, mark)
    if number is None or number < 0:
        problem = "is empty" if not text else f"is {quoted(text)}, not a number of 0 or more"
        raise table.error(row, f"{column} {problem}")
    return number


def is_number(text: str) -> bool:
    return any(_number(text.strip(), mark) is not None for mark in ".,")


def _number(text: str, mark: str) -> float | None:
    group = "," if mark == "." else "."
    text = _SPACES.sub("", text)
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
    if not re.fullmatch(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", text):
        return None
    number = float(text.replace(group, "").replace(mark, "."))
    return number if math.isfinite(number) else None
