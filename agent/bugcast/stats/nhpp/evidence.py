"""Failure data in the form that the objectives sum over, cut down to a bounded number of terms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from bugcast.stats.data import FailureCounts, FailureData, FailureTimes, summary_of
from bugcast.stats.model import Array

Indices = NDArray[np.intp]
_ROUNDING = 1e-24
"""A relative variance below this is rounding, so the group's times are all one."""


@dataclass(frozen=True)
class Events:
    """ln L = sum of weight ln intensity(time) + sum of count ln(rise of m) + constant - m(end)."""

    times: Array
    weights: Array
    edges: Array
    """Where m is needed. The last is the end of observation."""
    uppers: Indices
    """For each interval with failures, the edge at which it ends. It starts at the edge before."""
    counts: Array
    constant: float


@dataclass(frozen=True)
class Points:
    """The observed growth curve, for least squares."""

    times: Array
    failures: Array
    weights: Array


def events(data: FailureData, limit: int) -> Events:
    """The likelihood's terms: exact when there are at most `limit`, and else binned into about that many."""
    return summary_of(data, _events, limit)


def points(data: FailureData, limit: int) -> Points:
    return summary_of(data, _points, limit)


def _events(data: FailureData, limit: int) -> Events:
    return _timed(data, limit) if isinstance(data, FailureTimes) else _counted(data, limit)


def _points(data: FailureData, limit: int) -> Points:
    times, failures = data.cumulative()
    if len(times) <= limit:
        return Points(times, failures, np.ones(len(times)))
    starts = _group_starts(times, limit)
    sizes = np.diff(starts, append=len(times)).astype(float)
    return Points(np.add.reduceat(times, starts) / sizes, np.add.reduceat(failures, starts) / sizes, sizes)


def _timed(data: FailureTimes, limit: int) -> Events:
    at_zero = int(np.searchsorted(data.times, 0, side="right"))
    times = data.times[at_zero:]
    nodes, weights = (times, np.ones(len(times))) if len(times) <= limit else _quadrature(times, limit // 2)
    if not at_zero:
        return Events(nodes, weights, np.array([data.end]), np.zeros(0, np.intp), np.zeros(0), 0.0)
    # Many intensities are 0 or infinite at t = 0, and some curves start above 0. So a failure
    # recorded at 0 is taken to lie anywhere within the clock's first tick, for every model alike.
    gaps = np.diff(times, prepend=0)
    tick = float(np.min(gaps[gaps > 0], initial=data.end))
    edges = np.array([tick, data.end])
    return Events(nodes, weights, edges, np.array([0]), np.array([float(at_zero)]), -at_zero * np.log(tick))


def _counted(data: FailureCounts, limit: int) -> Events:
    counts, ends = data.counts, data.ends
    constant = -gammaln(counts + 1).sum()
    if np.count_nonzero(counts) > limit:
        # Within a bin, the failures are shared among its intervals by their lengths.
        starts = _group_starts(ends, limit)
        constant += counts @ np.log(np.diff(ends, prepend=0))
        counts, ends = np.add.reduceat(counts, starts), ends[np.append(starts[1:], len(ends)) - 1]
        constant -= counts @ np.log(np.diff(ends, prepend=0))
    # A run of empty intervals says no more than one long one.
    needed = (counts > 0) | np.append(counts[1:] > 0, True)
    counts, ends = counts[needed], ends[needed]
    uppers = np.flatnonzero(counts)
    return Events(np.zeros(0), np.zeros(0), ends, uppers, counts[uppers], float(constant))


def _group_starts(times: Array, groups: int) -> Indices:
    """Groups of neighbours, each narrow in rank, in time and in log time. Each has a third of the cuts."""
    first = times[min(int(np.searchsorted(times, 0, side="right")), len(times) - 1)] or 1.0
    steps = np.arange(groups // 3) * (1 / (groups // 3))
    cuts = np.concatenate([steps * times[-1], first * (max(times[-1], first) / first) ** steps])
    starts = {*times.searchsorted(cuts).tolist(), *(steps * len(times)).astype(np.intp).tolist()}
    return np.array(sorted(starts - {len(times)}), dtype=np.intp)


def _quadrature(times: Array, groups: int) -> tuple[Array, Array]:
    """Two weighted times for each group, with its count, mean, variance and skew: a Gauss rule.

    Relative to the mean, they are shift ± sqrt(variance + shift²), with shift = third moment / (2 variance).
    """
    starts = _group_starts(times, groups)
    sizes = np.concatenate([starts[1:], [len(times)]]) - starts
    means = np.add.reduceat(times, starts) / sizes
    offsets = times / np.repeat(means, sizes) - 1
    squares = offsets * offsets
    variance = np.add.reduceat(squares, starts) / sizes
    varied = variance > _ROUNDING
    shift = np.add.reduceat(squares * offsets, starts)[varied] / (2 * sizes * variance)[varied]
    reach = np.sqrt(variance[varied] + shift**2)
    upper_share = (reach - shift) / (2 * reach)
    nodes = [means[~varied], means[varied] * (1 + shift - reach), means[varied] * (1 + shift + reach)]
    weights = [sizes[~varied], sizes[varied] * (1 - upper_share), sizes[varied] * upper_share]
    return np.maximum(np.concatenate(nodes), times[0]), np.concatenate(weights)
