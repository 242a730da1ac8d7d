"""Sorting issues under the releases that they count in or stand against."""

import math
from collections import defaultdict
from datetime import datetime, timedelta
from typing import NamedTuple

from bugcast.issues.issue import Issue
from bugcast.issues.moments import midnight
from bugcast.issues.release_names import are_alike, is_placeholder
from bugcast.issues.rules import Rules
from bugcast.issues.scale import Scale, names_of_labels
from bugcast.issues.stream import WHOLE_PROJECT, OpenIssue
from bugcast.issues.words import fold

CLOCK_SKEW = timedelta(days=1)
"""An issue that is dated this little ahead, as by a wrong time zone, has just come."""


class Failure(NamedTuple):
    """Times are seconds since 1970, with `closed` as in `Failures.closings`."""

    created: float
    closed: float
    severity: str
    components: tuple[str, ...]
    is_reopened: bool
    is_regression: bool
    id: str
    is_future: bool


def open_issue(issue: Issue, rules: Rules, release: str = WHOLE_PROJECT) -> OpenIssue:
    targets = {name for name in rules.targets_of(issue) if not is_placeholder(name)}
    return OpenIssue(
        issue.key or issue.id,
        issue.title,
        issue.url,
        rules.severity_of(issue),
        issue.created,
        issue.labels or (),
        is_aimed_elsewhere=bool(release and targets)
        and release not in targets
        and not any(are_alike(one, release) for one in targets),
        priority=issue.priority,
        is_failure=not rules.why_not(issue),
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
        self.failures: dict[str, list[Failure]] = defaultdict(list)
        self.rejected: dict[str, list[Failure]] = defaultdict(list)
        self.open_issues: dict[str, list[OpenIssue]] = defaultdict(list)
        self.future_ids: dict[str, list[str]] = defaultdict(list)
        self.unplaced: list[OpenIssue] = []
        self.named_by_all: set[str] | None = None
        self.starts = {name: midnight(day) for name, day in rules.release_starts.items()}
        if rules.start:
            self.starts[WHOLE_PROJECT] = midnight(rules.start)
        self._severities: set[tuple[str, bool]] = {(name, True) for name in rules.severity_map.values()}
        self._labels: set[str] = set()

    def add(self, issue: Issue, is_failure: bool) -> None:
        rules, is_future = self._rules, issue.created > self.as_of + CLOCK_SKEW
        self._severities.add((severity := rules.severity_of(issue), issue.is_open))
        self._labels.update(issue.labels or ())
        if is_future:
            for release in (WHOLE_PROJECT, *rules.releases_touched(issue)):
                self.future_ids[release].append(issue.key or issue.id)
        if issue.is_open and rules.could_block(issue):
            touched = rules.releases_touched(issue) if self._by_release else {WHOLE_PROJECT}
            for release in touched:
                self.open_issues[release].append(open_issue(issue, rules, release))
            if all(map(is_placeholder, touched)):
                self.unplaced.append(open_issue(issue, rules))
        if is_failure or rules.is_rejected(issue):
            failure, counts_in = _failure(issue, severity, self.as_of, is_future), rules.releases_of(issue)
            self.named_by_all = counts_in if self.named_by_all is None else self.named_by_all & counts_in
            for release in (WHOLE_PROJECT, *(counts_in if self._by_release else ())):
                if release not in self.starts or self.starts[release] <= issue.created:
                    (self.failures if is_failure else self.rejected)[release].append(failure)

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


def _failure(issue: Issue, severity: str, as_of: datetime, is_future: bool) -> Failure:
    closed = issue.closed.timestamp() if issue.closed else math.nan
    return Failure(
        min(issue.created, as_of).timestamp(),
        math.inf if issue.is_open else closed,
        severity,
        issue.components,
        is_reopened=issue.is_open and fold(issue.status) == "reopened",
        is_regression="regression" in map(fold, (issue.type or "", *(issue.labels or ()))),
        id=issue.key or issue.id,
        is_future=is_future,
    )
