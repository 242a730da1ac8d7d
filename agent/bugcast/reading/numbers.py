"""Reading a table's numbers, with the decimal mark decided from all of them together."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bugcast.issues.release_names import narrowed
from bugcast.reading.table import Table, quoted
from bugcast.stats.model import Array

_SPACES = re.compile(r"(?<=\d)[ '\u2019\xa0\u202f](?=\d{3}\b)")


@dataclass(frozen=True)
class Numbers:
    """The columns of a table of numbers, by their kinds."""

    table: Table
    rows: Sequence[int]
    names: dict[str, str]
    values: dict[str, Array]

    def require(self, holds: np.ndarray, kind: str, complaint: str) -> None:
        if not holds.all():
            at = int(np.argmin(holds))
            raise self.table.error(
                self.rows[at], f"{self.names[kind]} is {self.values[kind][at]:g}, {complaint}"
            )

    def steps(self, kind: str, hint: str) -> Array:
        steps: Array = np.diff(self.values[kind], prepend=0)
        self.require(steps >= 0, kind, f"less than the one before, but it is cumulative; {hint}")
        return steps


def decimal_mark(table: Table, cells: Sequence[tuple[int, str]], whole: bool) -> str:
    """The mark under which every cell is a number. `whole` says that none can have a fraction."""
    possible = [mark for mark in ".," if all(parsed_number(text, mark) is not None for _, text in cells)]
    if len(possible) != 2:
        return max(".,", key=lambda mark: sum(parsed_number(text, mark) is not None for _, text in cells))
    doubtful = [(row, text) for row, text in cells if parsed_number(text, ".") != parsed_number(text, ",")]
    if not doubtful:
        return "."
    row, text = doubtful[0]
    used, other = (",", ".") if "," in text else (".", ",")
    if whole:
        # In whole numbers the mark sets thousands apart, unless every cell is like 12.000.
        are_all_zeros = len(doubtful) == len(cells) and all(text.endswith("000") for _, text in doubtful)
        return used if are_all_zeros else other
    # A column with three decimals has them in every cell, and a comma file's point is a decimal one.
    if (used == "." and table.delimiter != ";") or (len(doubtful) == len(cells) and table.delimiter != ","):
        return used
    raise table.error(
        row, f"the mark in {quoted(text)} may be for decimals or thousands; give --decimal . or ,"
    )


def read_number(table: Table, row: int, column: str, text: str, mark: str) -> float:
    number = parsed_number(text, mark)
    if number is None or number < 0:
        problem = "is empty" if not text else f"is {quoted(text)}, not a number of 0 or more"
        raise table.error(row, f"{column} {problem}")
    return number


def is_number(text: str) -> bool:
    return any(parsed_number(text.strip(), mark) is not None for mark in ".,")


def parsed_number(text: str, mark: str) -> float | None:
    group = "," if mark == "." else "."
    text = _SPACES.sub("", text if text.isascii() else narrowed(text))
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
    if not re.fullmatch(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", text):
        return None
    number = float(text.replace(group, "").replace(mark, "."))
    return number if math.isfinite(number) else None
