"""A stream from counts of bugs opened and closed, which do not say which bug was closed when."""

from dataclasses import replace

import numpy as np

from bugcast.issues.stream import Failures, Gravity, Stream, Surroundings, plain_stream
from bugcast.stats.data import FailureCounts
from bugcast.stats.forecast.closings import AGES, USUAL_HAZARD
from bugcast.stats.model import Array

MOST_BUGS = 1_000_000
_BACKLOG_DAYS = 365
"""The bugs that were open at the start are taken to have come evenly over this time."""


def stream_of_counts(data: FailureCounts, closed: Array, open_at_start: int) -> Stream:
    """Each interval's bugs come evenly. Which are closed is drawn as on a usual tracker: young ones first."""
    starts, lengths = np.append(0, data.ends[:-1]), np.diff(data.ends, prepend=0)
    backlog = -_BACKLOG_DAYS * _evenly(open_at_start)[::-1]
    # The pairs are cut short only where there is no interval at all.
    intervals = list(zip(starts, lengths, data.counts.astype(int), closed.astype(int), strict=False))
    arrivals = np.concatenate(
        [backlog, *(start + length * _evenly(count) for start, length, count, _ in intervals)]
    )
    closings, random = np.full(len(arrivals), np.inf), np.random.default_rng(0)
    waiting, arrived = np.arange(open_at_start), open_at_start
    for start, length, opened, count in intervals:
        waiting = np.append(waiting, np.arange(arrived, arrived + opened))
        arrived += opened
        stop = start + length
        if not count:
            continue
        since = np.maximum(arrivals[waiting], start)
        exposure = _hazard_up_to(stop - arrivals[waiting]) - _hazard_up_to(since - arrivals[waiting])
        # Each bug draws a wait of Exp(1) / exposure, and those with the shortest waits are closed.
        chosen = np.argpartition(random.exponential(size=len(waiting)) / exposure, count - 1)[:count]
        closings[waiting[chosen]] = since[chosen] + (stop - since[chosen]) * random.uniform(0.01, 0.99, count)
        waiting = np.delete(waiting, chosen)
    size = len(arrivals)
    failures = Failures(
        arrivals, closings, ("",) * size, ((),) * size, ("",) * size, (Gravity("", False),) * size
    )
    project = Surroundings(closings=failures.closing_history(data.end))
    return replace(plain_stream(data), failures=failures, project=project)


def _evenly(count: int) -> Array:
    return np.asarray((np.arange(count) + 0.5) / max(count, 1))


def _hazard_up_to(ages: Array) -> Array:
    return np.asarray(np.interp(ages, AGES, np.append(0, np.cumsum(USUAL_HAZARD * np.diff(AGES)))))
