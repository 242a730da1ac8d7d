"""Releases that have shipped, lined up on their ship days."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from bugcast.issues.moments import DAY, days_until, midnight
from bugcast.issues.release_names import is_patch
from bugcast.issues.standing import WHOLE_PROJECT
from bugcast.issues.tracker import Rows, Tracker
from bugcast.issues.vocabulary import fold
from bugcast.stats.forecast.by_hand import FIRST_DAYS, MOST_OF_A_KIND, RECENT_DAYS, TRAFFIC_DAYS
from bugcast.stats.forecast.launch import Runup
from bugcast.stats.model import Array

_MOST_OF_A_KIND = 2 * MOST_OF_A_KIND
"""Those that a forecast uses, and those that their own forecasts used."""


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
    """The project's reports that do not say where they were found, in the `FIRST_DAYS` before and after."""

    def counted(self, start: float, stop: float) -> NDArray[np.bool_]:
        """The reports between two times that still counted as failures at the second."""
        return (start < self.arrivals) & (self.arrivals <= stop) & (self.rejections > stop)

    def reported(self, start: float, stop: float) -> int:
        return int(self.counted(start, stop).sum())

    def open_at(self, time: float) -> NDArray[np.bool_]:
        return (self.arrivals <= time) & (time < self.closings)

    def runup(self, lead: float) -> Runup:
        """So many days before it shipped."""
        recent, total = (self.reported(-lead - days, -lead) for days in (RECENT_DAYS, np.inf))
        return Runup(recent, total, is_patch(self.release))


def shipped_releases(tracker: Tracker) -> list[Shipped]:
    """Oldest first. One that no report names is left out, since its bugs may go by another name."""
    days = {name: day for name in tracker.calendar if (day := tracker.dates_of(name).shipped)}
    project = tracker.reports(WHOLE_PROJECT)
    arrivals, rejections = tracker.arrivals(project), _rejections(tracker, project)
    are_placed = np.array([kind.says_where_found for kind in tracker.columns.kinds_at(project)], bool)
    unplaced, found = arrivals[~are_placed], []
    for name in sorted(days, key=lambda name: (days[name], name)):
        rows, start = tracker.reports(name), midnight(days[name]).timestamp()
        if name == WHOLE_PROJECT or not len(rows := rows[~tracker.are_future[rows]]):
            continue
        first, last = np.searchsorted(arrivals, [start - TRAFFIC_DAYS * DAY, start], "right")
        kinds = tracker.columns.kinds_at(rows)
        says_where_found = sum(kind.says_where_found for kind in kinds) > len(kinds) / 2
        edges = start + np.array([-FIRST_DAYS, 0, FIRST_DAYS]) * DAY
        before, after = np.diff(np.searchsorted(unplaced, edges, "right")).tolist()
        found.append(
            Shipped(
                name,
                days[name],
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


def predecessors(shipped: list[Shipped], before: date) -> tuple[Shipped, ...]:
    """The latest patches and the latest other releases that shipped before a day, oldest first."""
    earlier = [one for one in shipped if one.day < before]
    kept = {
        one
        for kind in (True, False)
        for one in [one for one in earlier if is_patch(one.release) == kind][-_MOST_OF_A_KIND:]
    }
    return tuple(one for one in earlier if one in kept)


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
