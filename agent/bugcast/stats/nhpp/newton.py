"""Newton's method on many starting points at once."""

import math
from dataclasses import dataclass

import numpy as np

from bugcast.stats.model import Array
from bugcast.stats.nhpp.objectives import Objective

COORDINATE_LIMIT = 30.0
FLAT = 2e-3
"""With less curvature than this, a parameter can change e-fold for a thousandth of log-likelihood."""
_LONGEST_STEP = 2.0

# Each iteration tries all of these steps in one evaluation. A step is Newton's, cut along each
# eigenvector to a share of the trust radius, then shortened as a whole or stretched along the
# flattest eigenvector. Stretching reaches an optimum that is a limit in a few iterations.
_RADIUS_SHARE = np.array([1, 1 / 4, 1 / 16, 1 / 2, 1 / 8, 1, 1])[:, None]
_LENGTH = np.array([1, 1, 1, 1 / 2, 1 / 8, 1, 2])[:, None]
_STRETCH = np.array([1, 1, 1, 1, 1, 4, 1])


@dataclass(frozen=True)
class Descent:
    """Where each start ended, best first."""

    coordinates: Array
    losses: Array
    curvatures: Array
    """The Hessian's eigenvalues, smallest first."""
    directions: Array
    """Its eigenvectors, as columns."""
    settled: np.ndarray[tuple[int], np.dtype[np.bool_]]
    """False where the iterations ran out first."""


def descend(objective: Objective, starts: Array, iterations: int, tolerance: float) -> Descent:
    """Go downhill from each row until a step would gain less than `tolerance`."""
    rows, size = starts.shape
    coordinates, losses = starts.copy(), np.full(rows, np.inf)
    curvatures, directions = np.zeros((rows, size)), np.zeros((rows, size, size))
    radii = np.full(rows, _LONGEST_STEP)
    moving = np.arange(rows)
    for _ in range(iterations):
        here = coordinates[moving]
        loss, gradient, hessian = objective.derivatives(here)
        rough = ~np.isfinite(hessian.sum(axis=(1, 2)))
        if rough.any():
            gradient[rough], hessian[rough] = 0, 0
            loss = np.where(np.isfinite(loss), loss, np.inf)
        curvature, direction = np.linalg.eigh(hessian)
        losses[moving], curvatures[moving], directions[moving] = loss, curvature, direction

        slope = (gradient[:, None] @ direction)[:, 0]
        newton = -slope / (np.abs(curvature) + 1e-12)
        promising = np.vecdot(np.abs(slope), np.minimum(np.abs(newton), _LONGEST_STEP)) > 2 * tolerance
        if not promising.all():
            # One last step, too small to need checking, doubles the parameters' correct digits.
            last = newton * ((curvature > FLAT) & (np.abs(newton) < 0.01) & ~promising[:, None])
            coordinates[moving] += (direction @ last[..., None])[..., 0]
            moving, here, loss = moving[promising], here[promising], loss[promising]
            newton, direction = newton[promising], direction[promising]
            if not len(moving):
                break

        reach = radii[moving, None, None] * _RADIUS_SHARE
        steps = np.minimum(np.maximum(newton[:, None], -reach), reach) * _LENGTH
        steps[..., 0] *= _STRETCH
        trials = here[:, None] + steps @ direction.mT
        trials = np.minimum(np.maximum(trials, -COORDINATE_LIMIT), COORDINATE_LIMIT)
        tried = objective.evaluate(trials.reshape(-1, size))[0].reshape(len(moving), -1)
        tried = np.where(np.isfinite(tried), tried, np.inf)
        chosen = np.arange(len(moving)), tried.argmin(axis=1)
        gain = loss - tried[chosen]
        better = gain > 0
        coordinates[moving[better]], losses[moving[better]] = trials[chosen][better], tried[chosen][better]

        taken = np.abs(steps[chosen]).max(axis=1)
        radii[moving] = np.minimum(np.where(better, 4 * taken, taken / 8), _LONGEST_STEP)
        moving = moving[np.where(better, gain > tolerance / 4, taken > 1e-5)]
        if not len(moving):
            break
    settled = np.ones(rows, dtype=bool)
    settled[moving] = False
    order = np.argsort(losses, kind="stable")
    return Descent(coordinates[order], losses[order], curvatures[order], directions[order], settled[order])


def track(
    objective: Objective, optima: Array, last_step: float = 0.02, may_be_flat: bool = True
) -> Descent | None:
    """Follow optima that have moved a little, by bare Newton steps. None as soon as that looks unsafe."""
    coordinates, before, allowed = optima, None, 1.0
    for _ in range(5):
        loss, gradient, hessian = objective.derivatives(coordinates)
        if not math.isfinite(hessian.sum()) or (before is not None and (loss > before + 1e-3).any()):
            return None
        curvature, direction = np.linalg.eigh(hessian)
        slope = (gradient[:, None] @ direction)[:, 0]
        step = -slope / np.maximum(curvature, FLAT)
        if curvature.min() <= FLAT:
            if not may_be_flat:
                return None
            step[(curvature <= FLAT) & (np.abs(slope) < FLAT / 2)] = 0
        longest = np.abs(step).max()
        if longest > allowed:
            return None
        allowed = max(0.8 * longest, 0.1)  # Steps that do not shrink are on their way to a limit.
        coordinates, before = coordinates + (direction @ step[..., None])[..., 0], loss
        if longest < last_step:  # The error that is left is about the square of this.
            loss = loss + np.vecdot(slope, step) / 2
            order = loss.argsort(kind="stable")
            settled = np.ones(len(loss), dtype=bool)
            return Descent(coordinates[order], loss[order], curvature[order], direction[order], settled)
    return None
