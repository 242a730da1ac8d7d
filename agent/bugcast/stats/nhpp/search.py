"""The global search: scan many points on binned data, descend from the best, finish on all the data."""

from functools import cache

import numpy as np

from bugcast.stats.data import FailureData
from bugcast.stats.model import Array
from bugcast.stats.nhpp.formula import Formula
from bugcast.stats.nhpp.newton import Descent, descend
from bugcast.stats.nhpp.objectives import Objective

FULL_TERMS = 1500
"""Longer streams are binned to about this many terms, so the cost of a fit stops growing."""
SCAN_TERMS = 48
TOLERANCE = 1e-6
_EFFORT = {1: (16, 1), 2: (64, 2), 3: (512, 12), 4: (2048, 32), 5: (4096, 48)}
"""By difficulty: how many points are scanned, and from how many of the best the descent starts."""


def search(kind: type[Objective], formula: Formula, data: FailureData) -> Descent:
    full = kind(formula, data, FULL_TERMS)
    found = _search(kind(formula, data, SCAN_TERMS), full, formula, data)
    # Binning can hide an early failure that rules out every point that looked good.
    return found if np.isfinite(found.losses[0]) else _search(full, full, formula, data)


def _search(coarse: Objective, full: Objective, formula: Formula, data: FailureData) -> Descent:
    ranges = formula.start_ranges(data)
    # A curve with no scale must also find the data's height, which is as hard as one more dimension.
    difficulty = min(len(ranges) + (not formula.scales), 5)
    scanned, runners = _EFFORT[difficulty]

    starts = ranges[:, 0] + even_points(scanned, len(ranges)) * (ranges[:, 1] - ranges[:, 0])
    losses = coarse.evaluate(starts)[0]
    starts = starts[np.argsort(np.where(np.isfinite(losses), losses, np.inf), kind="stable")[:runners]]
    if runners > 1:
        starts = distinct(descend(coarse, starts, 10 * difficulty, 1e-3))
    return descend(full, starts, 200, TOLERANCE)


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
