"""The global search: scan many points on binned data, descend from the best, finish on all the data."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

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
_ROUGH_TERMS = 18
TOLERANCE, _ROUGH_TOLERANCE = 1e-6, 1e-3
"""A descent ends when a step would gain less log-likelihood than this, on all the data and on binned data."""
MOST_STEPS = 200
_STEPS_FOR_EACH_DIFFICULTY = 10
_STEPS_TO_A_HEIGHT, _KEPT_AT_A_HEIGHT = 3, 4
_ERROR_OF_BINNING = 2e-3
"""Binning moves the log-likelihood of a smooth curve by less than this."""
_PLAINLY_BETTER = 0.01
_SAME_OPTIMUM, _OUT_OF_REACH, _MOST_RIVALS = 0.02, 3, 3
"""Losses that differ by less than the first are one optimum's. A rival is behind by less than the second."""
_LAST_BARE_STEP = 1e-3


class _Effort(NamedTuple):
    scanned: int
    runners: int
    """From how many of the best scanned points the descent starts."""
    scan_terms: int = _COARSE_TERMS
    is_often_a_bowl: bool = False


_EFFORT = {
    1: _Effort(64, 1),
    2: _Effort(64, 2, is_often_a_bowl=True),
    3: _Effort(512, 12, _ROUGH_TERMS),
    4: _Effort(2048, 32),
    5: _Effort(4096, 48),
}
"""By the difficulty of the search."""


def fine_objective(kind: type[Objective], formula: Formula, data: FailureData) -> Objective:
    is_timed = kind is Likelihood and isinstance(data, FailureTimes)
    return kind(formula, data, _TIMED_TERMS if is_timed else FULL_TERMS)


def is_off(log_likelihood: float, data: FailureData, found: Descent) -> bool:
    """Whether the full likelihood shows an edge in the curve that is too sharp for the Gauss rule."""
    is_binned = isinstance(data, FailureTimes) and data.failures > _TIMED_TERMS
    return is_binned and not abs(log_likelihood + found.losses[0]) < _ERROR_OF_BINNING


def search(kind: type[Objective], formula: Formula, data: FailureData) -> Descent:
    fine = fine_objective(kind, formula, data)
    found = _search(partial(kind, formula, data), fine, formula, data)
    # Binning can hide an early failure that rules out every point that looked good.
    return found if np.isfinite(found.losses[0]) else _search(lambda terms: fine, fine, formula, data)


def _search(
    binned: Callable[[int], Objective], fine: Objective, formula: Formula, data: FailureData
) -> Descent:
    ranges = formula.start_ranges(data)
    # A curve with no scale must also find the data's height, which is as hard as one more dimension.
    dimensions = len(ranges) if formula.scales else len(ranges) + 1
    difficulty = min(dimensions, max(_EFFORT))
    effort = _EFFORT[difficulty]

    starts = _scanned(ranges, effort.scanned)
    losses = binned(effort.scan_terms).evaluate(starts)[0]
    starts = starts[np.where(np.isfinite(losses), losses, np.inf).argsort(kind="stable")[: effort.runners]]
    if effort.is_often_a_bowl and (found := _in_a_bowl(fine, starts)):
        return found
    if len(ranges) == 2 and not formula.scales:
        # Most of the distance is the curve's height, which a few steps on rough data settle.
        rough = descend(binned(_ROUGH_TERMS), starts, _STEPS_TO_A_HEIGHT, _ROUGH_TOLERANCE)
        starts = rough.coordinates[:_KEPT_AT_A_HEIGHT]
    if effort.runners > 1:
        steps = _STEPS_FOR_EACH_DIFFICULTY * difficulty
        starts = distinct(descend(binned(_COARSE_TERMS), starts, steps, _ROUGH_TOLERANCE))
    return _in_a_bowl(fine, starts) or descend(fine, starts, MOST_STEPS, TOLERANCE)


def has_a_rival(kind: type[Objective], formula: Formula, data: FailureData, best: Array) -> bool:
    """Whether a scan finds a better point than `best`. Only a search in a plane has a scan that is quick."""
    if len(best) != 2 or not formula.scales:
        return False
    points = _scanned(formula.start_ranges(data), _EFFORT[2].scanned)
    losses = kind(formula, data, _COARSE_TERMS).evaluate(np.concatenate([best[None], points]))[0]
    return bool((losses[1:] < losses[0] - _PLAINLY_BETTER).any())


def _scanned(ranges: Array, count: int) -> Array:
    return np.asarray(ranges[:, 0] + even_points(count, len(ranges)) * (ranges[:, 1] - ranges[:, 0]))


def _in_a_bowl(objective: Objective, starts: Array) -> Descent | None:
    """Most optima are reached by bare Newton steps, at half the cost of careful ones."""
    return track(objective, starts, last_step=_LAST_BARE_STEP, may_be_flat=False)


def distinct(descent: Descent) -> Array:
    """The best point, and a few other optima that are close enough to overtake it."""
    losses = descent.losses.tolist()
    rivals = [
        at
        for at in range(1, len(losses))
        if losses[at - 1] + _SAME_OPTIMUM < losses[at] < losses[0] + _OUT_OF_REACH
    ]
    return descent.coordinates[[0, *rivals[:_MOST_RIVALS]]]


@cache
def even_points(count: int, size: int) -> Array:
    """A fixed low-discrepancy set in the unit cube: multiples of the generalised golden ratio.

    That ratio is the root of x^(size + 1) = x + 1.
    """
    ratio = np.roots([1, *[0] * (size - 1), -1, -1]).real.max()
    return np.asarray((0.5 + np.arange(count)[:, None] / ratio ** np.arange(1, size + 1)) % 1)
