"""Sorting issues under the releases that they count in or stand against."""

import math
from array import array
from collections import defaultdict
from collections.abc import MutableSequence
from datetime import datetime, timedelta
from functools import partial
from operator import attrgetter

import numpy as np

from bugcast.issues.issue import Issue
from bugcast.issues.kinds import Kind
from bugcast.issues.moments import midnight
from bugcast.issues.release_names import are_alike, is_placeholder
from bugcast.issues.rules import Rules
from bugcast.issues.scale import Scale, names_of_labels
from bugcast.issues.stream import DAY, WHOLE_PROJECT, Failures, OpenIssue
from bugcast.issues.words import fold
from bugcast.stats.model import Array

CLOCK_SKEW = timedelta(days=1)
"""An issue that is dated this little ahead, as by a wrong time zone, has just come."""


Rows = MutableSequence[int]
"""Places in the columns of a `Sorting`."""


def open_issue(issue: Issue, rules: Rules, kind: Kind, release: str = WHOLE_PROJECT) -> OpenIssue:
    targets = {name for name in rules.targets_of(issue) if not is_placeholder(name)}
    return OpenIssue(
        issue.key or issue.id,
        issue.title,
        issue.url,
        kind.severity,
        issue.created,
        issue.labels or (),
        is_aimed_elsewhere=bool(release and targets)
        and release not in targets
        and not any(are_alike(one, release) for one in targets),
        priority=issue.priority,
        is_failure=not kind.why_not,
    )


def stands_against(issue: Issue, rules: Rules, release: str) -> bool:
    """An issue that names no release may stand against any."""
    touched = rules.releases_touched(issue)
    return (
        release == WHOLE_PROJECT
        or all(map(is_placeholder, touched))
        or any(one == release or are_alike(one, release) for one in touched)
    )


class Sorting:
    """Sorts issues under their releases in one pass, since a store gives them only once."""

    def __init__(self, rules: Rules, as_of: datetime, by_release: bool) -> None:
        self._rules, self.as_of, self._by_release = rules, as_of, by_release
        self.scope = rules.scope
        self.failures: dict[str, Rows] = defaultdict(partial(array, "q"))
        self.rejected: dict[str, Rows] = defaultdict(partial(array, "q"))
        self.open_issues: dict[str, list[OpenIssue]] = defaultdict(list)
        self.future_ids: dict[str, list[str]] = defaultdict(list)
        self.unplaced: list[OpenIssue] = []
        self.named_by_all: frozenset[str] | None = None
        self.starts = {name: midnight(day) for name, day in rules.release_starts.items()}
        if rules.start:
            self.starts[WHOLE_PROJECT] = midnight(rules.start)
        self._severities: set[tuple[str, bool]] = {(name, True) for name in rules.severity_map.values()}
        self._labels: set[str] = set()
        self._lists_of: dict[Kind, list[tuple[Rows, float]]] = {}
        # Each report has a row in these. Times are seconds since 1970, closed as in `Failures.closings`.
        self._created, self._closed = array("d"), array("d")
        self._kinds: list[Kind] = []
        self._names: list[str] = []
        self._now, self._future = as_of.timestamp(), (as_of + CLOCK_SKEW).timestamp()

    def add(self, issue: Issue, kind: Kind) -> None:
        if (lists := self._lists_of.get(kind)) is None:
            lists = self._lists_of[kind] = self._take_up(issue, kind)
        created, name = issue.created.timestamp(), issue.key or issue.id
        if created > self._future:
            for release in (WHOLE_PROJECT, *kind.touched):
                self.future_ids[release].append(name)
        if issue.is_open and kind.could_block:
            touched = kind.touched if self._by_release else (WHOLE_PROJECT,)
            for release in touched:
                self.open_issues[release].append(open_issue(issue, self._rules, kind, release))
            if all(map(is_placeholder, touched)):
                self.unplaced.append(open_issue(issue, self._rules, kind))
        if lists:
            for rows, start in lists:
                if start <= created:
                    rows.append(len(self._names))
            self._created.append(created)
            self._closed.append(
                math.inf if issue.is_open else issue.closed.timestamp() if issue.closed else math.nan
            )
            self._kinds.append(kind)
            self._names.append(name)

    def times(self, rows: Rows) -> tuple[Array, Array, np.ndarray]:
        """When these were created and closed, and which are not dated in the future."""
        chosen = np.asarray(rows, dtype=np.int64)
        created, closed = (np.asarray(column)[chosen] for column in (self._created, self._closed))
        return np.minimum(created, self._now), closed, created <= self._future

    def in_order(self, rows: Rows) -> Rows:
        created, closed, _ = self.times(rows)
        return array("q", np.asarray(rows, dtype=np.int64)[np.lexsort((closed, created))].tobytes())

    def kinds(self, rows: Rows) -> list[Kind]:
        return list(map(self._kinds.__getitem__, rows))

    def columns(self, rows: Rows, origin: float) -> Failures:
        (created, closed, _), kinds = self.times(rows), self.kinds(rows)
        return Failures(
            (created - origin) / DAY,
            (closed - origin) / DAY,
            tuple(map(attrgetter("severity"), kinds)),
            tuple(map(attrgetter("components"), kinds)),
            tuple(map(self._names.__getitem__, rows)),
        )

    def _take_up(self, issue: Issue, kind: Kind) -> list[tuple[Rows, float]]:
        """Notes what a new kind shows, and gives the lists that its issues join, each with its start."""
        self._severities.add((kind.severity, issue.is_open))
        self._labels.update(issue.labels or ())
        if kind.why_not and not kind.is_rejected:
            return []
        named = self.named_by_all
        self.named_by_all = kind.counts_in if named is None else named & kind.counts_in
        lists = self.rejected if kind.why_not else self.failures
        return [
            (lists[name], self.starts[name].timestamp() if name in self.starts else -math.inf)
            for name in (WHOLE_PROJECT, *(sorted(kind.counts_in) if self._by_release else ()))
        ]

    def lookalikes(self, release: str) -> tuple[OpenIssue, ...]:
        own = {issue.id for issue in self.open_issues.get(release, ())}
        alike = (
            issue for name, found in self.open_issues.items() if are_alike(name, release) for issue in found
        )
        return tuple({issue.id: issue for issue in alike if issue.id not in own}.values())

    def scale(self) -> Scale:
        return Scale(
            {fold(name): name for name, _ in sorted(self._severities)},
            frozenset(fold(name) for name, is_open in self._severities if not is_open),
            names_of_labels(self._labels),
        )
