"""Finding what is out of place among the times of events. Times are days, in rising order."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bugcast.stats.data import FailureCounts, FailureData, FailureTimes
from bugcast.stats.forecast.signs import recent_rate
from bugcast.stats.model import Array

Window = tuple[float, float]
_TIMES_THE_USUAL = 6
_SHORTEST_SILENCE = 5
"""A long weekend is no news."""
_TRICKLES = (0, 1, 2, 3)
_FEWEST_BEFORE = 10
_MOST_STRAYS = 3


def bursts(times: Array, length: float, fewest: int) -> list[Window]:
    """The stretches in which at least `fewest` came within `length`, and far more than in a busy one."""
    ends = np.searchsorted(times, times + length, side="right")
    counts = ends - np.arange(len(times))
    if counts.max(initial=0) < fewest:
        return []
    _, usual = np.unique(times // length, return_counts=True)
    if len(usual) < 4:
        return []
    busy = np.quantile(np.sort(usual)[:-2], 0.9)
    found: list[Window] = []
    for at in np.flatnonzero(counts >= max(fewest, _TIMES_THE_USUAL * busy)).tolist():
        start = found.pop()[0] if found and times[at] <= found[-1][1] else float(times[at])
        found.append((start, float(times[ends[at] - 1])))
    return found


def are_within(times: Array, window: Window) -> np.ndarray:
    """The slack is a hundredth of a second, for times that were shifted to another origin."""
    return (window[0] - 1e-7 <= times) & (times <= window[1] + 1e-7)


def early_strays(times: Array) -> list[int]:
    """Each number of first events that stand far before all the others."""
    if len(times) < _FEWEST_BEFORE + 1:
        return []
    most = min(max(_MOST_STRAYS, len(times) // 100), len(times) - _FEWEST_BEFORE)
    gaps, rest = np.diff(times[: most + 1]), times[-1] - times[1 : most + 1]
    return (np.flatnonzero((gaps > 180) & ((gaps > rest / 2) | (gaps > 730))) + 1).tolist()[-_MOST_STRAYS:]


@dataclass(frozen=True, eq=False)
class Lull:
    """A final stretch with far fewer events than the rate before it implies."""

    before: FailureData
    length: float
    events: int


def final_lull(data: FailureTimes) -> Lull | None:
    """The most surprising one, if any is. A trickle of events does not end it."""
    chances = {}
    for trickle in (count for count in _TRICKLES if data.failures - count >= _FEWEST_BEFORE):
        before = data.until(data.times[-trickle - 1])
        if before.end > 0 and (length := data.end - before.end) >= _SHORTEST_SILENCE:
            expected, events = length * recent_rate(before, 28), data.failures - before.failures
            if events <= 0.15 * expected and special.pdtr(events, expected) < 0.005:
                # This is the log of the chance, which would itself be 0 for every long lull.
                surprise = expected - events * math.log(expected) + math.lgamma(events + 1)
                chances[surprise] = Lull(_compact(before), length, events)
    return chances[max(chances)] if chances else None


def _compact(data: FailureTimes) -> FailureData:
    """Small enough to travel with each of a project's streams."""
    if data.failures <= 2000:
        return data
    counts, edges = np.histogram(data.times, 1000, (0, data.end))
    return FailureCounts(counts, edges[1:], origin=data.origin)
