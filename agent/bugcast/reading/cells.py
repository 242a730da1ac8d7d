"""What single cells hold, in the ways that spreadsheets and scripts write them."""

import re
from collections.abc import Callable, Sequence

from bugcast.reading.table import LIST_SEPARATOR

FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0"), False
)
_NOTHING = frozenset(
    {"", "none", "null", "nan", "nat", "n/a", "na", "#n/a", "-", "--", "---", "----", "unspecified"}
)
LONGEST_NOTHING = max(map(len, _NOTHING))


def value_in(cell: str) -> str:
    text = cell.strip()
    return "" if len(text) <= LONGEST_NOTHING and text.lower() in _NOTHING else text


def is_flag(text: str) -> bool:
    return text.lower() in FLAGS


def values_in(cell: str) -> list[str]:
    """The cell's value, or the names in objects as a script prints them, such as {'title': '1.0'}."""
    is_printed = re.match(r"\[?(?:\{|[A-Z]\w+\()", cell)
    names = re.findall(r"""\b(?:name|title)['"]?\s*[:=]\s*['"]([^'"]*)""", cell) if is_printed else []
    return [*filter(None, names or [value_in(cell)])]


def several(cells: Sequence[str], is_one: Callable[[str], object] = bool) -> tuple[str, ...]:
    """Values from repeated columns and from lists within a cell, where each part looks like a value."""
    found = []
    for cell in filter(None, LIST_SEPARATOR.join(cells).split(LIST_SEPARATOR)):
        if re.fullmatch(r"\[(?:\s*(['\"]).*\1\s*)?\]", cell):  # As a script prints a list.
            found += [part.strip(" '\"") for part in cell[1:-1].split(",")]
            continue
        parts = [part.strip() for part in re.split(r"[,;\n]", cell) if part.strip()]
        found += parts if all(map(is_one, parts)) else [unguarded(cell)]
    return tuple(dict.fromkeys(filter(None, found)))


def unguarded(cell: str) -> str:
    """An apostrophe is how a spreadsheet is told that a cell is no formula."""
    return cell[1:] if cell.startswith(("'-", "'=", "'+", "'@")) else cell
