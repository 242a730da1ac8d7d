"""Finding a table's header, and from it what kind of data the table holds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from bugcast.issues.words import BUG_TYPES, CLOSED, NOT_FAILURES, OPEN, OTHER_TYPES, fold
from bugcast.reading.bare import implied_header, is_numbers
from bugcast.reading.columns import DETAIL_KINDS, EXPORT_KINDS, Columns, find_columns
from bugcast.reading.details import find_details
from bugcast.reading.export import Export, read_export
from bugcast.reading.files import open_table
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData, read_plain
from bugcast.reading.table import HEADER_WITHIN, Row, Table, quoted

_SAMPLE = 500
# A column is of a kind if it has a value from each of these sets.
_TELLING = {"type": (BUG_TYPES, OTHER_TYPES), "status": (OPEN, CLOSED), "resolution": (NOT_FAILURES,)}


def read_file(path: Path, options: ReadOptions) -> Export | PlainData:
    table = open_table(path, options)
    sample = list(islice(table.rows(), _SAMPLE))
    if not sample:
        raise table.error(None, "the file is empty")
    header = sample[0] if table.format == "JSON" else _header(table, sample[:HEADER_WITHIN], options)
    names, body = header[1], [cells for row, cells in sample if row > header[0]]
    columns = find_columns(names, options.columns)
    if [*map(fold, names)] == ["time", "fault", "type"]:  # Rsrat's name for the indicator.
        columns = {"t": (0,), "fc": (1,), "indicator": (2,)}
    listed = ", ".join(quoted(name) for name in [*dict.fromkeys(filter(None, names))][:25])
    for kind in options.columns.keys() - columns.keys():
        raise table.error(None, f"there is no column {options.columns[kind]!r}; the columns are {listed}")
    named = {kind: columns[kind] for kind in options.columns}
    named_details = {kind: at for kind, at in named.items() if kind in DETAIL_KINDS}
    columns = {kind: at for kind, at in columns.items() if kind not in DETAIL_KINDS}
    if _holds_plain_data(columns, names):
        return read_plain(table, header, columns, options)
    if "created" in columns:
        _require_issues(table, names, columns, body)
        guessed = _by_content(names, {**columns, **named_details}, body)
        notes = [f"{names[at[0]]!r} is taken for the {kind}, by its values" for kind, at in guessed.items()]
        taken = {at for positions in (*named.values(), *guessed.values()) for at in positions}
        details = {**find_details(names, columns, taken), **named_details}
        table = replace(table, notes=(*table.notes, *notes))
        return read_export(table, header, {**columns, **guessed, **details}, options)
    if is_numbers(names) or (body and is_numbers(body[0])):
        problem = "the columns have no names" if is_numbers(names) else f"it is not clear what {listed} are"
        advice = "say by name or number, as in --column if=2 (times between failures), ft=2, fc=2 or cfc=2"
        raise table.error(None, f"{problem}; {advice}")
    raise table.error(
        header[0],
        "no column holds a creation date, so it is not known when the failures happened. "
        f"The columns are {listed}. "
        "Export again with the date of creation, or name its column with --column created=NAME",
    )


def _header(table: Table, top: Sequence[Row], options: ReadOptions) -> Row:
    named = {kind: name for kind, name in options.columns.items() if not name.isdecimal()}

    def likeness(row: Row) -> tuple[int, bool]:
        """A title may happen to be a column's name too, but it is narrower than the table."""
        return len(find_columns(row[1], named)), all(row[1][:2]) and len(row[1]) == len(top[-1][1])

    likeliest, implied = max(top, key=likeness), implied_header(top, bool(options.columns and not named))
    if implied is None or "created" in find_columns(likeliest[1], named):
        return likeliest
    # Only in printed text may lines of words stand between a header and its numbers. Else they are bad rows.
    passed = [cells for row, cells in top if likeliest[0] < row <= implied[0]]
    is_bad = table.delimiter != " " or any(is_numbers([cell]) for cells in passed for cell in cells)
    return likeliest if is_bad and implied[1] == likeliest[1] else implied


def _holds_plain_data(columns: Columns, names: Sequence[str]) -> bool:
    if columns.keys() & (EXPORT_KINDS - {"id", "created", "severity"}):
        return False
    if "created" in columns:
        return "id" not in columns and bool(columns.keys() & {"fc", "cfc"})
    if columns.keys() & {"if", "ft", "fc", "cfc"}:
        return True
    # A time column is the failures' own only if no unknown column beside it could be their count.
    return columns.keys() - {"fn", "indicator"} == {"t"} and len([*filter(None, names)]) == len(columns)


def _require_issues(
    table: Table, names: Sequence[str], columns: Columns, body: Sequence[Sequence[str]]
) -> None:
    """Dates beside a column of numbers that cannot be ids are probably counts, and not an issue each."""
    if columns.keys() & EXPORT_KINDS != {"created"} or len(names) > 3:
        return
    for at, name in enumerate(names):
        values = ["".join(cells[at : at + 1]).strip() for cells in body]
        if (
            at not in columns["created"]
            and all(map(str.isdecimal, values))
            and len(set(values)) < len(values)
        ):
            advice = (
                f"if so give --column fc={at + 1}, and if each row is one issue, --column severity={at + 1}"
            )
            raise table.error(None, f"{quoted(name)} looks like a count for each date; {advice}")


def _by_content(names: Sequence[str], columns: Columns, body: Sequence[Sequence[str]]) -> Columns:
    """No list of names covers every language, but the values give these columns away."""
    taken = {at for positions in columns.values() for at in positions}
    guessed: dict[str, tuple[int, ...]] = {}
    for at in (at for at in range(len(names)) if at not in taken):
        values = {fold(cell[:50]) for cells in body for cell in cells[at : at + 1]} - {""}
        for kind, telling in _TELLING.items():
            is_mostly_known = len(values & CLOSED.union(*telling)) >= len(values) / 2
            if (
                kind not in {**columns, **guessed}
                and is_mostly_known
                and all(values & words for words in telling)
            ):
                guessed[kind] = (at,)
                break
    return guessed
