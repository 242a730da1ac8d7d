"""A tracker's export: a row for each issue."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from operator import itemgetter
from typing import Any

from bugcast.issues.issue import Issue
from bugcast.issues.words import UNRESOLVED, fold
from bugcast.reading.closure import Closing, UnknownWords, closing_in, notes_on, state_of
from bugcast.reading.columns import DETAIL_KINDS, EXPORT_KINDS, Columns
from bugcast.reading.dates import Dates
from bugcast.reading.details import is_page_address
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import LIST_SEPARATOR, Row, Table, is_comment, quoted

_NOTHING = frozenset({"", "none", "null", "nan", "nat", "n/a", "na", "#n/a", "-", "--", "---", "unspecified"})
_DESCRIBING = EXPORT_KINDS - {"id", "created", "closed", "updated", "pull_request"}
_SHOWN = EXPORT_KINDS.union(DETAIL_KINDS) - {"updated"}
_VERSION = re.compile(r"(?=.*\d)[\w .+/()-]{1,80}|(?i:master|main|trunk|nightly|future|next)")
_SUMMARY = re.compile(r"(?i)\W*(?:grand )?(?:total|sum|count|generated|exported|printed|end of|page|rows)\b")


@dataclass(frozen=True)
class Export:
    issues: Sequence[Issue]
    """Every issue, whether it counts or not, in the file's order."""
    records: int
    """Rows, including those that repeat an issue."""
    format: str
    columns: dict[str, str]
    unused: tuple[str, ...]
    """The names of the other columns."""
    notes: tuple[str, ...]
    as_of: datetime | None = None
    """How far it is complete, where a source has said so."""


def read_export(table: Table, header: Row, columns: Columns, options: ReadOptions) -> Export:
    names = header[1]
    notes = list(table.notes)
    dated = [columns[kind][0] for kind in ("created", "closed", "updated") if kind in columns]
    every_date = (
        (row, cells[at].strip()) for row, cells in _body(table, header, columns, []) for at in dated
    )
    dates = Dates(table, options, every_date)
    describing = [(kind, at) for kind in sorted(_DESCRIBING) for at in columns.get(kind, ())]
    kinds, described = tuple(kind for kind, _ in describing), itemgetter(0, 0, *(at for _, at in describing))
    created_at, closed_at, id_at = (columns.get(kind, (None,))[0] for kind in ("created", "closed", "id"))
    assert created_at is not None

    issues: dict[str, Issue] = {}
    unnamed: Counter[str] = Counter()
    unknown_words: dict[str, UnknownWords] = {}
    repeats, pull_requests = [], 0
    for row, cells in _body(table, header, columns, notes):
        if any(
            _value(cells[at]).lower() not in ("", "false", "0", "no")
            for at in columns.get("pull_request", ())
        ):
            pull_requests += 1
            continue
        created = dates.read(row, names[created_at], cells[created_at].strip())
        closing_cell = "" if closed_at is None else _value(cells[closed_at])
        closing = closing_in(closing_cell)
        facts, unknown = _facts(kinds, described(cells)[2:], closing)
        closed = None
        if closed_at is not None and closing is Closing.DATE and not facts["is_open"]:
            closed = dates.read(row, names[closed_at], closing_cell)
        key = written_id = "" if id_at is None else cells[id_at].strip()
        # Numbers repeat between projects, and a spreadsheet rounds long ones to the same 1.3E+07.
        if not key or "E+" in key or (key in issues and issues[key].created != created):
            key = f"{key}@{created:%Y%m%dT%H%M%S}"
            unnamed[key] += 1
            key = f"{key}#{unnamed[key]}"
        elif key in issues:
            repeats.append(row)
        details = _details(cells, columns, key, written_id)
        issue = Issue(id=key, created=created, closed=closed, **facts, **details)
        issues[key] = _merged(issues[key], issue) if key in issues else issue
        unknown_words[key] = unknown
    notes += notes_on(unknown_words.values())
    if pull_requests:
        notes.append(f"pull requests left out, since they are not issues: {pull_requests}")
    if repeats:
        notes.append(
            f"rows that repeat an issue, which counts once: "
            f"{len(repeats)} (first at {table.unit} {repeats[0]})"
        )
    shown = {kind: names[at[0]].strip() for kind, at in columns.items() if kind in _SHOWN}
    priorities = [names[at].strip() for at in columns.get("severity", ())]
    unused = tuple(
        dict.fromkeys(name for name in names if name.strip() not in ("", *shown.values(), *priorities))
    )
    return Export(
        list(issues.values()), len(issues) + len(repeats), table.format, shown, unused, tuple(notes)
    )


def _body(table: Table, header: Row, columns: Columns, notes: list[str]) -> Iterator[Row]:
    """The rows of issues, at the header's width. Any other row is an error or is noted."""
    header_row, names = header
    width, created_at = len(names), columns["created"][0]
    needed = max(positions[0] for kind, positions in columns.items() if kind in EXPORT_KINDS)
    aside: list[Row] = []
    short: Row | None = None
    ragged = False
    for row, cells in table.rows():
        if row <= header_row or cells[created_at : created_at + 1] == names[created_at : created_at + 1]:
            if row > header_row and [*filter(None, cells[1:])] != [*filter(None, names[1:])]:
                raise table.error(row, "a second header has other columns; read the two exports apart")
            continue
        if table.format != "JSON" and _is_remark(cells, columns):
            aside.append((row, cells))
            continue
        if aside and not all(is_comment(remark) for _, remark in aside):
            raise table.error(aside[0][0], f"{quoted(' '.join(aside[0][1]).strip())} is not an issue's row")
        notes += (f"{table.unit} {number} is a comment, and is left out" for number, _ in aside)
        aside.clear()
        ragged, short = ragged or short is not None, None
        if len(cells) > width and any(cell.strip() for cell in cells[width:]):
            raise table.error(row, f"{len(cells)} cells under {width} column names; is a quote missing?")
        if len(cells) < width:
            short = row, cells
            cells = [*cells, *[""] * (width - len(cells))]
        if not cells[created_at].strip():
            raise table.error(row, f"{names[created_at]} is empty")
        yield row, cells
    # Some programs drop empty cells from the ends of rows, but not from the last row alone.
    if short and not ragged and len(short[1]) <= needed:
        raise table.error(
            short[0], f"{len(short[1])} cells under {width} column names; is the file cut short?"
        )
    for row, cells in aside:
        notes.append(
            f"{table.unit} {row} is taken for a footer, and left out: {quoted(' '.join(cells).strip())}"
        )


def _is_remark(cells: Sequence[str], columns: Columns) -> bool:
    """Whether a row is a footer or a comment, as opposed to an issue whose date is missing or wrong."""
    created, key = (
        "".join(cells[at : at + 1]).strip() for at in (columns["created"][0], columns.get("id", (-1,))[0])
    )
    if created[:1].isdigit() and not _SUMMARY.match(cells[0]):
        return False
    filled = [cell for cell in cells if cell.strip()]
    if _SUMMARY.match(filled[0]) and len(filled) <= max(2, len(cells) // 2):
        return True
    names_an_issue = re.fullmatch(r"[\w#-]*\d", key)
    return len(filled) == 1 and not names_an_issue and not re.search(r"^\w+\.? \d\d?,? \d{4}", created)


@lru_cache(maxsize=16_384)
def _facts(
    kinds: tuple[str, ...], cells: tuple[str, ...], closing: Closing
) -> tuple[dict[str, Any], UnknownWords]:
    """Cached, so that the many issues with the same facts also share their strings."""
    values: dict[str, list[str]] = {kind: [] for kind in kinds}
    for kind, cell in zip(kinds, cells, strict=True):
        values[kind] += filter(None, _printed_names(cell) or [_value(cell)])
    one = {kind: "".join(values.get(kind, [])[:1]) for kind in _DESCRIBING}
    is_open, unknown = state_of(one, closing, "resolution" in values)
    if fold(one["resolution"]) in UNRESOLVED:
        one["resolution"] = ""
    kind_of_issue = one["type"] if "type" in values else None
    if not kind_of_issue and fold(one["severity"]) == "enhancement":  # Bugzilla's way to say it.
        kind_of_issue = one["severity"]
    facts = {
        "is_open": is_open,
        "type": kind_of_issue,
        "labels": _several(values["labels"]) if "labels" in values else None,
        "status": one["status"],
        "resolution": "" if is_open else one["resolution"],
        "severity": one["severity"],
        "priority": next((name for name in values.get("severity", ()) if name != one["severity"]), ""),
        "affected_versions": _several(values.get("versions", []), _VERSION.fullmatch),
        "milestone": one["milestone"],
        "components": _several(values.get("components", [])),
    }
    return facts, unknown


def _details(cells: Sequence[str], columns: Columns, issue_id: str, written_id: str) -> dict[str, Any]:
    """These differ from row to row, so they are kept out of `_facts`, whose cache they would defeat."""
    details: dict[str, Any] = {}
    key = _value(cells[columns["key"][0]]) if "key" in columns else ""
    key = f"#{key}" if key.isdecimal() and key != issue_id else key or written_id
    if key != issue_id and "E+" not in key:
        details["key"] = key
    if "title" in columns:
        details["title"] = _unguarded(" ".join(_value(cells[columns["title"][0]]).split()))
    if "url" in columns and is_page_address(link := cells[columns["url"][0]].strip()):
        details["url"] = link
    if "targets" in columns:
        details["target_versions"] = _targets(tuple(cells[at] for at in columns["targets"]))
    return details


@lru_cache(maxsize=4096)
def _targets(cells: tuple[str, ...]) -> tuple[str, ...]:
    values = [value for cell in cells for value in _printed_names(cell) or [_value(cell)]]
    return _several(values, _VERSION.fullmatch)


def _printed_names(cell: str) -> list[str]:
    """From objects as a script prints them: {'title': '1.0'}, or [Label(name="bug")]."""
    is_printed = re.match(r"\[?(?:\{|[A-Z]\w+\()", cell)
    return re.findall(r"""\b(?:name|title)['"]?\s*[:=]\s*['"]([^'"]*)""", cell) if is_printed else []


def _value(cell: str) -> str:
    text = cell.strip()
    return "" if text.lower() in _NOTHING else text


def _several(cells: Sequence[str], is_one: Callable[[str], object] = bool) -> tuple[str, ...]:
    """Values from repeated columns and from lists within a cell, where each part looks like a value."""
    found = []
    for cell in filter(None, LIST_SEPARATOR.join(cells).split(LIST_SEPARATOR)):
        if re.fullmatch(r"\[(?:\s*(['\"]).*\1\s*)?\]", cell):  # As a script prints a list.
            found += [part.strip(" '\"") for part in cell[1:-1].split(",")]
            continue
        parts = [part.strip() for part in re.split(r"[,;\n]", cell) if part.strip()]
        found += parts if all(map(is_one, parts)) else [_unguarded(cell)]
    return tuple(dict.fromkeys(filter(None, found)))


def _unguarded(cell: str) -> str:
    """An apostrophe is how a spreadsheet is told that a cell is no formula."""
    return cell[1:] if cell.startswith(("'-", "'=", "'+", "'@")) else cell


def _merged(earlier: Issue, later: Issue) -> Issue:
    """The later row's facts. Some exports repeat a row for each label or version, so those add up."""
    adding_up = ("labels", "affected_versions", "target_versions")
    lists = {name: (getattr(earlier, name), getattr(later, name)) for name in adding_up}
    changes: dict[str, Any] = {
        name: tuple(dict.fromkeys(old + new)) for name, (old, new) in lists.items() if old
    }
    kept = {name: getattr(earlier, name) for name in ("key", "title", "url") if not getattr(later, name)}
    return replace(later, **changes, **kept)
