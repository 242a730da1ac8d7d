"""Telling from a table's header and its first rows what kind of data it holds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from bugcast.errors import InputError
from bugcast.issues.vocabulary import fold
from bugcast.reading.bare import is_numbers, numbered_names
from bugcast.reading.cells import is_flag
from bugcast.reading.columns import DETAIL_KINDS, EXPORT_KINDS, Columns, find_columns, positions_in
from bugcast.reading.details import find_details
from bugcast.reading.export import Export, read_export
from bugcast.reading.files import open_tables
from bugcast.reading.flows import are_counts, flow_columns
from bugcast.reading.guessing import earliest_dates, guess_columns, guess_targets, misnamed
from bugcast.reading.header import find_header
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData, read_plain
from bugcast.reading.sample import Sample
from bugcast.reading.table import HEADER_WITHIN, NoTableError, Row, Table, quoted

_SAMPLE = 500
_TELLING = ("type", "status", "resolution", "severity", "closed", "labels")
_NOT_TAKEN = {
    "pull_request": "a mark of pull requests",
    "versions": "a release",
    "milestone": "a release",
    "type": "the type of issue",
    "closed": "a date of closing",
}
_VAGUE_NAMES_OF_CREATION = ("time", "ct", "fecha", "data", "datum", "дата", "日付", "日期", "날짜")
"""Trac calls it time. Beside the columns of an export, and over dates, these can mean little else."""


def read_file(path: Path, options: ReadOptions, may_be_empty: bool = False) -> Export | PlainData:
    return read_tables(open_tables(path, options), options, may_be_empty)


def read_tables(
    tables: Iterable[Table], options: ReadOptions, may_be_empty: bool = False
) -> Export | PlainData:
    """Of a workbook, it reads the first sheet that has a table with rows."""
    refusals: list[InputError] = []
    empty: list[Export] = []
    meagre: list[Export] = []
    for table in tables:
        try:
            content = _read_table(table, options)
        except NoTableError as error:
            refusals.append(error)
            continue
        except InputError:
            if not meagre:
                raise
            continue
        # A cover sheet's list of revisions has dates too, but no state and no grade.
        if isinstance(content, Export) and content.records and content.columns.keys().isdisjoint(_TELLING):
            meagre.append(content)
        elif content.records and (isinstance(content, Export) or not meagre):
            return content
        if isinstance(content, Export):
            empty.append(content)
        said = f" ({'; '.join(content.notes)})" if content.notes else ""
        refusals.append(table.error(None, f"there are no rows of issues or of failure data{said}"))
    if meagre or (may_be_empty and empty):
        return (meagre or empty)[0]
    raise refusals[0]


def _read_table(table: Table, options: ReadOptions) -> Export | PlainData:
    top = list(islice(table.rows(), _SAMPLE))
    if not top:
        raise table.error(None, "the file is empty", NoTableError)
    header = find_header(table, top[:HEADER_WITHIN], options) if table.is_typed_by_hand else top[0]
    names = header[1]
    sample = Sample(names, [cells for row, cells in top if row > header[0]])
    columns = find_columns(names, options.columns)
    if [*map(fold, names)] == ["time", "fault", "type"]:  # Rsrat's name for the indicator.
        columns = {"t": (0,), "fc": (1,), "indicator": (2,)}
    for kind in options.columns.keys() - columns.keys():
        message = f"there is no column {options.columns[kind]!r}; the columns are {_listed(names)}"
        raise table.error(None, message, NoTableError)
    main = {kind: at for kind, at in columns.items() if kind not in DETAIL_KINDS}
    if "created" not in options.columns and _numbers_the_periods(sample, main):
        main["t"] = main.pop("created")
    if flows := flow_columns(sample, main, options.columns):
        return read_plain(table, header, flows, options)
    if _holds_plain_data(main, sample):
        return read_plain(table, header, main, options)
    return _read_issues(table, header, sample, options)


def _numbers_the_periods(sample: Sample, columns: Columns) -> bool:
    """Whether a column named Date holds 1, 2, 3 and so on."""
    if "created" not in columns or "t" in columns or sample.date_columns:
        return False
    at = columns["created"][0]
    if not fold(sample.names[at]).startswith("date"):
        return False
    cells = sample.filled(at)
    return are_counts(cells) and any(re.fullmatch(r"[01](?:[.,]0+)?", cell) for cell in cells)


def _read_issues(table: Table, header: Row, sample: Sample, options: ReadOptions) -> Export:
    names, wrong = sample.names, dict[int, str]()
    columns = find_columns(names, options.columns)
    while more := misnamed(sample, columns, options.columns):
        wrong |= more
        columns = find_columns(names, options.columns, ignored=wrong)
    notes = [
        f"{quoted(names[at])} is not taken for {_NOT_TAKEN[kind]}, by its values; "
        f"if it is, give --column {kind}={at + 1}"
        for at, kind in wrong.items()
    ]
    named = {kind: columns[kind] for kind in options.columns}
    main = {kind: at for kind, at in columns.items() if kind in EXPORT_KINDS}
    if "created" not in main:
        main["created"] = (_vague_creation(table, header, sample, main),)
        notes.append(f"{quoted(names[main['created'][0]])} is taken for the date of creation")
    _require_issues(table, sample, main)
    taken = positions_in(named)
    details = {
        **find_details(names, main, taken),
        **{kind: named[kind] for kind in named.keys() & DETAIL_KINDS},
    }
    guessed, guesses = guess_columns(sample, main, taken.union(*details.values()), named)
    if (at := guess_targets(sample, {**main, **guessed, **details})) is not None:
        details["targets"] = (at,)
        guesses.append(
            f"{quoted(names[at])} is taken for the release that an issue is aimed at, by its values"
        )
    table = replace(table, notes=(*table.notes, *notes, *guesses))
    return read_export(table, header, {**main, **guessed, **details}, sample, options)


def _vague_creation(table: Table, header: Row, sample: Sample, columns: Columns) -> int:
    names, candidates = sample.names, list(earliest_dates(sample))
    if candidates and columns and fold(names[candidates[0]]) in map(fold, _VAGUE_NAMES_OF_CREATION):
        return candidates[0]
    has_no_names = list(names) == numbered_names(len(names))
    if has_no_names or is_numbers(names) or (sample.rows and is_numbers(sample.rows[0])):
        problem = (
            "the columns have no names" if is_numbers(names) else f"it is not clear what {_listed(names)} are"
        )
        advice = "say by name or number, as in --column if=2 (times between failures), ft=2, fc=2 or cfc=2"
        dated = f", or created={candidates[0] + 1} if each row is an issue" if candidates else ""
        raise table.error(None, f"{problem}; {advice}{dated}", NoTableError)
    advice = "Export again with the date of creation, or name its column with --column created=NAME"
    if candidates:
        advice = f"If it is {quoted(names[candidates[0]])}, give --column created={candidates[0] + 1}"
    raise table.error(
        header[0],
        "no column holds a creation date, so it is not known when the failures happened. "
        f"The columns are {_listed(names)}. {advice}",
        NoTableError,
    )


def _listed(names: Sequence[str]) -> str:
    return ", ".join(quoted(name) for name in [*dict.fromkeys(filter(None, names))][:25])


def _holds_plain_data(columns: Columns, sample: Sample) -> bool:
    if columns.keys() & (EXPORT_KINDS - {"id", "created", "severity"}):
        return False
    if "created" in columns:
        return "id" not in columns and bool(columns.keys() & {"fc", "cfc"})
    if counted := columns.keys() & {"if", "ft", "fc", "cfc"}:
        # A word such as Bug may head a column of text, or a list for a drop-down menu.
        cells = [cell for kind in counted for cell in sample.filled(columns[kind][0])]
        return not cells or any(is_numbers([cell]) for cell in cells)
    # A time column is the failures' own only if no unknown column beside it could be their count.
    are_all_known = len([*filter(None, sample.names)]) == len(columns)
    return are_all_known and columns.keys() - {"fn", "indicator"} == {"t"}


def _require_issues(table: Table, sample: Sample, columns: Columns) -> None:
    """Dates beside a column of numbers that cannot be ids are probably counts, and not an issue each."""
    counted = [
        at
        for kind in ("created", "closed")
        for at in columns.get(kind, ())[:1]
        if are_counts(sample.filled(at))
    ]
    if counted and sample.date_columns and not all(map(is_flag, sample.filled(counted[0]))):
        raise table.error(
            None,
            f"{quoted(sample.names[counted[0]])} holds counts, not dates. A table of counts needs one "
            "row for each date, no column of releases, and the new bugs of each date (not those "
            "open on it), which --column fc=NAME can name",
        )
    if columns["created"][0] in counted and not sample.date_columns:
        at = columns["created"][0]
        raise table.error(
            None,
            f"{quoted(sample.names[at])} holds numbers such as {sample.filled(at)[0]}, not dates. If they "
            f"number the periods of a test, give --column t={at + 1}, and name the failures of each with "
            "--column fc=NAME, or those so far with cfc=NAME",
        )
    if columns.keys() != {"created"} or len(sample.names) > 3:
        return
    for at, name in enumerate(sample.names):
        values = sample.cells(at)
        do_repeat = len(set(values)) < len(values)
        if at not in columns["created"] and do_repeat and all(map(str.isdecimal, values)):
            advice = (
                f"if so give --column fc={at + 1}, and if each row is one issue, --column severity={at + 1}"
            )
            raise table.error(None, f"{quoted(name)} looks like a count for each date; {advice}")
