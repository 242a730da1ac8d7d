"""From a tracker to the stream of each release."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

import numpy as np

from bugcast.issues.issue import ReleaseDates
from bugcast.issues.kinds import Kind
from bugcast.issues.ledger import Ledger, first_ids
from bugcast.issues.moments import DAY, midnight
from bugcast.issues.release_names import are_alike, is_placeholder, numbers_in
from bugcast.issues.shipped import Shipped, predecessors, shipped_releases, teachers
from bugcast.issues.standing import WHOLE_PROJECT, Answer, BlockerRule
from bugcast.issues.stream import Failures, Gravity, Past, Strays, Stream, Surroundings
from bugcast.issues.tracker import NO_ROWS, Rows, Tracker
from bugcast.issues.vocabulary import fold
from bugcast.issues.waivers import Waivers
from bugcast.stats.data import FailureTimes
from bugcast.stats.forecast.by_hand import TRAFFIC_DAYS
from bugcast.stats.forecast.closings import ClosingHistory, closing_history
from bugcast.stats.forecast.siblings import Family
from bugcast.stats.irregular import Lull, Window, are_within, bursts, final_lull
from bugcast.stats.model import Array

_FEWEST_IN_AN_IMPORT = 20
_HOUR = 1 / 24
_STILL_DUE = timedelta(weeks=4)
"""A release whose date passed longer ago than this has more likely shipped than slipped."""
_LATELY = (28, 91, 364, np.inf)
"""In days. The busiest release is sought in each of these periods in turn."""


@dataclass(frozen=True)
class RecentReleases:
    """The releases that are planned or have had a failure lately, up to `most`, with the planned first."""

    period: timedelta
    most: int


Releases = Sequence[str] | RecentReleases | None
"""Which streams are wanted. None is the whole project."""


class Selection:
    """Selects a tracker's streams. What they have in common is worked out only once."""

    def __init__(self, tracker: Tracker) -> None:
        self.tracker = tracker
        self.waivers = Waivers(tracker)
        self._gravities: dict[tuple[str, ...], dict[Kind, Gravity]] = {}
        self._closings: dict[tuple[str, ...], ClosingHistory | None] = {}

    def at(self, moment: datetime) -> Selection:
        return Selection(self.tracker.at(moment))

    def planned(self, release: str, day: date) -> Selection:
        calendar = {**self.tracker.calendar, release: ReleaseDates(ship_on=day)}
        return Selection(replace(self.tracker, calendar=calendar))

    def names(self, wanted: Releases) -> Sequence[str]:
        if not isinstance(wanted, RecentReleases):
            return wanted or [WHOLE_PROJECT]
        days = wanted.period / timedelta(days=1)
        lately = Counter({name: int((ages <= days).sum()) for name, ages in self._release_ages.items()})
        busiest = (name for name, count in lately.most_common() if count)
        return sorted(list(dict.fromkeys([*self._planned_from(self._today), *busiest]))[: wanted.most])

    def in_work(self, among: Collection[str] | None = None) -> str | None:
        """The release that is due next, or else the unshipped one with most failures lately."""
        names = [name for name in self._release_ages if not is_placeholder(name)] if among is None else among
        planned = self._planned_from(self._today - _STILL_DUE)
        if due := [one for one in planned if among is None or one in among]:
            return due[0]
        unshipped = [name for name in names if not self.tracker.dates_of(name).shipped]

        def busyness(name: str) -> tuple[object, ...]:
            ages = self._release_ages.get(name, np.zeros(0))
            return *(int(np.sum(ages <= days)) for days in _LATELY), name

        return max(unshipped or names, key=busyness, default=None)

    def stream(self, release: str = WHOLE_PROJECT, rule: BlockerRule = BlockerRule()) -> Stream:
        return self.with_ship_day(self.present_stream(release, rule))

    def present_stream(self, release: str, rule: BlockerRule) -> Stream:
        """It tells whether an analysis is due, but needs `with_ship_day` before it is analysed."""
        stream = self._reports(release, rule)
        return replace(
            stream,
            is_release=release != WHOLE_PROJECT or self._is_one_release,
            is_named=release in self._named,
            given=self._debugging(release),
            standings=self._ledger.standings(release, rule),
            waived=self.waivers.of(release, rule),
            strays=self._strays(release),
            project=self._surroundings(release, rule),
            past=self._past(release, stream.dates.shipped),
        )

    def with_ship_day(self, stream: Stream) -> Stream:
        """Adds `past.at_shipping` where it is needed, which costs a pass over the whole project."""
        release, day, past = stream.release, stream.dates.shipped, stream.past
        if not day or not self._is_known(release):
            return stream
        if past.shipped and teachers(past.predecessors, midnight(day)):
            return stream
        then = self.at(midnight(day)).planned(release, day).stream(release, stream.standings.rule)
        return replace(stream, past=replace(past, at_shipping=then))

    def _reports(self, release: str, rule: BlockerRule) -> Stream:
        """A stream with nothing but the release's own reports and dates."""
        tracker, rules = self.tracker, self.tracker.rules
        rows, now = tracker.failures(release), tracker.as_of.timestamp()
        origin = float(tracker.arrivals(rows).min(initial=now)) // DAY * DAY
        start = rules.start if release == WHOLE_PROJECT and rules.start else rules.release_starts.get(release)
        if start:
            origin = min(midnight(start).timestamp(), now)
        failures = self._failures(rows, origin, rule)
        data = FailureTimes(
            failures.arrivals[~tracker.are_future[rows]],
            (now - origin) / DAY,
            origin=datetime.fromtimestamp(origin, UTC),
        )
        rejected = self._failures(tracker.rejected(release), origin, rule)
        return Stream(data, release, tracker.as_of, failures, rejected, tracker.dates_of(release))

    def _failures(self, rows: Rows, origin: float, rule: BlockerRule) -> Failures:
        tracker, kinds = self.tracker, self.tracker.columns.kinds_at(rows)
        return Failures(
            (tracker.arrivals(rows) - origin) / DAY,
            (tracker.closed[rows] - origin) / DAY,
            tuple(kind.severity for kind in kinds),
            tuple(kind.components for kind in kinds),
            tuple(tracker.columns.ids[rows]),
            self._gravities_of(kinds, rule),
        )

    def _gravities_of(self, kinds: Sequence[Kind], rule: BlockerRule) -> tuple[Gravity, ...]:
        known = self._gravities.setdefault(rule.named, {})
        for kind in set(kinds).difference(known):
            is_blocker = self.tracker.scale.is_blocker(kind, rule.named) is Answer.YES
            known[kind] = Gravity(fold(kind.severity), is_blocker)
        return tuple(known[kind] for kind in kinds)

    def _debugging(self, release: str) -> dict[str, float]:
        """The shares of fixes that hold, p, and that cause a failure, r. A reopened issue had a fix too."""
        rows = self.tracker.failures(release)
        kinds = self.tracker.columns.count_kinds(rows).items()
        reopened = sum(count for kind, count in kinds if kind.is_reopened)
        regressions = sum(count for kind, count in kinds if kind.is_regression)
        fixes = max(len(rows) - int(self.tracker.are_open[rows].sum()) + reopened, 1)
        return {"p": 1 - reopened / fixes, "r": regressions / fixes}

    def _strays(self, release: str) -> Strays:
        tracker = self.tracker
        future = (
            one
            for kind, rows in self._future.items()
            if release == WHOLE_PROJECT or release in kind.versions.named
            for one in tracker.columns.ids[rows]
        )
        alike = [name for name in self._by_number[numbers_in(release)] if are_alike(name, release)]
        of_alike = np.concatenate([NO_ROWS, *map(tracker.failures, alike)])
        rejected = tracker.rejected(release)
        missing = {
            "similar-release": np.setdiff1d(of_alike, tracker.failures(release)),
            "mass-closing": rejected[self._ledger.are_swept[rejected]],
        }
        arrivals = {kind: -self._ages(rows) for kind, rows in missing.items()}
        return Strays(tuple(first_ids(future)), arrivals, tuple(alike))

    def _surroundings(self, release: str, rule: BlockerRule) -> Surroundings:
        siblings, ages = self._family.siblings_of(release), self._project_ages
        if rule.named not in self._closings:
            self._closings[rule.named] = self._closing_history(rule)
        return Surroundings(
            self.tracker.scale,
            self.tracker.rules.scope,
            siblings,
            self.tracker.says_what_is_open,
            self._closings[rule.named],
            self._imports,
            lull=self._lull if siblings else None,
            idle_days=float(ages[-1]) if len(ages) else 0,
            traffic=int(np.sum(ages < TRAFFIC_DAYS)),
            failures=len(ages),
        )

    def _closing_history(self, rule: BlockerRule) -> ClosingHistory | None:
        """There is none if most closings have no date, since the rest would make the team look too slow."""
        tracker, rows = self.tracker, self.tracker.reports(WHOLE_PROJECT)
        created, closed = tracker.arrivals(rows), tracker.closed[rows]
        if not tracker.says_what_is_open or np.isnan(closed).sum() > np.isfinite(closed).sum():
            return None
        gravities = self._gravities_of(tracker.columns.kinds_at(rows), rule)
        return closing_history(
            (tracker.as_of.timestamp() - created) / DAY, (closed - created) / DAY, gravities
        )

    def _is_known(self, release: str) -> bool:
        return release in self._named or release in self.tracker.calendar

    def _past(self, release: str, day: date | None) -> Past:
        if not self._is_known(release):
            return Past()
        # An export that was filtered to one release has only the others' bugs that were carried over.
        is_alone = release == WHOLE_PROJECT or release in self._named_by_all
        earlier = () if is_alone else predecessors(self.shipped, day or date.max)
        if not day:
            return Past(earlier)
        own = next((one for one in self.shipped if one.day == day and _is_same(one.release, release)), None)
        return Past(earlier, own)

    @cached_property
    def shipped(self) -> list[Shipped]:
        return shipped_releases(self.tracker)

    @cached_property
    def _named(self) -> frozenset[str]:
        return frozenset({WHOLE_PROJECT}).union(*self._namings)

    @cached_property
    def _named_by_all(self) -> frozenset[str]:
        return frozenset.intersection(*self._namings) if self._namings else frozenset()

    @cached_property
    def _namings(self) -> set[frozenset[str]]:
        return {kind.versions.named for kind in self.tracker.columns.count_kinds(self.tracker.exists)}

    @property
    def _today(self) -> date:
        return self.tracker.as_of.astimezone(UTC).date()

    def _planned_from(self, day: date) -> list[str]:
        """The unshipped releases that have issues and are due on that day or later, the nearest first."""
        coming = sorted(
            (dates.ship_on, name)
            for name in self._named - {WHOLE_PROJECT}
            if (dates := self.tracker.dates_of(name)).ship_on and dates.ship_on >= day and not dates.shipped
        )
        return [name for _, name in coming]

    def _ages(self, rows: Rows) -> Array:
        """In days, oldest first, without those that are dated in the future."""
        arrivals = self.tracker.arrivals(rows[~self.tracker.are_future[rows]])
        return (self.tracker.as_of.timestamp() - arrivals) / DAY

    @cached_property
    def _project_ages(self) -> Array:
        return self._ages(self.tracker.failures(WHOLE_PROJECT))

    @cached_property
    def _release_ages(self) -> dict[str, Array]:
        names = (name for name in self.tracker.columns.reports if name != WHOLE_PROJECT)
        return {name: ages for name in names if len(ages := self._ages(self.tracker.failures(name)))}

    @cached_property
    def _by_number(self) -> dict[tuple[int, ...], list[str]]:
        names = defaultdict(list)
        for name in self._release_ages:
            names[numbers_in(name)].append(name)
        return names

    @cached_property
    def _family(self) -> Family:
        return Family(self._release_ages, self._project_ages)

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.tracker)

    @cached_property
    def _future(self) -> dict[Kind, Rows]:
        return self.tracker.columns.by_kind(np.flatnonzero(self.tracker.are_future))

    @cached_property
    def _is_one_release(self) -> bool:
        kinds = self.tracker.columns.count_kinds(self.tracker.reports(WHOLE_PROJECT))
        return bool(kinds and frozenset.intersection(*(kind.versions.counts_in for kind in kinds)))

    @cached_property
    def _imports(self) -> tuple[Window, ...]:
        return tuple(bursts(-self._project_ages, _HOUR, _FEWEST_IN_AN_IMPORT))

    @cached_property
    def _lull(self) -> Lull | None:
        arrivals = -self._project_ages
        for window in self._imports:
            arrivals = arrivals[~are_within(arrivals, window)]
        if not len(arrivals):
            return None
        origin = self.tracker.as_of + timedelta(days=arrivals[0])
        return final_lull(FailureTimes(arrivals - arrivals[0], -arrivals[0], origin=origin))


def _is_same(one: str, other: str) -> bool:
    return one == other or are_alike(one, other)
