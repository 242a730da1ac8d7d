"""Finding what is out of place among the times of events. Times are days, in rising order."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bugcast.stats.data import FailureCounts, FailureData, FailureTimes
from bugcast.stats.forecast.signs import recent_rate
from bugcast.stats.model import Array

Window = tuple[float, float]
_TIMES_THE_USUAL, _BUSY = 6, 0.9
"""A burst has so many times the events of a busy stretch, which is one at this quantile."""
_FEWEST_STRETCHES, _OWN_STRETCHES = 4, 2
"""A burst may straddle two stretches, so the busiest two do not count towards what is usual."""
_SHORTEST_SILENCE = 5
"""A long weekend is no news."""
_TRICKLES = (0, 1, 2, 3)
_FEWEST_BEFORE = 10
_MOST_STRAYS, _EVENTS_TO_A_STRAY = 3, 100
_LONG_GAP, _ENDLESS_GAP = 180, 730
"""A gap sets strays apart if it is long and over half of the time that follows, or else if it is endless."""
_RATE_HALF_LIFE = 28
_LULL_SHARE, _LULL_CHANCE = 0.15, 0.005
"""A lull has at most this share of the expected events, and so few must be at least this unlikely."""
_MOST_TIMES, _BINS = 2000, 1000


def bursts(times: Array, length: float, fewest: int) -> list[Window]:
    """The stretches in which at least `fewest` came within `length`, and far more than in a busy one."""
    ends = np.searchsorted(times, times + length, side="right")
    counts = ends - np.arange(len(times))
    if counts.max(initial=0) < fewest:
        return []
    _, usual = np.unique(times // length, return_counts=True)
    if len(usual) < _FEWEST_STRETCHES:
        return []
    busy = np.quantile(np.sort(usual)[:-_OWN_STRETCHES], _BUSY)
    found: list[Window] = []
    for at in np.flatnonzero(counts >= max(fewest, _TIMES_THE_USUAL * busy)).tolist():
        start = float(times[at])
        if found and start <= found[-1][1]:
            start = found.pop()[0]
        found.append((start, float(times[ends[at] - 1])))
    return found


def are_within(times: Array, window: Window) -> np.ndarray:
    """The slack is a hundredth of a second, for times that were shifted to another origin."""
    return (window[0] - 1e-7 <= times) & (times <= window[1] + 1e-7)


def early_strays(times: Array) -> list[int]:
    """Each number of first events that stand far before all the others."""
    if len(times) < _FEWEST_BEFORE + 1:
        return []
    most = min(max(_MOST_STRAYS, len(times) // _EVENTS_TO_A_STRAY), len(times) - _FEWEST_BEFORE)
    gaps, rest = np.diff(times[: most + 1]), times[-1] - times[1 : most + 1]
    set_apart = (gaps > _LONG_GAP) & ((gaps > rest / 2) | (gaps > _ENDLESS_GAP))
    return (np.flatnonzero(set_apart) + 1).tolist()[-_MOST_STRAYS:]


@dataclass(frozen=True, eq=False)
class Lull:
    """A final stretch with far fewer events than the rate before it implies."""

    before: FailureData
    length: float
    events: int


def final_lull(data: FailureTimes) -> Lull | None:
    """The most surprising one, if any is. A trickle of events does not end it."""
    by_surprise = {}
    for trickle in (count for count in _TRICKLES if data.failures - count >= _FEWEST_BEFORE):
        before = data.until(data.times[-trickle - 1])
        if before.end > 0 and (length := data.end - before.end) >= _SHORTEST_SILENCE:
            expected, events = length * recent_rate(before, _RATE_HALF_LIFE), data.failures - before.failures
            if events <= _LULL_SHARE * expected and special.pdtr(events, expected) < _LULL_CHANCE:
                # This is minus the log of the chance, which would itself be 0 for every long lull.
                surprise = expected - events * math.log(expected) + math.lgamma(events + 1)
                by_surprise[surprise] = Lull(_compact(before), length, events)
    return by_surprise[max(by_surprise)] if by_surprise else None


def _compact(data: FailureTimes) -> FailureData:
    """Small enough to travel with each of a project's streams."""
    if data.failures <= _MOST_TIMES:
        return data
    counts, edges = np.histogram(data.times, _BINS, (0, data.end))
    return FailureCounts(counts, edges[1:], origin=data.origin)
