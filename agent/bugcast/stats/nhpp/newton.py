"""Newton's method on many starting points at once."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bugcast.stats.model import Array
from bugcast.stats.nhpp.objectives import Objective

COORDINATE_LIMIT = 30.0
FLAT = 2e-3
"""With less curvature than this, a parameter can change e-fold for a thousandth of log-likelihood."""
_LONGEST_STEP, _SHORTEST_STEP = 2.0, 1e-5
_SAFE_STEP = 0.01
"""A step that is shorter than this needs no check that it goes downhill."""
_WIDENING, _NARROWING = 4, 8
"""The factors from a step's length to the next trust radius, after a success and after a failure."""
_MOST_BARE_STEPS = 5
_SHRINKING, _ALWAYS_ALLOWED = 0.8, 0.1
"""A bare step must shrink to this share of the last, or be this short. Others are on their way to a limit."""
_NOISE = 1e-3
"""A loss may rise by this much from one bare step to the next."""

# Each iteration tries all of these steps in one evaluation. A step is Newton's, cut along each
# eigenvector to a share of the trust radius, then shortened as a whole or stretched along the
# flattest eigenvector. Stretching reaches an optimum that is a limit in a few iterations.
_RADIUS_SHARE = np.array([1, 1 / 4, 1 / 16, 1 / 2, 1 / 8, 1, 1])[:, None]
_LENGTH = np.array([1, 1, 1, 1 / 2, 1 / 8, 1, 2])[:, None]
_STRETCH = np.array([1, 1, 1, 1, 1, 4, 1])


@dataclass(frozen=True)
class Descent:
    """Where each start ended, best first."""

    losses: Array
    coordinates: Array
    curvatures: Array
    """The Hessian's eigenvalues, smallest first."""
    directions: Array
    """Its eigenvectors, as columns."""
    settled: np.ndarray[tuple[int], np.dtype[np.bool_]]
    """False where the iterations ran out first."""


class _End(NamedTuple):
    """One row of a descent."""

    loss: float
    coordinates: Array
    curvatures: Array
    directions: Array
    settled: bool


def descend(objective: Objective, starts: Array, iterations: int, tolerance: float) -> Descent:
    """Go downhill from each row until a step would gain less than `tolerance`."""
    here, radii = starts, [_LONGEST_STEP] * len(starts)
    ends: list[_End] = []
    for left in reversed(range(iterations)):
        losses, curvatures, directions, slopes = _lie_of_land(objective, here)
        newton = -slopes / (np.abs(curvatures) + 1e-12)
        # In a bowl, a Newton step gains half of its length times the slope.
        gains = np.vecdot(np.abs(slopes), np.minimum(np.abs(newton), _LONGEST_STEP)) / 2
        rows = [row for row, gain in enumerate(gains.tolist()) if gain > tolerance]
        if len(rows) < len(here):
            # One last step, too small to need checking, doubles the parameters' correct digits.
            is_safe = (curvatures > FLAT) & (np.abs(newton) < _SAFE_STEP)
            last = here + np.vecdot(directions, (newton * is_safe)[:, None])
            done = (row for row in range(len(here)) if row not in rows)
            ends += [_End(losses[row], last[row], curvatures[row], directions[row], True) for row in done]
            if not rows:
                break
        trials, lengths = _trials(here, newton, directions, radii)
        if len(rows) < len(here):
            trials, lengths = trials[rows], lengths[rows]
        tried = objective.evaluate(trials.reshape(-1, here.shape[1]))[0].reshape(len(rows), -1)
        tried = np.where(np.isfinite(tried), tried, np.inf)
        onward, radii = [], []
        for at, (row, best) in enumerate(zip(rows, tried.argmin(axis=1).tolist(), strict=True)):
            loss, taken = tried.item(at, best), lengths.item(at, best)
            if loss < losses[row]:
                point, radius = trials[at, best], _WIDENING * taken
                goes_on = losses[row] - loss > tolerance / 4
            else:
                point, radius, loss = here[row], taken / _NARROWING, losses[row]
                goes_on = taken > _SHORTEST_STEP
            if goes_on and left:
                onward.append(point)
                radii.append(min(radius, _LONGEST_STEP))
            else:
                ends.append(_End(loss, point, curvatures[row], directions[row], not goes_on))
        if not onward:
            break
        here = np.array(onward)
    ends.sort(key=lambda end: end.loss)
    return Descent(*map(np.array, zip(*ends, strict=True)))


def _lie_of_land(objective: Objective, points: Array) -> tuple[list[float], Array, Array, Array]:
    """The loss at each point, the Hessian's eigenvalues and eigenvectors, and the slope along each."""
    losses, gradients, hessians = objective.derivatives(points)
    if not math.isfinite(hessians.sum()):
        rough = ~np.isfinite(hessians.sum(axis=(1, 2)))
        gradients[rough], hessians[rough] = 0, 0
        losses = np.where(np.isfinite(losses), losses, np.inf)
    curvatures, directions = np.linalg.eigh(hessians)
    return losses.tolist(), curvatures, directions, (gradients[:, None] @ directions)[:, 0]


def _trials(points: Array, newton: Array, directions: Array, radii: list[float]) -> tuple[Array, Array]:
    """The points to try from each, and the length of the step to them."""
    reach = np.array(radii)[:, None, None] * _RADIUS_SHARE
    steps = np.minimum(np.maximum(newton[:, None], -reach), reach) * _LENGTH
    steps[..., 0] *= _STRETCH
    trials = points[:, None] + steps @ directions.mT
    return np.minimum(np.maximum(trials, -COORDINATE_LIMIT), COORDINATE_LIMIT), np.abs(steps).max(axis=2)


def track(
    objective: Objective, optima: Array, last_step: float = 0.02, may_be_flat: bool = True
) -> Descent | None:
    """Follow optima that have moved a little, by bare Newton steps. None as soon as that looks unsafe."""
    coordinates, before, allowed = optima, None, 1.0
    for _ in range(_MOST_BARE_STEPS):
        loss, gradient, hessian = objective.derivatives(coordinates)
        if not math.isfinite(hessian.sum()) or (before is not None and (loss > before + _NOISE).any()):
            return None
        curvature, direction = np.linalg.eigh(hessian)
        slope = (gradient[:, None] @ direction)[:, 0]
        step = -slope / np.maximum(curvature, FLAT)
        if min(curvature[:, 0].tolist()) <= FLAT:
            if not may_be_flat:
                return None
            step[(curvature <= FLAT) & (np.abs(slope) < FLAT / 2)] = 0
        longest = max(map(abs, step.ravel().tolist()))
        if longest > allowed:
            return None
        allowed = max(_SHRINKING * longest, _ALWAYS_ALLOWED)
        coordinates, before = coordinates + (direction @ step[..., None])[..., 0], loss
        if longest < last_step:  # The error that is left is about the square of this.
            loss = loss + np.vecdot(slope, step) / 2
            order = loss.argsort(kind="stable")
            settled = np.ones(len(loss), dtype=bool)
            return Descent(loss[order], coordinates[order], curvature[order], direction[order], settled)
    return None
