"""How far the data pin down an NHPP's parameters and its remaining faults.

The work is done in the search's coordinates, with ln m(end) as one more where there is a scale.
There the likelihood is nearest to normal, and the last coordinate is independent of the others.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.model import Array, Uncertainty
from bugcast.stats.nhpp import evidence
from bugcast.stats.nhpp.formula import Formula
from bugcast.stats.nhpp.newton import COORDINATE_LIMIT
from bugcast.stats.nhpp.objectives import Likelihood
from bugcast.stats.nhpp.parameters import Held
from bugcast.stats.nhpp.search import FULL_TERMS, even_points

_STEP = 1e-5
_DRAWS = 1024
_TAILS = 3
"""The degrees of freedom of the draws, which must reach further than the likelihood does."""
_TERMS_OF_TIMES, _TERMS_OF_COUNTS = 48, 200
"""The draws are weighed on data that is binned to so many terms."""
_FOREVER = 1e12
"""In lengths of the data."""
_MOST_TO_COME, _COUNTS_TRIED = 100, 300
"""A quantile is sought among so many counts, up to that multiple of the failures seen."""
_SINGULAR = 1e14
"""A matrix with a condition number above this has no inverse worth having."""


def uncertainty(
    formula: Formula, data: FailureData, best: Array, at_end: float, by_squares: bool, level: float
) -> Uncertainty:
    point = np.append(best, math.log(at_end)) if formula.scales else best
    with np.errstate(all="ignore"):
        covariance_of = _sandwich if by_squares else _inverse_information
        covariance = covariance_of(formula, data, point)
        if not np.isfinite(covariance).all() or (np.linalg.eigvalsh(covariance) <= 0).any():
            return Uncertainty()
        errors, intervals = _of_parameters(formula, data, point, covariance, level)
        return Uncertainty(errors, intervals, _remaining(formula, data, point, covariance, by_squares, level))


def _parameters(formula: Formula, data: FailureData, points: Array) -> dict[str, Any]:
    values = formula.values(points, data)
    if formula.scales:
        scale = np.exp(points[:, -1:] - formula.log_mean(np.array([data.end]), **values))
        values |= {name: values[name] * scale for name in formula.scales}
    return values


def _around(point: Array) -> Array:
    return point + _STEP * np.vstack([np.eye(len(point)), -np.eye(len(point))])


def _slopes(around: Array) -> Array:
    return (around[: len(around) // 2] - around[len(around) // 2 :]) / (2 * _STEP)


def _inverse_information(formula: Formula, data: FailureData, point: Array) -> Array:
    size = len(formula.searched)
    information = np.eye(len(point)) * data.failures
    if size:
        *_, hessians = Likelihood(formula, data, FULL_TERMS).derivatives(point[None, :size])
        information[:size, :size] = hessians[0]
    return _inverse(information)


def _sandwich(formula: Formula, data: FailureData, point: Array) -> Array:
    """For least squares. Cumulative counts share their errors, which the textbook formula ignores."""
    observed = evidence.points(data, FULL_TERMS)
    means = np.exp(formula.log_mean(observed.times, **_parameters(formula, data, _around(point))))
    jacobian = _slopes(means)
    bread = _inverse((jacobian * observed.weights) @ jacobian.T)
    onward = np.cumsum((jacobian * observed.weights)[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(bread @ (onward * np.diff(means[0], prepend=0)) @ onward.T @ bread)


def _inverse(matrix: Array) -> Array:
    is_regular = np.isfinite(matrix).all() and np.linalg.cond(matrix) < _SINGULAR
    return np.asarray(np.linalg.inv(matrix), dtype=float) if is_regular else matrix * np.nan


def _of_parameters(
    formula: Formula, data: FailureData, point: Array, covariance: Array, level: float
) -> tuple[Mapping[str, float], Mapping[str, tuple[float, float]]]:
    confounded = {
        name for kind in formula.parameters.values() if isinstance(kind, Held) for name in kind.absorbed_by
    }
    near, errors, intervals = _parameters(formula, data, _around(point)), {}, {}
    for name in (name for name in (*formula.scales[:1], *formula.searched) if name not in confounded):
        slopes, value = _slopes(near[name][:, 0]), float(near[name].mean())
        errors[name] = math.sqrt(slopes @ covariance @ slopes)
        reach = special.ndtri((1 + level) / 2) * errors[name]
        floor, ceiling = formula.range_of(name, point, data)
        if floor < 0:
            intervals[name] = float(value - reach), float(value + reach)
        else:  # In logs, so that the interval stays within the parameter's range.
            above, factor = value - floor, float(np.exp(reach / (value - floor)))
            intervals[name] = floor + above / factor, min(floor + above * factor, ceiling)
    return errors, intervals


@cache
def _standard_draws(size: int, are_normal: bool) -> Array:
    uniform = even_points(_DRAWS, size)
    return np.asarray(special.ndtri(uniform) if are_normal else special.stdtrit(_TAILS, uniform))


def _remaining(
    formula: Formula, data: FailureData, point: Array, covariance: Array, by_squares: bool, level: float
) -> tuple[float, float] | None:
    """Quantiles of the failures to come: Poisson, over draws of parameters weighted by their likelihood."""
    draws = _standard_draws(len(point), by_squares)
    points = point + draws @ np.linalg.cholesky(covariance).T
    log_weights = np.zeros(_DRAWS)
    values = _parameters(formula, data, points)
    if not by_squares:
        terms = _TERMS_OF_TIMES if isinstance(data, FailureTimes) else _TERMS_OF_COUNTS
        log_weights = Likelihood(formula, data, terms).log_likelihood(values, 0.0)[0]
        log_weights += (_TAILS + 1) / 2 * np.log1p(draws**2 / _TAILS).sum(axis=1)
    now, later = np.exp(formula.log_mean(data.end * np.array([1, _FOREVER]), **values)).T
    valid = (
        np.isfinite(log_weights)
        & ~np.isnan(later - now)
        & (np.abs(points[:, :-1]) < COORDINATE_LIMIT).all(axis=1)
    )
    if not valid.any():
        return None
    weights = special.softmax(log_weights[valid])
    counts = np.unique(np.round(np.geomspace(1, _MOST_TO_COME * data.failures, _COUNTS_TRIED))) - 1
    coming = np.clip((later - now)[valid], 0, 1e12)

    def quantile(share: float) -> float:
        at = bisect_left(counts, share, key=lambda count: special.pdtr(count, coming) @ weights)
        return float(counts[at]) if at < len(counts) else math.inf

    return quantile((1 - level) / 2), quantile((1 + level) / 2)
