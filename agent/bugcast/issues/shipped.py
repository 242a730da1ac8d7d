"""Releases that have shipped, lined up on their ship days."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from bugcast.issues.kinds import Kind
from bugcast.issues.moments import DAY, days_until, midnight
from bugcast.issues.release_names import are_alike, is_patch, numbers_in
from bugcast.issues.standing import WHOLE_PROJECT, Answer
from bugcast.issues.tracker import Rows, Tracker
from bugcast.issues.vocabulary import fold
from bugcast.stats.forecast.by_hand import FIRST_DAYS, MOST_OF_A_KIND, RECENT_DAYS, TRAFFIC_DAYS
from bugcast.stats.forecast.launch import Runup
from bugcast.stats.model import Array

_FEWEST_IF_TESTED = 5
_MOST_KEPT_OF_A_KIND = 2 * MOST_OF_A_KIND
"""Enough predecessors for a forecast, and as many again for the forecasts of those predecessors."""


@dataclass(frozen=True, eq=False)
class Shipped:
    """A column for each fact of its reports. Times are days from the start of the day on which it shipped."""

    release: str
    day: date
    arrivals: Array
    closings: Array
    """As in `Failures`."""
    rejections: Array
    """When each stopped counting as a failure, or infinity."""
    severities: NDArray[np.str_]
    """Their folded names."""
    traffic: int
    """The whole project's failures in the `TRAFFIC_DAYS` before."""
    shows_escapes: bool
    """It does not if the data starts after it shipped, or if its bugs count where they were aimed."""
    unplaced: tuple[int, int]
    """The reports that may be its own and do not count as such, in the `FIRST_DAYS` before and after."""

    def counted(self, start: float, stop: float) -> NDArray[np.bool_]:
        """The reports between two times that still counted as failures at the second."""
        return (start < self.arrivals) & (self.arrivals <= stop) & (self.rejections > stop)

    def reported(self, start: float, stop: float) -> int:
        return int(self.counted(start, stop).sum())

    def still_open(self, time: float, severities: Sequence[str] | None = None) -> int:
        chosen = True if severities is None else np.isin(self.severities, [*map(fold, severities)])
        return int(np.sum(chosen & (self.arrivals <= time) & (time < self.closings)))

    def runup(self, lead: float) -> Runup:
        """So many days before it shipped."""
        recent, total = (self.reported(-lead - days, -lead) for days in (RECENT_DAYS, np.inf))
        return Runup(recent, total, is_patch(self.release))


def shipped_releases(tracker: Tracker) -> list[Shipped]:
    """Oldest first. One that no report names is left out, since its bugs may go by another name."""
    project = tracker.reports(WHOLE_PROJECT)
    arrivals, rejections = tracker.arrivals(project), _rejections(tracker, project)
    found, spellings = [], _spellings(tracker)
    unplaced, undated_patches = _unplaced(tracker), _undated_patches(tracker)
    for (day, name), names in spellings.items():
        rows, start = np.unique(np.concatenate([*map(tracker.reports, names)])), midnight(day).timestamp()
        if not len(rows := rows[~tracker.are_future[rows]]):
            continue
        first, last = np.searchsorted(arrivals, [start - TRAFFIC_DAYS * DAY, start], "right")
        kinds = tracker.columns.kinds_at(rows)
        says_where_found = sum(kind.says_where_found for kind in kinds) > len(kinds) / 2
        edges = start + np.array([-FIRST_DAYS, 0, FIRST_DAYS]) * DAY
        strays = (unplaced, *undated_patches[numbers_in(name)])
        before, after = np.diff(sum(np.searchsorted(times, edges, "right") for times in strays)).tolist()
        found.append(
            Shipped(
                name,
                day,
                (tracker.arrivals(rows) - start) / DAY,
                (tracker.closed[rows] - start) / DAY,
                (_rejections(tracker, rows) - start) / DAY,
                np.array([fold(kind.severity) for kind in kinds]),
                traffic=int(np.sum(rejections[first:last] > start)),
                shows_escapes=says_where_found and bool(arrivals[0] < start),
                unplaced=(before, after),
            )
        )
    return found


def _spellings(tracker: Tracker) -> dict[tuple[date, str], list[str]]:
    """Names such as 1.5 and 1.5.0 that shipped on one day are one release, which goes by the first."""
    days = {name: day for name in tracker.calendar if name and (day := tracker.dates_of(name).shipped)}
    found: dict[tuple[date, str], list[str]] = {}
    first_names: dict[tuple[date, tuple[int, ...]], str] = {}
    for name in sorted(days, key=lambda name: (days[name], name)):
        first = first_names.setdefault((days[name], numbers_in(name)), name)
        found.setdefault((days[name], first if are_alike(first, name) else name), []).append(name)
    return found


def _unplaced(tracker: Tracker) -> Array:
    """When the issues came that may be failures, and that count in no release in which they were found."""

    def is_unplaced(kind: Kind) -> bool:
        if kind.is_bug is Answer.CANNOT_TELL:
            return kind.is_in_scope
        return not kind.why_not_while_open and not kind.says_where_found

    are_unplaced = np.array([*map(is_unplaced, tracker.columns.kinds)], bool)[tracker.columns.kind_numbers]
    return tracker.arrivals(np.flatnonzero(are_unplaced & tracker.exists))


def _undated_patches(tracker: Tracker) -> dict[tuple[int, ...], list[Array]]:
    """By the number of the release that they patch, when their reports came."""
    found = defaultdict(list)
    for name in tracker.columns.reports:
        if is_patch(name) and name not in tracker.calendar:
            major, minor, *_ = numbers_in(name)
            found[numbers_in(f"{major}.{minor}")].append(tracker.arrivals(tracker.reports(name)))
    return found


def predecessors(shipped: list[Shipped], before: date) -> tuple[Shipped, ...]:
    """The latest patches and the latest other releases that shipped before a day, oldest first."""
    earlier = [one for one in shipped if one.day < before]
    patches = [one for one in earlier if is_patch(one.release)]
    others = [one for one in earlier if not is_patch(one.release)]
    kept = {*patches[-_MOST_KEPT_OF_A_KIND:], *others[-_MOST_KEPT_OF_A_KIND:]}
    return tuple(one for one in earlier if one in kept)


def comparable(earlier: Sequence[Shipped], release: str, fewest: int = 1) -> list[Shipped]:
    """Those of the release's own kind that had some testing on record, or else the nearest to that."""
    tested = [one for one in earlier if one.runup(0).total >= _FEWEST_IF_TESTED]
    for among in (tested, earlier):
        alike = [one for one in among if is_patch(one.release) == is_patch(release)]
        if len(alike) >= fewest:
            return alike
    return tested if len(tested) >= fewest else list(earlier)


def teachers(earlier: Sequence[Shipped], moment: datetime) -> list[Shipped]:
    """Those whose first days after shipping were over at that moment, and were on record by then."""
    return [
        one
        for one in earlier
        if one.shows_escapes and max(FIRST_DAYS, one.arrivals[0]) <= days_until(moment, midnight(one.day))
    ]


def _rejections(tracker: Tracker, rows: Rows) -> Array:
    """One that was rejected on an unknown date never counted."""
    closed = np.nan_to_num(tracker.closed[rows], nan=-np.inf, posinf=np.inf)
    return np.where(tracker.columns.are_rejected[rows], closed, np.inf)
