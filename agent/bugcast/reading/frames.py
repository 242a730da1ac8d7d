"""A pandas DataFrame as the table that its file would have given. pandas itself is never imported."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from bugcast.reading.columns import find_columns
from bugcast.reading.details import find_details
from bugcast.reading.export import Export
from bugcast.reading.layout import read_tables
from bugcast.reading.options import ReadOptions
from bugcast.reading.plain import PlainData
from bugcast.reading.table import LIST_SEPARATOR, Row, Table, quoted

NAME = "the DataFrame"
_RELEASE_KINDS = ("versions", "milestone", "targets")


def is_frame(thing: object) -> bool:
    """Whoever has a DataFrame or a Series has imported pandas already."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(thing, pandas.DataFrame | pandas.Series)


def read_frame(frame: Any, options: ReadOptions) -> Export | PlainData:
    names, columns = _columns(frame.to_frame() if frame.ndim == 1 else frame)
    floats = {at for at, values in enumerate(columns) if any(map(_is_float, values))}
    if options.decimal is None and any(_is_float(one) and one % 1 for at in floats for one in columns[at]):
        options = options.model_copy(update={"decimal": "."})
    found = find_columns(names, options.columns)
    found = {**find_details(names, found, set()), **found}
    releases = floats & {at for kind in _RELEASE_KINDS for at in found.get(kind, ())}
    content = read_tables([_table(names, columns, releases, options)], options)
    if isinstance(content, Export):
        # The reader may also know a column of releases by its values alone.
        used = {content.columns.get(kind) for kind in _RELEASE_KINDS}
        if guessed := {at for at in floats - releases if names[at].strip() in used}:
            return read_tables([_table(names, columns, releases | guessed, options)], options)
    return content


def _columns(frame: Any) -> tuple[list[str], list[list[Any]]]:
    """The names and the values, with None for each that is missing. An index counts if it means something."""
    labels = [" ".join(map(str, one)) if isinstance(one, tuple) else str(one) for one in frame.columns]
    if list(frame.columns) == list(range(len(labels))):  # These are the numbers of a frame without names.
        labels = [""] * len(labels)
    named = [(_as_in_the_file(label, labels), frame.iloc[:, at]) for at, label in enumerate(labels)]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        is_dated = index.inferred_type in ("datetime64", "datetime", "date", "period")
        name = "date" if index.name is None else str(index.name)
        if (is_dated or index.name is not None) and name not in labels:
            if is_dated and labels == [""]:
                named = [("failures", named[0][1])]
            named.insert(0, (name, index))
    columns = [
        [None if is_missing else value for value, is_missing in zip(one.array, one.isna(), strict=True)]
        for _, one in named
    ]
    return [name for name, _ in named], columns


def _as_in_the_file(label: str, labels: Sequence[str]) -> str:
    """`read_csv` numbers the names that a file repeats, and makes up those that it lacks."""
    if re.fullmatch(r"Unnamed: \d+", label):
        return ""
    base = re.sub(r"\.\d+$", "", label)
    return base if base in labels else label


def _table(names: list[str], columns: list[list[Any]], releases: set[int], options: ReadOptions) -> Table:
    notes = [
        f"{quoted(name)} holds releases as numbers, in which 3.10 is 3.1 and 2 is 2.0, so releases may be "
        "merged or misnamed; load the frame with dtype=str, or pass the file itself"
        for name in dict.fromkeys(names[at] for at in sorted(releases))
    ]
    notes += [
        f"{quoted(name)} holds lengths of time, which are read as days"
        for name, values in zip(names, columns, strict=True)
        if any(isinstance(value, timedelta) for value in values)
    ]
    texts = [_texts(values, at in releases, options) for at, values in enumerate(columns)]

    def rows() -> Iterator[Row]:
        # The header is row 1, so that rows have the numbers that they would have in a file.
        for number, cells in enumerate([names, *map(list, zip(*texts, strict=True))], start=1):
            if any(cell.strip() for cell in cells):
                yield number, cells

    return Table(NAME, rows, "DataFrame", "row", notes=tuple(notes))


def _texts(values: list[Any], is_release: bool, options: ReadOptions) -> list[str]:
    moments = [value for value in values if isinstance(value, datetime)]
    offsets = (None,) if options.timezone else (None, timedelta(0))
    # pandas turns days into midnights. The reader must see days, since an export covers its last one whole.
    if moments and all(one.time() == time() and one.utcoffset() in offsets for one in moments):
        values = [value.date() if isinstance(value, datetime) else value for value in values]
    return [_text(value, is_release) for value in values]


def _text(value: Any, is_release: bool) -> str:
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, Mapping):
        return _text(value.get("name") or value.get("title") or value.get("value"), is_release)
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return LIST_SEPARATOR.join(_text(item, is_release) for item in items)
    # A Period stands for its first day, as a week or a month does in a file.
    if hasattr(value, "start_time"):
        value = value.start_time.date()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        value = value / timedelta(days=1)
    if _is_float(value) and value.is_integer() and not is_release:
        return str(int(value))
    return str(value)


def _is_float(value: object) -> bool:
    return isinstance(value, float | np.floating) and bool(np.isfinite(value))
