"""Tests of whether there is a trend at all, and of whether a curve fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.model import Array

_FEWEST_EXPECTED = 5
_FEWEST_IN_A_TREND = 10
SIGNIFICANT = 0.05


@dataclass(frozen=True)
class Significance:
    statistic: float
    p_value: float


def laplace_trend(data: FailureData) -> Significance | None:
    """Standard normal under a constant rate. Below zero, failures are thinning out."""
    if isinstance(data, FailureTimes):
        # Where observation stops at a failure, that one only marks the end.
        times = data.times[:-1] if data.failures and data.times[-1] == data.end else data.times
        count, total, variance = len(times), times.sum(), data.end**2 / 12
    else:
        lengths = np.diff(data.ends, prepend=0)
        middles = data.ends - lengths / 2
        count, total = data.failures, data.counts @ middles
        variance = float(lengths @ (middles - data.end / 2) ** 2) / (data.end or 1)
    if not count or not 0 < variance < math.inf:
        return None
    statistic = float(total / count - data.end / 2) / math.sqrt(variance / count)
    return Significance(statistic, float(2 * special.ndtr(-abs(statistic))))


def trend_in_words(data: FailureData) -> str:
    if (trend := laplace_trend(data)) is None:
        return ""
    if data.failures < _FEWEST_IN_A_TREND:
        return "There are too few failures to show a trend."
    verdict = "There is no clear trend"
    if trend.p_value < SIGNIFICANT:
        verdict = "Reliability is growing" if trend.statistic < 0 else "Failures are speeding up"
    return f"{verdict} (Laplace {trend.statistic:.1f})."


def goodness_of_fit(data: FailureData, mean: Callable[[Array], Array], fitted: int) -> Significance | None:
    """Pearson's test, on bins that each expect five failures or more. None if too few bins are left."""
    if isinstance(data, FailureTimes):
        ends = np.union1d(np.linspace(0, 1, 501)[1:], np.geomspace(1e-6, 1, 500)) * data.end
        observed = np.searchsorted(data.times, ends, side="right").astype(float)
    else:
        ends, observed = data.cumulative()
    expected = mean(ends)
    # The usual rule for this test takes 2 n^0.4 bins for n failures.
    least = max(_FEWEST_EXPECTED, expected[-1] / (2 * data.failures**0.4))
    cuts: list[int] = []
    so_far = 0
    while (at := int(np.searchsorted(expected, so_far + least))) < len(ends):
        cuts.append(at)
        so_far = expected[at]
    if len(cuts) <= fitted:
        return None
    cuts[-1] = len(ends) - 1
    in_bins = np.diff(expected[cuts], prepend=0)
    statistic = float(np.sum((np.diff(observed[cuts], prepend=0) - in_bins) ** 2 / in_bins))
    return Significance(statistic, float(special.chdtrc(len(cuts) - fitted, statistic)))
