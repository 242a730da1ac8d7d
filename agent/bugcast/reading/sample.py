"""A table's first rows, by which its columns are judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bugcast.issues.vocabulary import fold
from bugcast.reading.cells import value_in
from bugcast.reading.dates import is_placeholder_date, looks_like_a_date, serial_day

MOST_CELLS = 0.8
"""The share of a column that must fit a description. The rest may be slips or remarks."""


@dataclass(frozen=True)
class Sample:
    names: Sequence[str]
    rows: Sequence[Sequence[str]]

    def cells(self, at: int) -> list[str]:
        """A column's values, in which a placeholder is empty."""
        return self._columns[at]

    def filled(self, at: int) -> list[str]:
        return [*filter(None, self.cells(at))]

    def words(self, at: int) -> set[str]:
        return {fold(cell[:50]) for cell in set(self.filled(at))} - {""}

    def holds_serial_dates(self, at: int) -> bool:
        """Whether its numbers could be a spreadsheet's days. They could as well be ids."""
        return bool(cells := self.filled(at)) and all(map(serial_day, cells))

    @cached_property
    def date_columns(self) -> list[int]:
        def holds_dates(cells: list[str]) -> bool:
            return bool(cells) and sum(map(looks_like_a_date, cells)) >= MOST_CELLS * len(cells)

        return [at for at in range(len(self.names)) if holds_dates(self.filled(at)[:10])]

    @cached_property
    def _columns(self) -> list[list[str]]:
        def value_at(row: Sequence[str], at: int) -> str:
            return value_in(row[at]) if at < len(row) and not is_placeholder_date(row[at]) else ""

        return [[value_at(row, at) for row in self.rows] for at in range(len(self.names))]
