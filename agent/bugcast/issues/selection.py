"""From issues to the stream of each release."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import chain

import numpy as np

from bugcast.garbage import collector_paused
from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.issues.kinds import classifier
from bugcast.issues.moments import midnight
from bugcast.issues.past import counting_spans, forerunners_among
from bugcast.issues.release_names import is_placeholder
from bugcast.issues.rules import Rules
from bugcast.issues.sorting import Rows, Sorting
from bugcast.issues.stream import DAY, WEEK, WHOLE_PROJECT, Past, Stream
from bugcast.issues.words import fold
from bugcast.stats.data import FailureTimes
from bugcast.stats.forecast.closings import ClosingHistory, closing_history
from bugcast.stats.forecast.siblings import siblings_of
from bugcast.stats.irregular import Lull, Window, are_within, bursts, final_lull
from bugcast.stats.model import Array

Calendar = Mapping[str, ReleaseDates]


@dataclass(frozen=True)
class RecentReleases:
    """The releases that are planned or have had a failure lately, up to `most`, with the planned first."""

    period: timedelta
    most: int


Releases = Sequence[str] | RecentReleases | None
"""Which streams are wanted. None is the whole project."""


@collector_paused()
def select_streams(
    issues: Iterable[Issue],
    rules: Rules,
    releases: Releases,
    as_of: datetime,
    calendar: Calendar | None = None,
    left_out: Counter[str] | None = None,
    with_past: bool = False,
) -> dict[str, Stream]:
    """A stream for each release, or one for the whole project, observed up to `as_of`.

    `left_out` is given a count of each reason for which an issue is no failure.
    """
    dates = {name: _dates_known(known, as_of) for name, known in (calendar or {}).items()}
    planned = [name for name, known in dates.items() if known.ship_on and not known.shipped]
    sorting, earlier = (Sorting(rules, moment, by_release=bool(releases)) for moment in (as_of, as_of - WEEK))
    kind_of, looks_back = classifier(rules), with_past and bool(planned)
    for issue in issues:
        sorting.add(issue, kind := kind_of(issue))
        if kind.why_not and left_out is not None:
            left_out[kind.why_not] += 1
        if looks_back:
            for then in as_they_were([issue], earlier.as_of):
                earlier.add(then, kind if then is issue else kind_of(then))
    streams = _streams(sorting, releases, dates)
    return _with_past(streams, sorting, earlier, dates) if with_past else streams


def _with_past(
    streams: Mapping[str, Stream], sorting: Sorting, earlier: Sorting, dates: Calendar
) -> dict[str, Stream]:
    pasts: dict[str, Past] = {}
    if planned := [name for name, one in streams.items() if one.dates.ship_on and not one.dates.shipped]:
        forerunners = forerunners_among(
            replace(_stream(sorting, name), dates=known) for name, known in dates.items() if known.shipped
        )
        pasts |= {name: Past(then, forerunners) for name, then in _streams(earlier, planned, dates).items()}
    if shipped := [name for name, one in streams.items() if one.dates.shipped]:
        pasts |= dict.fromkeys(shipped, Past(counting_spans=counting_spans(sorting)))
    return {name: replace(one, past=pasts[name]) if name in pasts else one for name, one in streams.items()}


def _streams(sorting: Sorting, releases: Releases, dates: Calendar) -> dict[str, Stream]:
    as_of = sorting.as_of
    ages = {name: _ages(sorting, rows) for name, rows in sorting.failures.items()}
    project_ages = ages.pop(WHOLE_PROJECT, np.zeros(0))
    if isinstance(releases, RecentReleases):
        releases = _recent(ages, releases, _in_work(sorting, dates))
    elif not releases:
        releases = (WHOLE_PROJECT,)
    siblings, scale = siblings_of(ages, project_ages, releases), sorting.scale()
    closings, sweeps = _closings(sorting)
    imports = _imports(-project_ages)
    lull, unplaced = _lull(-project_ages, imports, as_of) if siblings else None, tuple(sorting.unplaced)

    def stream_of(name: str) -> Stream:
        stream = _stream(sorting, name)
        end = stream.data.end
        return replace(
            stream,
            open_issues=tuple(sorting.open_issues.get(name, ())),
            lookalike_issues=sorting.lookalikes(name),
            unplaced_issues=() if is_placeholder(name) else unplaced,
            dates=dates.get(name, ReleaseDates()),
            siblings=siblings.get(name),
            project_closings=closings,
            is_release=name != WHOLE_PROJECT or bool(sorting.named_by_all),
            scale=scale,
            scope=sorting.scope,
            future_ids=tuple(sorting.future_ids[name]),
            imports=tuple((end + start, end + stop) for start, stop in imports),
            sweeps=tuple((end + start, end + stop) for start, stop in sweeps),
            project_lull=lull,
            idle_days=float(project_ages[-1]) if len(project_ages) else 0,
        )

    return {name: stream_of(name) for name in releases}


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


def _recent(ages: Mapping[str, Array], wanted: RecentReleases, in_work: Sequence[str]) -> list[str]:
    days = wanted.period / timedelta(days=1)
    lately = Counter({name: int((ages[name] <= days).sum()) for name in sorted(ages)})
    busiest = (name for name, count in lately.most_common() if count)
    return sorted(list(dict.fromkeys([*in_work, *busiest]))[: wanted.most])


def _in_work(sorting: Sorting, dates: Calendar) -> list[str]:
    """The releases that have issues and whose day is still to come, with the nearest first."""
    today = sorting.as_of.astimezone(UTC).date()
    coming = sorted(
        (known.ship_on, name)
        for name, known in dates.items()
        if name != WHOLE_PROJECT and known.ship_on and known.ship_on >= today and not known.shipped
    )
    return [name for _, name in coming if sorting.failures.get(name) or sorting.open_issues.get(name)]


def _dates_known(dates: ReleaseDates, as_of: datetime) -> ReleaseDates:
    """A release that shipped later had not shipped yet, and that day stands for its plan if it had none."""
    if dates.shipped and midnight(dates.shipped) > as_of:
        return ReleaseDates(ship_on=dates.ship_on or dates.shipped)
    return dates


def _ages(sorting: Sorting, rows: Rows) -> Array:
    created, _, have_come = sorting.times(rows)
    return (sorting.as_of.timestamp() - np.sort(created[have_come])) / DAY


def _closings(sorting: Sorting) -> tuple[ClosingHistory | None, list[Window]]:
    """The project's history of closing, and its sweeps.

    It has no history if most closings have no date, since the rest would make the team look far too slow.
    """
    every = array("q", chain(sorting.failures[WHOLE_PROJECT], sorting.rejected[WHOLE_PROJECT]))
    created, closed, _ = sorting.times(every)
    for column in (created, closed):  # In place, since a project may be large.
        column -= sorting.as_of.timestamp()
        column /= DAY
    sweeps = bursts(np.sort(closed[np.isfinite(closed)]), 1, fewest=20)
    if np.isnan(closed).sum() > np.isfinite(closed).sum():
        return None, sweeps
    closed -= created
    severities = [fold(kind.severity) for kind in sorting.kinds(every)]
    return closing_history(np.negative(created, out=created), closed, severities), sweeps


def _imports(arrivals: Array) -> list[Window]:
    return bursts(arrivals, 1 / 24, fewest=20)


def _lull(arrivals: Array, imports: Sequence[Window], as_of: datetime) -> Lull | None:
    """The arrivals are counted back from `as_of`, and so are negative."""
    for window in imports:
        arrivals = arrivals[~are_within(arrivals, window)]
    if not len(arrivals):
        return None
    return final_lull(
        FailureTimes(arrivals - arrivals[0], -arrivals[0], origin=as_of + timedelta(days=arrivals[0]))
    )


def _stream(sorting: Sorting, release: str) -> Stream:
    found, rejected = (
        sorting.in_order(lists.get(release, [])) for lists in (sorting.failures, sorting.rejected)
    )
    as_of, (created, _, have_come) = sorting.as_of, sorting.times(found)
    origin = float(created[0] if found else as_of.timestamp()) // DAY * DAY
    if start := sorting.starts.get(release):
        origin = min(start, as_of).timestamp()
    failures = sorting.columns(found, origin)
    data = FailureTimes(
        failures.arrivals[have_come],
        (as_of.timestamp() - origin) / DAY,
        origin=datetime.fromtimestamp(origin, UTC),
    )
    kinds = Counter(sorting.kinds(found)).items()
    reopened = sum(count for kind, count in kinds if kind.is_reopened)
    regressions = sum(count for kind, count in kinds if kind.is_regression)
    fixes = max(len(found) - int(failures.are_open.sum()) + reopened, 1)
    given = {"p": 1 - reopened / fixes, "r": regressions / fixes}
    return Stream(data, release, as_of, failures, sorting.columns(rejected, origin), given=given)
