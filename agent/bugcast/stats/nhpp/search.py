"""The global search: scan many points on binned data, descend from the best, finish on all the data."""

from functools import cache

import numpy as np

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.model import Array
from bugcast.stats.nhpp.formula import Formula
from bugcast.stats.nhpp.newton import Descent, descend, track
from bugcast.stats.nhpp.objectives import Likelihood, Objective

FULL_TERMS = 1500
"""Longer streams are binned to about this many terms, so the cost of a fit stops growing."""
_TIMED_TERMS = 240
"""A Gauss rule over failure times is so accurate that this many terms place an optimum."""
_COARSE_TERMS = 48
_SCAN_TERMS = 18
TOLERANCE = 1e-6
_EFFORT = {1: (64, 1), 2: (64, 2), 3: (512, 12), 4: (2048, 32), 5: (4096, 48)}
"""By difficulty: how many points are scanned, and from how many of the best the descent starts."""


def fine_objective(kind: type[Objective], formula: Formula, data: FailureData) -> Objective:
    is_timed = kind is Likelihood and isinstance(data, FailureTimes)
    return kind(formula, data, _TIMED_TERMS if is_timed else FULL_TERMS)


def made_exact(kind: type[Objective], formula: Formula, data: FailureData, found: Descent) -> Descent:
    """Goes on with all the terms where the curve has an edge that is too sharp for the Gauss rule."""
    if not isinstance(data, FailureTimes) or data.failures <= _TIMED_TERMS:
        return found
    full = kind(formula, data, FULL_TERMS)
    is_close = abs(full.evaluate(found.coordinates[:1])[0][0] - found.losses[0]) < 2e-3
    return found if is_close else descend(full, distinct(found), 200, TOLERANCE)


def search(kind: type[Objective], formula: Formula, data: FailureData) -> Descent:
    fine = fine_objective(kind, formula, data)
    found = _search(kind(formula, data, _SCAN_TERMS), kind(formula, data, _COARSE_TERMS), fine, formula, data)
    # Binning can hide an early failure that rules out every point that looked good.
    return found if np.isfinite(found.losses[0]) else _search(fine, fine, fine, formula, data)


def _search(
    rough: Objective, coarse: Objective, fine: Objective, formula: Formula, data: FailureData
) -> Descent:
    ranges = formula.start_ranges(data)
    # A curve with no scale must also find the data's height, which is as hard as one more dimension.
    difficulty = min(len(ranges) + (not formula.scales), 5)
    scanned, runners = _EFFORT[difficulty]

    starts = ranges[:, 0] + even_points(scanned, len(ranges)) * (ranges[:, 1] - ranges[:, 0])
    losses = (rough if difficulty == 3 else coarse).evaluate(starts)[0]
    starts = starts[np.argsort(np.where(np.isfinite(losses), losses, np.inf), kind="stable")[:runners]]
    if runners == 2 and (found := _in_a_bowl(fine, starts)):
        return found
    if len(ranges) == 2 and not formula.scales:
        # Most of the distance is the curve's height, which a few steps on rough data settle.
        starts = descend(rough, starts, 3, 1e-3).coordinates[:4]
    if runners > 1:
        starts = distinct(descend(coarse, starts, 10 * difficulty, 1e-3))
    return _in_a_bowl(fine, starts) or descend(fine, starts, 200, TOLERANCE)


def _in_a_bowl(objective: Objective, starts: Array) -> Descent | None:
    """Most optima are reached by bare Newton steps, at half the cost of careful ones."""
    return track(objective, starts, last_step=1e-3, may_be_flat=False)


def distinct(descent: Descent) -> Array:
    """The best point, and a few other optima that are close enough to overtake it."""
    losses = descent.losses
    if len(losses) == 1:
        return descent.coordinates
    is_new = np.append(True, (np.diff(losses) > 0.02) & (losses[1:] < losses[0] + 3))
    return np.asarray(descent.coordinates[is_new][:4])


@cache
def even_points(count: int, size: int) -> Array:
    """A fixed low-discrepancy set in the unit cube: multiples of the generalised golden ratio."""
    ratio = np.roots([1, *[0] * (size - 1), -1, -1]).real.max()
    return np.asarray((0.5 + np.arange(count)[:, None] / ratio ** np.arange(1, size + 1)) % 1)
