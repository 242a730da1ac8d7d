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
_MOST_ALIKE = 3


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


def in_brief(notes: Sequence[str]) -> list[str]:
    """Many notes of one kind are one note, so that they bury no other."""
    if len(notes) <= _MOST_ALIKE:
        return list(notes)
    return [f"{notes[0]} (and {len(notes) - 1:,} more of this kind)"]


def notes_on_remarks(table: Table, comments: Sequence[int], footers: Sequence[Row]) -> list[str]:
    on_comments = [f"{table.unit} {row} is a comment, and is left out" for row in comments]
    on_footers = [
        f"{table.unit} {row} is taken for a footer, and left out: {quoted(' '.join(cells).strip())}"
        for row, cells in footers
    ]
    return [*in_brief(on_comments), *in_brief(on_footers)]


def is_comment(cells: Sequence[str]) -> bool:
    """The space tells a comment from a spreadsheet's #DIV/0! and from issue #12. A fence is Markdown's."""
    is_a_fence = cells[0].startswith("```") and not any(cells[1:])
    return is_a_fence or cells[0] == "#" or cells[0].startswith(("# ", "##"))
