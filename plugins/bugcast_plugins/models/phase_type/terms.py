"""Failure data as a bounded number of terms of a likelihood, with time as a share of the data's span."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from bugcast import FailureCounts, FailureTimes
from bugcast.plugin import Array
from bugcast_plugins.models.phase_type.curve import Chain


@dataclass(frozen=True, eq=False)
class Terms:
    """The failures in each interval that has any. An interval of no width is an exact time."""

    starts: Array
    widths: Array
    counts: Array
    constant: float
    """The part of the log-likelihood that no curve changes."""

    @property
    def earliest(self) -> float:
        """The first time after 0 at which the curve is needed."""
        return float(np.where(self.starts > 0, self.starts, self.widths).min())

    def log_likelihood(self, chain: Chain) -> float:
        rows = chain.occupancy(np.concatenate([self.starts, self.starts + self.widths, [1]]))
        before, after = np.split(rows[:-1], 2)
        left_before, left_after = before[:, :-1].sum(axis=1), after[:, :-1].sum(axis=1)
        # Subtracting the smaller pair of numbers loses fewer digits.
        rises = np.where(after[:, -1] < left_before, after[:, -1] - before[:, -1], left_before - left_after)
        expected = np.where(self.widths > 0, rises, chain.rates[-1] * before[:, -2])
        return float(self.counts @ np.log(np.maximum(expected, 1e-300)) - rows[-1, -1] + self.constant)


def terms_of(data: FailureTimes | FailureCounts, limit: int) -> Terms:
    """The terms are exact when there are at most `limit`, and are otherwise binned into at most that many."""
    return _of_times(data, limit) if isinstance(data, FailureTimes) else _of_counts(data, limit)


def _of_times(data: FailureTimes, limit: int) -> Terms:
    times = data.times[data.times > 0]
    at_zero = data.failures - len(times)
    firsts = _bin_firsts(times, limit) if len(times) > limit else np.arange(len(times))
    counts = np.diff(firsts, append=len(times)).astype(float)
    starts = np.add.reduceat(times, firsts) / counts / data.end
    widths, constant = np.zeros(len(starts)), -len(times) * math.log(data.end)
    if not at_zero:
        return Terms(starts, widths, counts, constant)
    # As in every other model, a failure recorded at 0 lies anywhere within the clock's first tick.
    gaps = np.diff(times, prepend=0)
    tick = float(np.min(gaps[gaps > 0], initial=data.end))
    constant -= at_zero * math.log(tick)
    return Terms(
        np.append(0, starts), np.append(tick / data.end, widths), np.append(at_zero, counts), constant
    )


def _of_counts(data: FailureCounts, limit: int) -> Terms:
    counts, edges = data.counts.astype(float), np.append(0, data.ends) / data.end
    constant = -gammaln(counts + 1).sum()
    if np.count_nonzero(counts) > limit:
        # The failures of a bin are shared among its intervals by their lengths.
        firsts = _bin_firsts(edges[1:], limit)
        constant += counts @ np.log(np.diff(edges))
        counts, edges = np.add.reduceat(counts, firsts), np.append(edges[firsts], 1)
        constant -= counts @ np.log(np.diff(edges))
    seen = counts > 0
    return Terms(edges[:-1][seen], np.diff(edges)[seen], counts[seen], float(constant))


def _bin_firsts(times: Array, bins: int) -> NDArray[np.intp]:
    """Where each bin begins, so that all are narrow in rank, in time and in log time."""
    shares = np.linspace(0, 1, bins // 3, endpoint=False)
    cuts = np.append(shares * times[-1], times[0] * (times[-1] / times[0]) ** shares)
    return np.union1d(np.searchsorted(times, cuts), (shares * len(times)).astype(np.intp))
