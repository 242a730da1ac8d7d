"""The form that every kind of file is brought to: numbered rows of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from bugcast.errors import InputError

Row = tuple[int, Sequence[str]]
Column = Sequence[str]
LIST_SEPARATOR = "\x1f"
"""Between the items of what was a list in the file."""
HEADER_WITHIN = 60
"""How many rows of titles and prose may stand above the data."""


@dataclass(frozen=True)
class Table:
    name: str
    rows: Callable[[], Iterator[Row]]
    """Each call starts again from the top. Empty rows are left out."""
    format: str
    unit: str = "line"
    """What the rows' numbers count."""
    delimiter: str = ""
    notes: tuple[str, ...] = ()

    @property
    def is_typed_by_hand(self) -> bool:
        """Whether it may have titles, hints and footers beside its records."""
        return self.format not in ("JSON", "XML")

    def error(self, row: int | None, message: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.name}{f', {self.unit} {row}' if row else ''}: {message}")


class NoTableError(InputError):
    """It holds no issues and no failure data at all, so another sheet of its workbook may."""


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...")


def is_comment(cells: Sequence[str]) -> bool:
    """The space tells a comment from a spreadsheet's #DIV/0! and from issue #12."""
    return cells[0] == "#" or cells[0].startswith(("# ", "##"))
