"""All of a project's issues at one moment, and the one way to an earlier moment."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bugcast.garbage import collector_paused
from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.issues.kinds import Kind, facts_of, kind_of
from bugcast.issues.moments import CLOCK_SKEW, WEEK, midnight
from bugcast.issues.rules import Rules
from bugcast.issues.scale import Scale, scale_of
from bugcast.issues.standing import WHOLE_PROJECT
from bugcast.stats.model import Array

Calendar = Mapping[str, ReleaseDates]
Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]
NO_ROWS: Rows = np.zeros(0, np.intp)


@dataclass(frozen=True, eq=False)
class Columns:
    """What never changes about the issues. There is a row for each, in order of creation."""

    kinds: Sequence[Kind]
    kind_numbers: Rows
    ids: NDArray[np.object_]
    created: Array
    """In seconds since 1970."""
    details: NDArray[np.object_]
    """The title and the link of each issue that may be shown."""

    def kinds_at(self, rows: Rows) -> list[Kind]:
        return [self.kinds[number] for number in self.kind_numbers[rows].tolist()]

    def count_kinds(self, chosen: Mask | Rows) -> Counter[Kind]:
        numbers, counts = np.unique(self.kind_numbers[chosen], return_counts=True)
        return Counter({self.kinds[at]: count for at, count in zip(numbers, counts.tolist(), strict=True)})

    def by_kind(self, rows: Rows) -> dict[Kind, Rows]:
        rows = rows[np.argsort(self.kind_numbers[rows], kind="stable")]
        numbers, starts = np.unique(self.kind_numbers[rows], return_index=True)
        parts = np.split(rows, starts)[1:]
        return {self.kinds[number]: part for number, part in zip(numbers, parts, strict=True)}

    @cached_property
    def are_rejected(self) -> Mask:
        """Those that were closed in the end as something other than a failure."""
        return np.array([bool(kind.why_not) for kind in self.kinds], bool)[self.kind_numbers]

    @cached_property
    def reports(self) -> dict[str, Rows]:
        """For each release and for the whole project, the issues that counted there while they were open."""
        parts: dict[str, list[Rows]] = defaultdict(list)
        for kind, rows in self.by_kind(np.arange(len(self.ids))).items():
            if not kind.why_not_while_open:
                for name in {WHOLE_PROJECT, *kind.versions.counts_in} - kind.versions.too_early_for:
                    parts[name].append(rows)
        return {name: np.sort(np.concatenate(parts[name])) for name in sorted(parts)}


@dataclass(frozen=True, eq=False)
class Tracker:
    rules: Rules
    calendar: Calendar
    as_of: datetime
    columns: Columns
    exists: Mask
    closed: Array
    """In seconds since 1970: infinity for an issue that is open, and NaN where the date is not known."""
    known_until: datetime
    """The moment at which the issues were read, which is later than `as_of` for a tracker in the past."""

    def at(self, moment: datetime) -> Tracker:
        """As it was then, as far as the dates tell. Severities and versions stay as they ended up.

        An issue that was closed later is open. One that is dated in the future stays, since its real date
        may be any.
        """
        created, then = self.columns.created, moment.timestamp()
        is_misdated = created > (self.known_until + CLOCK_SKEW).timestamp()
        return replace(
            self,
            as_of=moment,
            exists=self.exists & ((created <= then) | is_misdated),
            closed=np.where(self.closed > then, math.inf, self.closed),
        )

    @property
    def is_replay(self) -> bool:
        """Whether it was taken so far back that a closing without a date may well have come later."""
        return self.known_until - self.as_of > WEEK

    def dates_of(self, release: str) -> ReleaseDates:
        """A release that shipped later had not shipped yet. That day stands for its plan if it had none."""
        dates = self.calendar.get(release, ReleaseDates())
        if dates.shipped and midnight(dates.shipped) > self.as_of:
            return ReleaseDates(ship_on=dates.ship_on or dates.shipped)
        return dates

    @cached_property
    def are_open(self) -> Mask:
        return self.exists & np.isposinf(self.closed)

    @cached_property
    def says_what_is_open(self) -> bool:
        """Where it does not, `are_open` has every issue, which is only the worst that may be true."""
        kinds = self.columns.kinds
        return not kinds or any(kind.status or not (kind.is_open and kind.is_state_guessed) for kind in kinds)

    @cached_property
    def are_future(self) -> Mask:
        return self.exists & (self.columns.created > (self.as_of + CLOCK_SKEW).timestamp())

    @cached_property
    def scale(self) -> Scale:
        every, closed = map(self.columns.count_kinds, (self.exists, self.exists & ~self.are_open))
        return scale_of(every, closed, self.rules.severity_map.values())

    def reports(self, release: str) -> Rows:
        """The release's failures, and those that were failures until they were rejected."""
        rows = self.columns.reports.get(release, NO_ROWS)
        return rows[self.exists[rows]]

    def failures(self, release: str) -> Rows:
        rows = self.reports(release)
        return rows[self.are_open[rows] | ~self.columns.are_rejected[rows]]

    def rejected(self, release: str) -> Rows:
        rows = self.reports(release)
        return rows[~self.are_open[rows] & self.columns.are_rejected[rows]]

    def arrivals(self, rows: Rows) -> Array:
        """In seconds since 1970. An issue that is dated ahead has just come."""
        return np.minimum(self.columns.created[rows], self.as_of.timestamp())


@collector_paused()
def tracker_of(
    issues: Iterable[Issue],
    rules: Rules,
    as_of: datetime,
    calendar: Calendar | None = None,
    shown_at: datetime | None = None,
) -> Tracker:
    """Takes the issues in one pass, since a store gives them only once.

    To save memory, titles and links are kept only for those that were declined or still open at `shown_at`.
    """
    starts = sorted(midnight(day) for day in (rules.start, *rules.release_starts.values()) if day)
    shown_from = (shown_at or as_of).timestamp()
    kinds: list[Kind] = []
    known: dict[object, int] = {}
    numbers, created, closed, ids, details = array("q"), array("d"), array("d"), [], []
    for issue in issues:
        facts = facts_of(issue), bisect_right(starts, issue.created)
        if (number := known.get(facts)) is None:
            number = known[facts] = len(kinds)
            kinds.append(kind_of(issue, rules))
        closing = _closing_of(issue, kinds[number])
        numbers.append(number)
        created.append(issue.created.timestamp())
        closed.append(closing)
        ids.append(issue.key or issue.id)
        may_be_shown = closing > shown_from or kinds[number].declined_as
        details.append((issue.title, issue.url) if may_be_shown else None)
    order = np.lexsort((closed, created))
    columns = Columns(
        kinds,
        np.asarray(numbers, np.intp)[order],
        np.fromiter(ids, object)[order],
        np.asarray(created)[order],
        np.fromiter(details, object)[order],
    )
    return Tracker(
        rules, calendar or {}, as_of, columns, np.ones(len(ids), bool), np.asarray(closed)[order], as_of
    )


def _closing_of(issue: Issue, kind: Kind) -> float:
    if kind.is_open:
        return math.inf
    return issue.closed.timestamp() if issue.closed else math.nan
