"""From issues to the stream of each release."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.issues.moments import midnight
from bugcast.issues.release_names import is_placeholder
from bugcast.issues.rules import Rules
from bugcast.issues.sorting import Failure, Sorting
from bugcast.issues.stream import DAY, WHOLE_PROJECT, Failures, Stream
from bugcast.stats.data import FailureTimes
from bugcast.stats.forecast.closings import ClosingHistory
from bugcast.stats.forecast.siblings import siblings_of
from bugcast.stats.irregular import Lull, Window, are_within, bursts, final_lull
from bugcast.stats.model import Array

Calendar = Mapping[str, ReleaseDates]


@dataclass(frozen=True)
class RecentReleases:
    """The releases that have had a failure lately. Of more than `most`, those that have had most."""

    period: timedelta
    most: int


Releases = Sequence[str] | RecentReleases | None
"""Which streams are wanted. None is the whole project."""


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
    sorting = Sorting(rules, as_of, by_release=bool(releases))
    for issue in issues:
        reason = rules.why_not(issue)
        if reason and left_out is not None:
            left_out[reason] += 1
        sorting.add(issue, is_failure=not reason)
    ages = {
        name: (as_of.timestamp() - np.sort([one.created for one in found if not one.is_future])) / DAY
        for name, found in sorting.failures.items()
    }
    project_ages = ages.pop(WHOLE_PROJECT, np.zeros(0))
    names = _recent(ages, releases) if isinstance(releases, RecentReleases) else releases or (WHOLE_PROJECT,)
    siblings, scale = siblings_of(ages, project_ages, names), sorting.scale()
    reports = _columns(sorting.failures[WHOLE_PROJECT] + sorting.rejected[WHOLE_PROJECT], as_of.timestamp())
    closings, imports, sweeps = _closing_history(reports), _imports(-project_ages), _sweeps(reports.closings)
    lull, unplaced = _lull(-project_ages, imports, as_of) if siblings else None, tuple(sorting.unplaced)

    def stream_of(name: str) -> Stream:
        stream = _stream(
            sorted(sorting.failures[name]), sorted(sorting.rejected[name]), sorting.starts.get(name), as_of
        )
        end = stream.data.end
        return replace(
            stream,
            release=name,
            open_issues=tuple(sorting.open_issues[name]),
            lookalike_issues=sorting.lookalikes(name),
            unplaced_issues=() if is_placeholder(name) else unplaced,
            dates=_dates_known(calendar or {}, name, as_of),
            siblings=siblings.get(name),
            project_closings=closings,
            is_release=name != WHOLE_PROJECT or bool(sorting.named_by_all),
            scale=scale,
            future_ids=tuple(sorting.future_ids[name]),
            imports=tuple((end + start, end + stop) for start, stop in imports),
            sweeps=tuple((end + start, end + stop) for start, stop in sweeps),
            project_lull=lull,
            idle_days=float(project_ages[-1]) if len(project_ages) else 0,
        )

    return {name: stream_of(name) for name in names}


def select_as_they_were(
    issues: Iterable[Issue], rules: Rules, releases: Releases, calendar: Calendar | None, moment: datetime
) -> dict[str, Stream]:
    """The streams at an earlier moment."""
    return select_streams(as_they_were(issues, moment), rules, releases, moment, calendar)


def as_they_were(
    issues: Iterable[Issue], moment: datetime, present: datetime | None = None
) -> Iterator[Issue]:
    """The issues at an earlier moment, as far as their dates tell: one that was closed later is open.

    One that is dated after the `present` is kept, since its real date may be any.
    """
    for issue in issues:
        if issue.created <= moment or (present and issue.created > present):
            closed_later = issue.closed is not None and issue.closed > moment
            yield replace(issue, is_open=True, closed=None, resolution="") if closed_later else issue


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


def _columns(found: Sequence[Failure], origin: float) -> Failures:
    return Failures(
        (np.array([one.created for one in found]) - origin) / DAY,
        (np.array([one.closed for one in found]) - origin) / DAY,
        tuple(one.severity for one in found),
        tuple(one.components for one in found),
        tuple(one.id for one in found),
    )


def _closing_history(reports: Failures) -> ClosingHistory | None:
    """None where most closings have no date, since the rest would make the team look far too slow."""
    is_dated = np.isnan(reports.closings).sum() <= np.isfinite(reports.closings).sum()
    return reports.closing_history(0) if is_dated else None


def _imports(arrivals: Array) -> list[Window]:
    return bursts(arrivals, 1 / 24, fewest=20)


def _sweeps(closings: Array) -> list[Window]:
    return bursts(np.sort(closings[np.isfinite(closings)]), 1, fewest=20)


def _lull(arrivals: Array, imports: Sequence[Window], as_of: datetime) -> Lull | None:
    """The arrivals are counted back from `as_of`, and so are negative."""
    for window in imports:
        arrivals = arrivals[~are_within(arrivals, window)]
    if not len(arrivals):
        return None
    return final_lull(
        FailureTimes(arrivals - arrivals[0], -arrivals[0], origin=as_of + timedelta(days=arrivals[0]))
    )


def _stream(
    found: Sequence[Failure], rejected: Sequence[Failure], start: datetime | None, as_of: datetime
) -> Stream:
    origin = (found[0].created if found else as_of.timestamp()) // DAY * DAY
    if start:
        origin = min(start, as_of).timestamp()
    failures = _columns(found, origin)
    data = FailureTimes(
        failures.arrivals[[not one.is_future for one in found]],
        (as_of.timestamp() - origin) / DAY,
        origin=datetime.fromtimestamp(origin, UTC),
    )
    reopened = sum(one.is_reopened for one in found)
    regressions = sum(one.is_regression for one in found)
    fixes = max(len(found) - int(failures.are_open.sum()) + reopened, 1)
    given = {"p": 1 - reopened / fixes, "r": regressions / fixes}
    return Stream(data, as_of=as_of, failures=failures, rejected=_columns(rejected, origin), given=given)
