"""From issues to the failures of each release."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from bugcast.issues.issue import Issue
from bugcast.issues.rules import Rules, midnight
from bugcast.issues.words import fold
from bugcast.stats.context import Context, contexts
from bugcast.stats.data import FailureData, FailureTimes, in_context
from bugcast.stats.model import Array

WHOLE_PROJECT = ""
DAY = 86_400


@dataclass(frozen=True)
class Stream:
    data: FailureData
    """From issues, it is times in days from midnight UTC before the first failure, or from a start date."""
    open_failures: int | None = None
    given: Mapping[str, float] = field(default_factory=dict)
    """What the tracker shows of debugging: the shares of fixes that hold (p) and that cause a failure (r)."""
    severities: Mapping[str, int] = field(default_factory=dict)
    """How many failures have each, by its folded name."""
    open_severities: Mapping[str, int] = field(default_factory=dict)
    project_severities: frozenset[str] = frozenset()

    @property
    def severities_in_use(self) -> frozenset[str]:
        return self.project_severities.union(self.severities)


class _Failure(NamedTuple):
    created: float
    is_open: bool
    is_reopened: bool
    is_regression: bool
    severity: str


@dataclass(frozen=True)
class Active:
    """The releases with a failure within this time; of more than `most`, those with most such failures."""

    within: timedelta
    most: int


def select_streams(
    issues: Iterable[Issue],
    rules: Rules,
    releases: Sequence[str] | Active | None,
    as_of: datetime,
    left_out: Counter[str] | None = None,
) -> dict[str, Stream]:
    """A stream for each release, or one for the whole project, observed up to `as_of`.

    `left_out` is given a count of each reason for which an issue is no failure.
    """
    found: dict[str, list[_Failure]] = defaultdict(list)
    starts = {name: midnight(day) for name, day in rules.release_starts.items()}
    if rules.start:
        starts[WHOLE_PROJECT] = midnight(rules.start)
    for issue in issues:
        if reason := rules.why_not(issue):
            if left_out is not None:
                left_out[reason] += 1
        elif issue.created <= as_of:
            is_regression = "regression" in map(fold, (issue.type or "", *(issue.labels or ())))
            is_reopened = issue.is_open and fold(issue.status) == "reopened"
            severity = fold(rules.severity_of(issue))
            failure = _Failure(issue.created.timestamp(), issue.is_open, is_reopened, is_regression, severity)
            for release in (WHOLE_PROJECT, *(rules.releases_of(issue) if releases else ())):
                if release not in starts or starts[release] <= issue.created:
                    found[release].append(failure)
    now = as_of.timestamp()
    ages = {
        name: (now - np.sort([one.created for one in failures])) / DAY for name, failures in found.items()
    }
    project = ages.pop(WHOLE_PROJECT, np.zeros(0))
    known = contexts(ages, project)
    names = _active(ages, releases) if isinstance(releases, Active) else releases or (WHOLE_PROJECT,)
    in_use = frozenset(map(fold, rules.severity_map.values())) | {
        one.severity for one in found[WHOLE_PROJECT]
    }
    streams = {name: _stream(found[name], starts.get(name), as_of, known.get(name)) for name in names}
    return {name: replace(stream, project_severities=in_use) for name, stream in streams.items()}


def _active(ages: Mapping[str, Array], active: Active) -> list[str]:
    recent = Counter(
        {name: int((ages[name] <= active.within / timedelta(days=1)).sum()) for name in sorted(ages)}
    )
    return sorted(name for name, count in recent.most_common(active.most) if count)


def as_they_were(issues: Iterable[Issue], moment: datetime) -> Iterator[Issue]:
    """The issues at an earlier moment, as far as their dates tell: one that was closed later is open."""
    for issue in issues:
        if issue.created <= moment:
            closed_later = issue.closed is not None and issue.closed > moment
            yield replace(issue, is_open=True, closed=None, resolution="") if closed_later else issue


def _stream(
    failures: Sequence[_Failure], start: datetime | None, as_of: datetime, context: Context | None
) -> Stream:
    seconds = np.sort([failure.created for failure in failures])
    origin = (seconds[0] if failures else as_of.timestamp()) // DAY * DAY
    if start:
        origin = min(start, as_of).timestamp()
    data = FailureTimes(
        (seconds - origin) / DAY,
        (as_of.timestamp() - origin) / DAY,
        origin=datetime.fromtimestamp(origin, UTC),
    )
    still_open = sum(failure.is_open for failure in failures)
    reopened = sum(failure.is_reopened for failure in failures)
    regressions = sum(failure.is_regression for failure in failures)
    fixes = max(len(failures) - still_open + reopened, 1)
    return Stream(
        in_context(data, context),
        still_open,
        {"p": 1 - reopened / fixes, "r": regressions / fixes},
        Counter(failure.severity for failure in failures),
        Counter(failure.severity for failure in failures if failure.is_open),
    )
