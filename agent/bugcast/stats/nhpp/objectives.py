"""What the search minimises. Both objectives are in units of log-likelihood."""

import math
from functools import cache
from itertools import combinations
from typing import Any, Protocol

import numpy as np

from bugcast.stats.data import FailureData
from bugcast.stats.model import Array
from bugcast.stats.nhpp import evidence
from bugcast.stats.nhpp.formula import Formula

# Where the optimum is a limit, the scale grows without end. A soft wall keeps it within a double,
# and keeps the rest of the formula clear of the subnormal numbers that fake a good likelihood.
LOG_SCALE_WALL = 650.0
WALL_THICKNESS = 50
_WALL_SOFTNESS = 30
"""A log of the scale that is so far into the wall costs one unit of log-likelihood."""
_STEP = 1e-4


class Objective(Protocol):
    def __init__(self, formula: Formula, data: FailureData, limit: int) -> None: ...

    def evaluate(self, coordinates: Array) -> tuple[Array, Array]:
        """For each row, the loss (NaN where the formula is not valid) and the log of the best scale."""

    def derivatives(self, coordinates: Array) -> tuple[Array, Array, Array]:
        """For each row, the loss, its gradient and its Hessian."""


class Likelihood:
    """Minus the log-likelihood, with the scale profiled out."""

    def __init__(self, formula: Formula, data: FailureData, limit: int) -> None:
        self._formula, self._data, self._failures = formula, data, data.failures
        self._events = evidence.events(data, limit)

    def log_likelihood(self, values: dict[str, Any], log_scale: Any = None) -> tuple[Array, Array]:
        """The log-likelihood at a given scale, or else at the best one; and that scale."""
        events, formula, failures = self._events, self._formula, self._failures
        log_mean = _rows(formula.log_mean(events.edges, **values))
        at_end, total = log_mean[:, -1], events.constant
        if log_scale is None and formula.scales:
            log_scale = math.log(failures) - at_end
            total = total - failures + failures * log_scale
        else:
            log_scale = np.zeros(len(at_end)) if log_scale is None else log_scale
            total = total + failures * log_scale - np.exp(log_scale + at_end)
        if len(events.times):
            total = total + formula.log_intensity(events.times, **values) @ events.weights
        if len(events.counts):
            upper, lower = log_mean.take(events.uppers, 1), log_mean.take(events.uppers - 1, 1)
            if events.uppers[0] == 0:
                lower[:, 0] = -np.inf  # The first interval gets the whole of m, even if m(0) > 0.
            total = total + (upper + np.log(-np.expm1(lower - upper))) @ events.counts
        return total, log_scale

    def evaluate(self, coordinates: Array) -> tuple[Array, Array]:
        values = self._formula.values(coordinates, self._data)
        log_likelihood, log_scale = self.log_likelihood(values)
        if log_scale.max() < LOG_SCALE_WALL:
            return -log_likelihood, log_scale
        return _wall(log_scale) ** 2 - log_likelihood, log_scale

    def derivatives(self, coordinates: Array) -> tuple[Array, Array, Array]:
        rows, size = coordinates.shape
        offsets, to_gradient, to_hessian = _stencil(size)
        losses = self.evaluate((coordinates[:, None] + offsets).reshape(-1, size))[0].reshape(rows, -1)
        changes = losses - losses[:, :1]
        return losses[:, 0], changes @ to_gradient, (changes @ to_hessian).reshape(rows, size, size)


class Squares:
    """n/2 times the log of the sum of squared errors, with the scale solved for."""

    def __init__(self, formula: Formula, data: FailureData, limit: int) -> None:
        self._formula, self._data = formula, data
        points = evidence.points(data, limit)
        self._times, self._roots = points.times, np.sqrt(points.weights)
        self._observed = self._roots * points.failures
        self._size = len(points.times)
        self._floor = 1e-14 * (self._observed @ self._observed)  # A perfect fit must have a finite loss.

    def evaluate(self, coordinates: Array) -> tuple[Array, Array]:
        errors, log_scale = self._errors(coordinates)
        return self._size / 2 * np.log(self._sum_of_squares(errors)), log_scale

    def derivatives(self, coordinates: Array) -> tuple[Array, Array, Array]:
        """The Hessian is Gauss and Newton's, which needs only first differences."""
        rows, size = coordinates.shape
        offsets = _stencil(size)[0][: 2 * size + 1]
        errors = self._errors((coordinates[:, None] + offsets).reshape(-1, size))[0]
        errors = errors.reshape(rows, len(offsets), -1)
        jacobian = (errors[:, 1 : size + 1] - errors[:, size + 1 :]) / (2 * _STEP)
        total = self._sum_of_squares(errors[:, 0])
        factor = (self._size / total)[:, None]
        gradient = factor * (jacobian @ errors[:, 0, :, None])[..., 0]
        return self._size / 2 * np.log(total), gradient, factor[..., None] * (jacobian @ jacobian.mT)

    def _sum_of_squares(self, errors: Array) -> Array:
        return np.asarray(np.vecdot(errors, errors) + self._floor)

    def _errors(self, coordinates: Array) -> tuple[Array, Array]:
        values = self._formula.values(coordinates, self._data)
        log_mean = _rows(self._formula.log_mean(self._times, **values))
        if not self._formula.scales:
            return self._roots * np.exp(log_mean) - self._observed, np.zeros(len(log_mean))
        shape = self._roots * np.exp(log_mean - log_mean[:, -1:])
        factor = (shape @ self._observed) / np.vecdot(shape, shape)
        log_scale = np.log(factor) - log_mean[:, -1]
        errors = factor[:, None] * shape - self._observed
        return np.column_stack([errors, _wall(log_scale)]), log_scale


def _rows(values: Array) -> Array:
    return values if values.ndim == 2 else values[None]


def _wall(log_scale: Array) -> Array:
    """A fake likelihood can outbid any soft wall, so a hard one stands behind it."""
    depth = np.maximum(log_scale - LOG_SCALE_WALL, 0)
    return np.where(depth < WALL_THICKNESS, depth / _WALL_SOFTNESS, np.inf)


@cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    """Central differences: the offsets, and the matrices that turn losses into derivatives."""
    axes = np.eye(size)
    pairs = list(combinations(range(size), 2))
    diagonals = np.array([axes[i] + axes[j] for i, j in pairs]).reshape(len(pairs), size)
    offsets = np.vstack([np.zeros((1, size)), axes, -axes, diagonals, -diagonals])
    gradient = np.zeros((len(offsets), size))
    gradient[1 : 2 * size + 1] = offsets[1 : 2 * size + 1] / 2
    hessian = np.zeros((len(offsets), size, size))
    for i in range(size):
        hessian[[1 + i, 1 + size + i], i, i] = 1
    for index, (i, j) in enumerate(pairs):
        mixed = -(hessian[:, i, i] + hessian[:, j, j]) / 2
        mixed[[1 + 2 * size + index, 1 + 2 * size + len(pairs) + index]] = 0.5
        hessian[:, i, j] = hessian[:, j, i] = mixed
    return offsets * _STEP, gradient / _STEP, hessian.reshape(len(offsets), -1) / _STEP**2
