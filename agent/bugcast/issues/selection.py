"""From issues to the stream of each release."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.issues.moments import midnight
from bugcast.issues.rules import Rules
from bugcast.issues.stream import DAY, WHOLE_PROJECT, Failures, OpenIssue, Stream
from bugcast.issues.words import fold
from bugcast.stats.data import FailureTimes
from bugcast.stats.forecast.closings import ClosingHistory
from bugcast.stats.forecast.siblings import siblings_of
from bugcast.stats.model import Array

Calendar = Mapping[str, ReleaseDates]


@dataclass(frozen=True)
class RecentReleases:
    """The releases that have had a failure lately. Of more than `most`, those that have had most."""

    period: timedelta
    most: int


Releases = Sequence[str] | RecentReleases | None
"""Which streams are wanted. None is the whole project."""


class _Failure(NamedTuple):
    """Times are seconds since 1970, with `closed` as in `Failures.closings`."""

    created: float
    closed: float
    severity: str
    components: tuple[str, ...]
    is_reopened: bool
    is_regression: bool


def select_streams(
    issues: Iterable[Issue],
    rules: Rules,
    releases: Releases,
    as_of: datetime,
    calendar: Calendar | None = None,
    left_out: Counter[str] | None = None,
) -> dict[str, Stream]:
    """A stream for each release, or one for the whole project, observed up to `as_of`.

    `left_out` is given a count of each reason for which an issue is no failure.
    """
    failures: dict[str, list[_Failure]] = defaultdict(list)
    rejected: dict[str, list[_Failure]] = defaultdict(list)
    in_use, named = set(rules.severity_map.values()), set[frozenset[str]]()
    open_issues: dict[str, list[OpenIssue]] = defaultdict(list)
    starts = {name: midnight(day) for name, day in rules.release_starts.items()}
    if rules.start:
        starts[WHOLE_PROJECT] = midnight(rules.start)
    for issue in issues:
        reason = rules.why_not(issue)
        if reason and left_out is not None:
            left_out[reason] += 1
        if issue.created > as_of:
            continue
        in_use.add(severity := rules.severity_of(issue))
        if issue.is_open:
            shown = OpenIssue(issue.key or issue.id, issue.title, issue.url, severity)
            for release in rules.targets_of(issue) if releases else (WHOLE_PROJECT,):
                open_issues[release].append(shown)
        if not reason or rules.is_rejected(issue):
            failure, found_in = _failure(issue, severity), rules.releases_of(issue)
            named.add(frozenset(found_in))
            for release in (WHOLE_PROJECT, *(found_in if releases else ())):
                if release not in starts or starts[release] <= issue.created:
                    (rejected if reason else failures)[release].append(failure)

    ages = {
        name: (as_of.timestamp() - np.sort([one.created for one in found])) / DAY
        for name, found in failures.items()
    }
    project_ages = ages.pop(WHOLE_PROJECT, np.zeros(0))
    names = _recent(ages, releases) if isinstance(releases, RecentReleases) else releases or (WHOLE_PROJECT,)
    siblings = siblings_of(ages, project_ages, names)
    closings = _closing_history(failures[WHOLE_PROJECT] + rejected[WHOLE_PROJECT], as_of)
    is_one_release = bool(named and frozenset.intersection(*named))
    return {
        name: replace(
            _stream(sorted(failures[name]), sorted(rejected[name]), starts.get(name), as_of),
            release=name,
            open_issues=tuple(open_issues[name]),
            dates=_dates_known(calendar or {}, name, as_of),
            siblings=siblings.get(name),
            project_closings=closings,
            is_release=name != WHOLE_PROJECT or is_one_release,
            project_severities=frozenset(map(fold, in_use)),
        )
        for name in names
    }


def select_as_they_were(
    issues: Iterable[Issue], rules: Rules, releases: Releases, calendar: Calendar | None, moment: datetime
) -> dict[str, Stream]:
    """The streams at an earlier moment."""
    return select_streams(as_they_were(issues, moment), rules, releases, moment, calendar)


def as_they_were(issues: Iterable[Issue], moment: datetime) -> Iterator[Issue]:
    """The issues at an earlier moment, as far as their dates tell: one that was closed later is open."""
    for issue in issues:
        if issue.created <= moment:
            closed_later = issue.closed is not None and issue.closed > moment
            yield replace(issue, is_open=True, closed=None, resolution="") if closed_later else issue


def _failure(issue: Issue, severity: str) -> _Failure:
    closed = issue.closed.timestamp() if issue.closed else math.nan
    return _Failure(
        issue.created.timestamp(),
        math.inf if issue.is_open else closed,
        severity,
        issue.components,
        is_reopened=issue.is_open and fold(issue.status) == "reopened",
        is_regression="regression" in map(fold, (issue.type or "", *(issue.labels or ()))),
    )


def _recent(ages: Mapping[str, Array], wanted: RecentReleases) -> list[str]:
    days = wanted.period / timedelta(days=1)
    lately = Counter({name: int((ages[name] <= days).sum()) for name in sorted(ages)})
    return sorted(name for name, count in lately.most_common(wanted.most) if count)


def _dates_known(calendar: Calendar, release: str, as_of: datetime) -> ReleaseDates:
    """A release that shipped later had not shipped yet, and that day stands for its plan if it had none."""
    dates = calendar.get(release, ReleaseDates())
    if dates.shipped and midnight(dates.shipped) > as_of:
        return ReleaseDates(ship_on=dates.ship_on or dates.shipped)
    return dates


def _columns(found: Sequence[_Failure], origin: float) -> Failures:
    return Failures(
        (np.array([one.created for one in found]) - origin) / DAY,
        (np.array([one.closed for one in found]) - origin) / DAY,
        tuple(one.severity for one in found),
        tuple(one.components for one in found),
    )


def _closing_history(reports: Sequence[_Failure], as_of: datetime) -> ClosingHistory | None:
    """None where most closings have no date, since the rest would make the team look far too slow."""
    columns = _columns(reports, as_of.timestamp())
    is_dated = np.isnan(columns.closings).sum() <= np.isfinite(columns.closings).sum()
    return columns.closing_history(0) if is_dated else None


def _stream(
    found: Sequence[_Failure], rejected: Sequence[_Failure], start: datetime | None, as_of: datetime
) -> Stream:
    origin = (found[0].created if found else as_of.timestamp()) // DAY * DAY
    if start:
        origin = min(start, as_of).timestamp()
    failures = _columns(found, origin)
    data = FailureTimes(
        failures.arrivals, (as_of.timestamp() - origin) / DAY, origin=datetime.fromtimestamp(origin, UTC)
    )
    reopened = sum(one.is_reopened for one in found)
    regressions = sum(one.is_regression for one in found)
    fixes = max(len(found) - int(failures.are_open.sum()) + reopened, 1)
    given = {"p": 1 - reopened / fixes, "r": regressions / fixes}
    return Stream(data, as_of=as_of, failures=failures, rejected=_columns(rejected, origin), given=given)
