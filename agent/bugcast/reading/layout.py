"""Finding a table's header, and from it what kind of data the table holds."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from bugcast.issues.words import fold
from bugcast.reading.columns import EXPORT_KINDS, Columns, find_columns, recognise
from bugcast.reading.export import Export, read_export
from bugcast.reading.files import open_table
from bugcast.reading.numbers import is_number
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData, read_plain
from bugcast.reading.table import HEADER_WITHIN, Row, quoted

_CASRE_UNITS = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
_CASRE_COLUMNS = {3: ["FN", "IF", ""], 4: ["T", "FC", "length", ""]}


def read_file(path: Path, options: ReadOptions) -> Export | PlainData:
    table = open_table(path, options)
    top = list(islice(table.rows(), HEADER_WITHIN))
    if not top:
        raise table.error(None, "the file is empty")
    header = top[0]
    if table.format != "JSON":
        header = _implied_header(top, options) or max(top, key=lambda row: _likeness(row, top, options))
    columns = find_columns(header[1], options.columns)
    listed = ", ".join(quoted(name) for name in [*dict.fromkeys(filter(None, header[1]))][:25])
    for kind in options.columns.keys() - columns.keys():
        raise table.error(None, f"there is no column {options.columns[kind]!r}; the columns are {listed}")
    if _holds_plain_data(columns):
        return read_plain(table, header, columns, options)
    if "created" in columns:
        return read_export(table, header, columns, options)
    if all(map(is_number, filter(None, header[1]))) or not any(header[1]):
        advice = "say what they are, as in --column if=2 (times between failures), ft=2, fc=2 or cfc=2"
        raise table.error(None, f"the columns have no names; {advice}")
    raise table.error(
        header[0],
        f"no column holds a creation date, so it is not known when the failures happened. The columns are "
        f"{listed}. Export again with the date of creation, or name its column with --column created=NAME",
    )


def _likeness(row: Row, top: Sequence[Row], options: ReadOptions) -> tuple[int, bool]:
    """A title may happen to be a column's name too, but it is narrower than the table."""
    named = {kind: name for kind, name in options.columns.items() if not name.isdecimal()}
    return len(find_columns(row[1], named)), all(row[1][:2]) and len(row[1]) == len(top[-1][1])


def _holds_plain_data(columns: Columns) -> bool:
    if columns.keys() & (EXPORT_KINDS - {"id", "created", "severity"}):
        return False
    if "created" in columns:
        return "id" not in columns and bool(columns.keys() & {"fc", "cfc"})
    return bool(columns.keys() & {"if", "ft", "fc", "cfc"}) or set(columns) - {"fn", "indicator"} == {"t"}


def _implied_header(top: Sequence[Row], options: ReadOptions) -> Row | None:
    """The names of bare columns of numbers: from the prose above them, or from CASRE's fixed layouts."""
    start = next((at for at, (_, cells) in enumerate(top) if all(map(is_number, filter(None, cells)))), None)
    if start is None:
        return None
    row, width = top[start][0] - 1, len([*filter(None, top[start][1])])
    prose = [" ".join(cells).strip() for _, cells in top[:start]]
    described = dict(re.findall(r"(?im)^column ?(\d+) ?: *(.+)$", "\n".join(prose)))
    if described:
        names = [described.get(str(number), "") for number in range(1, width + 1)]
        if "timebetweenfailures" in fold(
            "".join(prose)
        ):  # Lyu's Handbook then calls a gap a time to failure.
            names = ["IF" if fold(name) == "timetofailure" else name for name in names]
        return row, names
    if len(prose) == 1 and fold(prose[0]) in _CASRE_UNITS and width in _CASRE_COLUMNS:
        return row, _CASRE_COLUMNS[width]
    has_header = start and any(recognise(cell) for cell in top[start - 1][1])
    by_number = options.columns and all(name.isdecimal() for name in options.columns.values())
    if not has_header and (by_number or not start):
        return row, [f"{number}" for number in range(1, len(top[start][1]) + 1)]
    return None
