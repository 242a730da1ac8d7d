"""Which of a table's first rows is its header."""

from collections.abc import Sequence

from bugcast.reading.bare import implied_header, is_numbers, numbered_names
from bugcast.reading.columns import find_columns
from bugcast.reading.dates import looks_like_a_date, serial_day
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Row, Table


def find_header(table: Table, top: Sequence[Row], options: ReadOptions) -> Row:
    """A table that has none gets its columns' numbers as their names."""
    named = {kind: name for kind, name in options.columns.items() if not name.isdecimal()}

    def likeness(row: Row) -> tuple[int, bool]:
        """A title may happen to be a column's name too, but it is narrower than the table."""
        return len(find_columns(row[1], named)), all(row[1][:2]) and len(row[1]) == len(top[-1][1])

    # Cells such as No, Bug and Resolved are also the names of columns, so a row of data must not compete.
    data = [row for row in _dated_rows(top) if not is_numbers(row[1])]
    likeliest = max([row for row in top if row not in data] or top, key=likeness)
    if not named and 2 * len(data) >= len(top):
        known_names, _ = likeness(likeliest)
        is_a_title = not known_names and 2 * _filled(likeliest) <= _filled(data[0])
        is_a_footer = likeliest[0] > data[-1][0] and known_names < 2
        if is_a_title or is_a_footer or likeliest in data:
            return data[0][0] - 1, numbered_names(max(len(cells) for _, cells in data))
    implied = implied_header(top, is_named_by_number=bool(options.columns and not named))
    if implied is None or ("created" in find_columns(likeliest[1], named) and table.delimiter != " "):
        return likeliest
    # Only in printed text may lines of words stand between a header and its numbers. Else they are bad rows.
    passed = [cells for row, cells in top if likeliest[0] < row <= implied[0]]
    is_bad = table.delimiter != " " or any(is_numbers([cell]) for cells in passed for cell in cells)
    return likeliest if is_bad and implied[1] == likeliest[1] else implied


def _dated_rows(top: Sequence[Row]) -> list[Row]:
    """The rows with a date that stands above or below another, as no name of a column does."""
    dated = [{at for at, cell in enumerate(cells) if _is_a_date(cell.strip())} for _, cells in top]
    if len(top) == 1:
        return list(top) if dated[0] else []
    above, below = [set[int](), *dated[:-1]], [*dated[1:], set[int]()]
    return [row for at, row in enumerate(top) if dated[at] & (above[at] | below[at])]


def _is_a_date(text: str) -> bool:
    return looks_like_a_date(text) or serial_day(text) is not None


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row[1])
