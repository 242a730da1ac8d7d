"""Scoring forecasts against their outcomes, and simple methods to compare with."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, rank
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.model import Array

LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])


@dataclass(frozen=True)
class Score:
    forecasts: int
    score: float
    """Twice the mean pinball loss, of ln(1 + count) for new failures. Lower is better."""
    inside_90: float
    above_95: float


def score(quantiles: Array, outcomes: Array) -> Score:
    """`quantiles` has a row for each forecast, at LEVELS."""
    return _scored(np.log1p(outcomes[:, None]) - np.log1p(quantiles), quantiles, outcomes)


def score_backlog(quantiles: Array, outcomes: Array, today: Array, scales: Array) -> Score:
    """Open bugs are compared by the asinh of their change, in multiples of each case's scale."""
    said, came = (
        np.arcsinh((counts - today[:, None]) / scales[:, None]) for counts in (quantiles, outcomes[:, None])
    )
    return _scored(came - said, quantiles, outcomes)


def _scored(errors: Array, quantiles: Array, outcomes: Array) -> Score:
    above = outcomes > quantiles[:, -1]
    inside = (outcomes >= quantiles[:, 0]) & ~above
    loss = 2 * np.mean(errors * (LEVELS - (errors < 0)))
    return Score(len(outcomes), float(loss), float(inside.mean()), float(above.mean()))


def naive(data: FailureData, horizon: float) -> Counts:
    """The same as in the last horizon, with a wide negative binomial about it."""
    start = max(data.end - horizon, 0)
    lately = data.failures - (data.until(start).failures if start else 0)
    return same_again(lately, horizon / (data.end - start))


def same_again(count: int, multiple: float = 1) -> Counts:
    return _single((count + 0.5) * multiple, size=2)


def as_earlier(escaped: Sequence[float]) -> Array:
    """The quantiles of a count that is like the last four, give or take a factor of two."""
    centre = np.log1p(escaped[-4:]).mean()
    return np.asarray(np.expm1(np.maximum(centre + np.log(2) * special.stdtrit(5, LEVELS), 0)).round())


def no_change(today: float, scale: float) -> Array:
    """The quantiles of a backlog that stays as it is, give or take its scale."""
    return np.asarray(np.maximum(np.round(today + scale * special.stdtrit(3, LEVELS)), 0))


def textbook(fits: Iterable[Fit], horizon: float) -> Counts:
    """The curve with the best AIC, with a Poisson interval about it."""
    best = rank(fits)[0]
    with np.errstate(all="ignore"):
        expected = best.mean(best.data.end + horizon) - best.mean(best.data.end)
    return _single(float(np.clip(expected, 0, 1e9)), size=1e9)


def _single(mean: float, size: float) -> Counts:
    return Counts(np.ones(1), np.array([mean]), np.array([float(size)]))
