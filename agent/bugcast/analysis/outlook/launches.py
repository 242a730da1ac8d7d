"""A stream's launch, from the releases that shipped before it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from bugcast.issues.moments import days_until, midnight
from bugcast.issues.release_names import is_patch
from bugcast.issues.shipped import Shipped, teachers
from bugcast.issues.stream import Stream
from bugcast.stats.forecast.by_hand import FIRST_DAYS, LONGEST_LEAD, MOST_OF_A_KIND, RECENT_DAYS, TRAFFIC_DAYS
from bugcast.stats.forecast.constants import learnt
from bugcast.stats.forecast.futures import Futures
from bugcast.stats.forecast.launch import (
    BANDS,
    Launch,
    Runup,
    course_of,
    level_of,
    log_of,
)
from bugcast.stats.model import Array


@dataclass(frozen=True, eq=False)
class Lessons:
    """What the predecessors teach about one launch. The fields after the first are `level_of`'s arguments."""

    teachers: Sequence[Shipped]
    own: Runup
    traffic: int
    theirs: Runup
    escaped: Array
    places: Array

    def launch(self, starts: float, known_at: datetime) -> Launch:
        constants = learnt()["launch"]
        level = level_of(constants["level"], self.own, self.traffic, self.theirs, self.escaped, self.places)
        edges = [np.minimum(BANDS, days_until(known_at, midnight(one.day))) for one in self.teachers]
        counts = [
            [one.reported(*band) for band in pairwise(own)]
            for one, own in zip(self.teachers, edges, strict=True)
        ]
        usual = np.array(list(constants["course"].values()))
        return Launch.of(starts, level, course_of(usual, np.array(counts), np.diff(edges), level.likeness))

    def severities(self, launch: Launch) -> Counter[str]:
        """Of the failures that escaped from the predecessors, each weighted as its release is."""
        counts: Counter[str] = Counter()
        weights = launch.level.likeness / launch.level.likeness.max()
        for one, weight in zip(self.teachers, weights.tolist(), strict=True):
            for severity in one.severities[one.counted(0, FIRST_DAYS)].tolist():
                counts[severity] += weight
        return counts


def lessons_for(stream: Stream, lead: float) -> Lessons | None:
    """For a release that ships in so many days. None if no predecessor shows what escapes."""
    if not stream.as_of or not stream.past.predecessors:
        return None
    data = stream.data
    recent = data.failures - (data.until(data.end - RECENT_DAYS).failures if data.end > RECENT_DAYS else 0)
    own = Runup(recent, data.failures, is_patch(stream.release))
    candidates = teachers(stream.past.predecessors, stream.as_of)
    return _lessons(candidates, own, stream.project.traffic, min(lead, LONGEST_LEAD))


def lessons_on_its_day(release: Shipped, earlier: Sequence[Shipped]) -> Lessons | None:
    """As they were when it shipped."""
    return lessons_if_repeated(release, earlier, midnight(release.day))


def lessons_if_repeated(release: Shipped, earlier: Sequence[Shipped], moment: datetime) -> Lessons | None:
    """For a release that ships at that moment, and stands as this one did on its own day."""
    return _lessons(teachers(earlier, moment), release.runup(0), release.traffic, 0)


def _lessons(candidates: Sequence[Shipped], own: Runup, traffic: int, lead: float) -> Lessons | None:
    later: Counter[bool] = Counter()
    places = {}
    for one in reversed(candidates):
        if later[is_patch(one.release)] < MOST_OF_A_KIND:
            places[one] = later[is_patch(one.release)]
            later[is_patch(one.release)] += 1
    if not places:
        return None
    theirs = Runup(*map(np.array, zip(*(one.runup(lead) for one in places), strict=True)))
    escaped = np.array([one.reported(0, FIRST_DAYS) for one in places])
    return Lessons(list(places), own, traffic, theirs, escaped, np.array(list(places.values())))


def pulls(launch: Launch) -> tuple[float, float]:
    """How far the log of the level follows the logs of the release's recent failures and of the traffic."""
    weights, credibility = learnt()["launch"]["level"], float(launch.level.credibility)
    recent = credibility * weights["busier"] + (1 - credibility) * weights["recent"]
    return recent, (1 - credibility) * weights["traffic"]


def later_levels(launch: Launch, stream: Stream, futures: Futures) -> Array:
    """The log of the level of shipping at each time of each future, over that of shipping today.

    The release's own failures follow the future. Those of the project's other releases stay as they are.
    """
    data, times = stream.data, futures.times
    new = np.random.default_rng(2).poisson(np.minimum(np.diff(futures.totals_at(times), prepend=0), 1e9))
    so_far = np.cumsum(new, axis=1)

    def lately(days: float) -> Array:
        """In each future and at each time, the failures of the last so many days, both real and drawn."""
        then = np.maximum(times - days, 0)
        between = np.array([np.interp(then, times, row) for row in np.eye(len(times))])
        points, totals = data.cumulative()
        gone = np.append(0, totals)[np.searchsorted(points, data.end + times - days, "right")]
        return np.asarray(data.failures - gone + so_far - so_far @ between)

    recent, own_traffic = lately(RECENT_DAYS), lately(TRAFFIC_DAYS)
    traffic = own_traffic + max(stream.project.traffic - own_traffic[0, 0], 0)
    on_recent, on_traffic = pulls(launch)
    logs = on_recent * log_of(recent) + on_traffic * log_of(traffic)
    return np.asarray(logs - logs[:, :1])


def why_shipping_changes_nothing(stream: Stream) -> str:
    """For a stream that has no lessons."""
    cure = (
        "To learn from earlier releases, give the dates on which they shipped: with --tags, or as `tags` or "
        "the calendar's `shipped` in a config."
    )
    if not stream.release:
        cure = "To learn from earlier releases, name a release with --release, and give their shipped dates."
    elif any(one.shows_escapes for one in stream.past.predecessors):
        cure = f"No earlier release has been out for {FIRST_DAYS} days yet."
    elif stream.past.predecessors:
        cure = (
            "The earlier releases do not show what escaped, since their bugs do not count where they were "
            "found, or since the data starts after they shipped."
        )
    return f"This takes shipping to change nothing, though a launch often brings more reports. {cure}"
