"""A tracker's export: a row for each issue."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from operator import itemgetter
from typing import Any

from bugcast.issues.issue import Issue
from bugcast.issues.release_names import is_no_release
from bugcast.issues.sorting import CLOCK_SKEW
from bugcast.issues.words import UNRESOLVED, fold, is_bug_label, words
from bugcast.reading.body import issue_rows
from bugcast.reading.cells import FLAGS, several, unguarded, value_in, values_in
from bugcast.reading.closure import Closing, UnknownWords, closing_in, state_of
from bugcast.reading.columns import DETAIL_KINDS, EXPORT_KINDS, Columns
from bugcast.reading.dates import Dates, has_a_time
from bugcast.reading.details import is_page_address
from bugcast.reading.guessing import Sample
from bugcast.reading.identity import Issues
from bugcast.reading.options import ReadOptions
from bugcast.reading.table import Row, Table

_DAY = timedelta(days=1)
_REST_OF_THE_DAY = _DAY - timedelta(seconds=1)
_DESCRIBING = EXPORT_KINDS - {"id", "created", "closed", "updated", "pull_request"}
_SHOWN = EXPORT_KINDS.union(DETAIL_KINDS) - {"updated"}
_VERSION = re.compile(r"(?=.*\d)[\w .+/()-]{1,80}|(?i:master|main|trunk|nightly|future|next)")
_WISHES = words(
    "enhancement, feature, wishlist, recurso, fonctionnalité, Feature-Wunsch, funcionalidad, funzionalità,"
    "нововведение"
)
"""The severities by which Bugzilla and Mantis say that an issue is no bug."""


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
    """How far it is complete, where that is not the moment at which its newest issue was created."""


def read_export(table: Table, header: Row, columns: Columns, sample: Sample, options: ReadOptions) -> Export:
    names, notes = header[1], list(table.notes)
    dates = _dates_of(table, header, columns, sample, options)
    describing = [(kind, at) for kind in sorted(_DESCRIBING) for at in columns.get(kind, ())]
    kinds, described = tuple(kind for kind, _ in describing), itemgetter(0, 0, *(at for _, at in describing))
    created_at, id_at, closed_ats = (
        columns["created"][0],
        columns.get("id", (None,))[0],
        columns.get("closed", ()),
    )
    is_bug_tracker = _has_only_bugs(sample, columns)
    if is_bug_tracker:
        notes.append("no column gives a type and no tag marks a bug, so every issue is taken for a bug")

    issues = Issues(sample, columns)
    pull_requests, has_times = 0, False
    for row, cells in issue_rows(table, header, columns, notes):
        if any(
            FLAGS.get(text.lower(), bool(text))
            for at in columns.get("pull_request", ())
            for text in [value_in(cells[at])]
        ):
            pull_requests += 1
            continue
        created_cell = cells[created_at].strip()
        created, has_time = dates.read(row, names[created_at], created_cell), has_a_time(created_cell)
        closed_at = next((at for at in closed_ats if value_in(cells[at])), None)
        closing_cell = "" if closed_at is None else value_in(cells[closed_at])
        closing = closing_in(closing_cell)
        facts, unknown = _facts(kinds, described(cells)[2:], closing, is_bug_tracker)
        closed = None
        if closed_at is not None and closing is Closing.DATE and not facts["is_open"]:
            closed = dates.read(row, names[closed_at], closing_cell)
            closed += _REST_OF_THE_DAY * (has_time and not has_a_time(closing_cell))
        written_id = "" if id_at is None else cells[id_at].strip()
        key = issues.key_for(row, cells, written_id, created, has_time)
        issues.add(
            Issue(
                id=key, created=created, closed=closed, **facts, **_details(cells, columns, key, written_id)
            ),
            unknown,
        )
        has_times = has_times or has_time
    notes += issues.notes(table.unit)
    if pull_requests:
        notes.append(f"pull requests left out, since they are not issues: {pull_requests}")
    shown = {kind: names[at[0]].strip() for kind, at in columns.items() if kind in _SHOWN}
    stand_ins = [names[at].strip() for kind in ("severity", "closed") for at in columns.get(kind, ())]
    unused = tuple(
        dict.fromkeys(name for name in names if name.strip() not in ("", *shown.values(), *stand_ins))
    )
    found = list(issues.by_key.values())
    as_of = None if has_times else _end_of_the_last_day(found)
    return Export(found, len(found) + len(issues.repeats), table.format, shown, unused, tuple(notes), as_of)


def newest_of(issues: Sequence[Issue], now: datetime) -> datetime | None:
    """Dates in the future do not count, unless most are, as in a simulation."""
    past = [issue.created for issue in issues if issue.created <= now + CLOCK_SKEW]
    return max(past if 2 * len(past) >= len(issues) else (issue.created for issue in issues), default=None)


def _end_of_the_last_day(issues: Sequence[Issue]) -> datetime | None:
    now = datetime.now(UTC)
    newest = newest_of(issues, now)
    return newest and (max(now, newest) if newest <= now < newest + _DAY else newest + _DAY)


def _dates_of(table: Table, header: Row, columns: Columns, sample: Sample, options: ReadOptions) -> Dates:
    def cells_in(positions: Sequence[int]) -> Iterator[tuple[int, str]]:
        if positions:
            yield from (
                (row, cells[at].strip())
                for row, cells in issue_rows(table, header, columns, [])
                for at in positions
            )

    own = [at for kind in ("created", "closed", "updated") for at in columns.get(kind, ())]
    return Dates(table, options, cells_in(own), cells_in([at for at in sample.date_columns if at not in own]))


def _has_only_bugs(sample: Sample, columns: Columns) -> bool:
    """A tracker with severities and resolutions but no types, such as Mantis, has tags for other ends."""
    if "type" in columns or not {"labels", "severity", "resolution"} <= columns.keys():
        return False
    return not any(
        map(is_bug_label, several([cell for at in columns["labels"] for cell in sample.filled(at)]))
    )


@lru_cache(maxsize=16_384)
def _facts(
    kinds: tuple[str, ...], cells: tuple[str, ...], closing: Closing, is_bug_tracker: bool
) -> tuple[dict[str, Any], UnknownWords]:
    """Cached, so that the many issues with the same facts also share their strings."""
    values: dict[str, list[str]] = {kind: [] for kind in kinds}
    for kind, cell in zip(kinds, cells, strict=True):
        values[kind] += values_in(cell)
    one = {kind: "".join(values.get(kind, [])[:1]) for kind in _DESCRIBING}
    is_open, unknown = state_of(one, closing, "resolution" in values)
    if fold(one["resolution"]) in UNRESOLVED:
        one["resolution"] = ""
    kind_of_issue = one["type"] if "type" in values else None
    if not kind_of_issue and fold(one["severity"]) in _WISHES:
        kind_of_issue = one["severity"]
    facts = {
        "is_open": is_open,
        "type": kind_of_issue or ("Bug" if is_bug_tracker else kind_of_issue),
        "labels": several(values["labels"]) if "labels" in values else None,
        "status": one["status"],
        "resolution": "" if is_open else one["resolution"],
        "severity": one["severity"],
        "priority": next((name for name in values.get("severity", ()) if name != one["severity"]), ""),
        "affected_versions": _releases(values.get("versions", [])),
        "milestone": "" if is_no_release(one["milestone"]) else one["milestone"],
        "components": several(values.get("components", [])),
    }
    return facts, unknown


def _details(cells: Sequence[str], columns: Columns, issue_id: str, written_id: str) -> dict[str, Any]:
    """These differ from row to row, so they are kept out of `_facts`, whose cache they would defeat."""
    details: dict[str, Any] = {}
    key = value_in(cells[columns["key"][0]]) if "key" in columns else ""
    key = f"#{key}" if key.isdecimal() and key != issue_id else key or written_id
    if key != issue_id and "E+" not in key:
        details["key"] = key
    if "title" in columns:
        details["title"] = unguarded(" ".join(value_in(cells[columns["title"][0]]).split()))
    if "url" in columns and is_page_address(link := cells[columns["url"][0]].strip()):
        details["url"] = link
    if "targets" in columns:
        details["target_versions"] = _targets(tuple(cells[at] for at in columns["targets"]))
    return details


@lru_cache(maxsize=4096)
def _targets(cells: tuple[str, ...]) -> tuple[str, ...]:
    values = [value for cell in cells for value in values_in(cell)]
    return _releases(values)


def _releases(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(name for name in several(cells, _VERSION.fullmatch) if not is_no_release(name))
