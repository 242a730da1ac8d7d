"""A tracker's export: a row for each issue."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import islice, repeat
from typing import Any

from bugcast.garbage import collector_paused
from bugcast.issues.issue import Issue
from bugcast.issues.moments import CLOCK_SKEW
from bugcast.issues.packed import Batch, creations_of
from bugcast.issues.release_names import narrowed
from bugcast.issues.rules import Rules
from bugcast.issues.vocabulary import fold, is_bug_label
from bugcast.reading.body import issue_rows
from bugcast.reading.cells import FLAGS, LONGEST_NOTHING, several, unguarded, value_in, values_in
from bugcast.reading.closing_dates import Closing, closing_cells, closing_kinds, is_far_too_early
from bugcast.reading.closure import SECOND_STATUS, UnknownWord, notes_on
from bugcast.reading.columns import DETAIL_KINDS, EXPORT_KINDS, Columns, positions_in
from bugcast.reading.dates import Dates, has_a_time
from bugcast.reading.details import flags_in, is_page_address, iterations_in, stray_flags
from bugcast.reading.facts import Facts, facts_of_rows, releases_in
from bugcast.reading.identity import Issues
from bugcast.reading.options import ReadOptions
from bugcast.reading.sample import Sample
from bugcast.reading.table import Column, Row, Table

_BATCH = 500
_DAY = timedelta(days=1)
_REST_OF_THE_DAY = _DAY - timedelta(seconds=1)
_SHOWN = EXPORT_KINDS.union(DETAIL_KINDS) - {"updated"}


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
    remarks: tuple[str, ...]
    """The notes on the file itself, which no rule changes."""
    as_of: datetime | None = None
    """How far it is complete, where that is not the moment at which its newest issue was created."""
    unknown_words: Mapping[UnknownWord, int] = field(default_factory=dict)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.notes_under(Rules())

    def notes_under(self, rules: Rules) -> tuple[str, ...]:
        """A word that the rules settle needs no note."""
        return (*self.remarks, *notes_on(self.unknown_words, rules))


def read_export(table: Table, header: Row, columns: Columns, sample: Sample, options: ReadOptions) -> Export:
    names, notes = header[1], list(table.notes)
    dates = _dates_of(table, header, columns, sample, options)
    is_bug_tracker = _has_only_bugs(sample, columns)
    if is_bug_tracker:
        notes.append("no column gives a type and no tag marks a bug, so every issue is taken for a bug")

    issues, found_rows = Issues(sample, columns, dates), issue_rows(table, header, columns, notes)
    pull_requests, has_times = 0, False
    with collector_paused():
        while batch := list(islice(found_rows, _BATCH)):
            kept = _without_pull_requests(batch, columns)
            pull_requests += len(batch) - len(kept)
            if kept:
                rows, lines = zip(*kept, strict=True)
                cells = list(zip(*lines, strict=False))
                if table.delimiter in (";", "\t"):
                    _restore_points(cells, columns)
                has_times |= _add(issues, rows, cells, names, columns, dates, is_bug_tracker)
    notes += issues.notes(table.unit)
    if pull_requests:
        notes.append(f"pull requests left out, since they are not issues: {pull_requests}")
    shown = {kind: names[at[0]].strip() for kind, at in columns.items() if kind in _SHOWN}
    also_read = ["severity", "closed", "flags", SECOND_STATUS]
    if issues.repeats:
        also_read.append("updated")
    stand_ins = [names[at].strip() for kind in also_read for at in columns.get(kind, ())]
    unused = tuple(
        dict.fromkeys(name for name in names if name.strip() not in ("", *shown.values(), *stand_ins))
    )
    found = issues.found
    as_of = None if has_times else _end_of_the_last_day(found)
    records = len(found) + len(issues.repeats)
    return Export(found, records, table.format, shown, unused, tuple(notes), as_of, issues.unknown_words())


def _without_pull_requests(rows: list[Row], columns: Columns) -> list[Row]:
    for at in columns.get("pull_request", ()):
        rows = [row for row in rows if not FLAGS.get((text := value_in(row[1][at])).lower(), bool(text))]
    return rows


def _restore_points(cells: list[tuple[str, ...]], columns: Columns) -> None:
    """A spreadsheet with decimal commas saves release 2.4 as 2,4, which would pass for a list."""
    for at in (at for kind in ("versions", "milestone", "targets") for at in columns.get(kind, ())):
        restored = {cell: re.sub(r"^(\d+),(\d+)$", r"\1.\2", cell) for cell in set(cells[at])}
        cells[at] = tuple(map(restored.__getitem__, cells[at]))


def _add(
    issues: Issues,
    rows: Sequence[int],
    cells: Sequence[Column],
    names: Sequence[str],
    columns: Columns,
    dates: Dates,
    is_bug_tracker: bool,
) -> bool:
    """Reads some rows a column at a time, and says whether any was created at a time of day."""
    created_at = columns["created"][0]
    written = list(map(str.strip, cells[created_at]))
    created = dates.read_all(rows, repeat(names[created_at]), written)
    have_times = [":" in text or has_a_time(text) for text in written]

    closing_names, closing_texts = closing_cells(cells, names, columns)
    closings = closing_kinds(closing_texts) if "closed" in columns else [Closing.NO_COLUMN] * len(rows)
    facts, unknown = facts_of_rows(cells, columns, closings, is_bug_tracker)
    date = Closing.DATE
    closing_dates = [
        # A team can say that a status which is not understood means closed, so such an issue keeps its date.
        text if closing is date and (one.is_state_guessed or not one.is_open) else None
        for text, closing, one in zip(closing_texts, closings, facts, strict=True)
    ]
    closed = dates.read_all(rows, closing_names, closing_dates)
    early = [at for at, day in enumerate(closed) if day and day < created[at]]
    if placeholders := [at for at in early if is_far_too_early(closed[at], created[at])]:
        for at in placeholders:
            closings[at], closed[at] = Closing.NOTHING, None
        issues.closed_too_early += (rows[at] for at in placeholders)
        facts, unknown = facts_of_rows(cells, columns, closings, is_bug_tracker)
    for at, text in enumerate(closing_texts):
        if ":" not in text and (day := closed[at]) and have_times[at] and not has_a_time(text):
            closed[at] = day + _REST_OF_THE_DAY
    # A closing that is dated in the future is a plan, unless the whole issue is, as in a simulation.
    soon = datetime.now(UTC) + CLOCK_SKEW
    facts = tuple(
        one._replace(is_state_guessed=True) if day and began < soon < day else one
        for one, day, began in zip(facts, closed, created, strict=True)
    )

    ids = list(map(str.strip, cells[columns["id"][0]])) if "id" in columns else [""] * len(rows)
    titles = _titles(cells[columns["title"][0]]) if "title" in columns else None
    keys, recencies = issues.keys_for(rows, cells, ids, titles, created, have_times)
    own = {"id": keys, "created": created, "closed": closed, **_details(cells, names, columns, keys, ids)}
    issues.add(rows, Batch(own, Facts._fields, facts, titles), unknown, recencies)
    return any(have_times)


def newest_of(issues: Sequence[Issue], now: datetime) -> datetime | None:
    """Dates in the future do not count, unless most are, as in a simulation."""
    latest = now + CLOCK_SKEW
    if (newest := max(creations_of(issues), default=None)) is None or newest <= latest:
        return newest
    past = [created for created in creations_of(issues) if created <= latest]
    return max(past) if 2 * len(past) >= len(issues) else newest


def _end_of_the_last_day(issues: Sequence[Issue]) -> datetime | None:
    now = datetime.now(UTC)
    newest = newest_of(issues, now)
    if newest is None:
        return None
    return now if newest <= now < newest + _DAY else newest + _DAY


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
    """A tracker with severities and resolutions but no types, such as Mantis, has tags for other ends.

    A column of labels that is empty says no more than a missing one, if the issues have severities.
    """
    if "type" in columns or "labels" not in columns:
        return False
    labels = several([cell for at in columns["labels"] for cell in sample.filled(at)])
    if not labels:
        return "severity" in columns
    return {"severity", "resolution"} <= columns.keys() and not any(map(is_bug_label, labels))


def _titles(cells: Column) -> str:
    """A line for each title. Only a short or a quoted one can need cleaning, so the rest skip it."""
    lines = map(" ".join, map(str.split, cells))
    return "\n".join(
        [unguarded(value_in(one)) if len(one) <= LONGEST_NOTHING or one[0] == "'" else one for one in lines]
    )


def _details(
    cells: Sequence[Column],
    names: Sequence[str],
    columns: Columns,
    ids: Sequence[str],
    written_ids: Sequence[str],
) -> dict[str, list[Any]]:
    """These differ from row to row, so they are kept out of `Facts`, whose cache they would defeat."""
    details: dict[str, list[Any]] = {}
    if "key" in columns or ids != written_ids:
        keys = map(value_in, cells[columns["key"][0]]) if "key" in columns else repeat("")
        details["key"] = list(map(_key, keys, ids, written_ids))
    if "url" in columns:
        details["url"] = [
            one if is_page_address(one) else "" for one in map(str.strip, cells[columns["url"][0]])
        ]
    if "targets" in columns:
        is_a_path = fold(names[columns["targets"][0]]).endswith("iterationpath")
        rows = zip(*(cells[at] for at in columns["targets"]), strict=True)
        details["target_versions"] = [_targets(row, is_a_path) for row in rows]
    flags = [[flags_in(names[at], cell) for cell in cells[at]] for at in columns.get("flags", ())]
    used = positions_in(columns)
    for at in (at for at in range(min(len(cells), len(names))) if at not in used):
        if stray := stray_flags(names[at], cells[at]):
            flags.append([stray.get(cell, ()) for cell in cells[at]])
    if flags:
        details["flags"] = [sum(row, ()) for row in zip(*flags, strict=True)]
    return details


def _key(cell: str, issue_id: str, written_id: str) -> str:
    """What people call the issue. It is empty if that is its id, or a number that a spreadsheet rounded."""
    key = cell or written_id
    if cell.isdecimal() and cell != issue_id:
        key = f"#{cell}"
    return key if key != issue_id and "E+" not in key else ""


@lru_cache(maxsize=4096)
def _targets(cells: tuple[str, ...], is_a_path: bool) -> tuple[str, ...]:
    values = [value for cell in cells for value in values_in(cell)]
    if is_a_path:
        return tuple(one for value in values for one in iterations_in(narrowed(value)))
    return releases_in(values)
