"""When to stop testing: at the least expected cost (Kim 2022), or once a reliability is reached."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bugcast.errors import InputError
from bugcast.stats.fit import Fit, checked_changes
from bugcast.stats.model import Array

CHANGES = (-0.2, -0.1, 0.1, 0.2)
_FURTHEST = 1e4
"""How many times the length of the data a search looks ahead."""
_MOST_DIPS = 8
_COST_ROUNDS, _COST_POINTS = 6, 41
_TARGET_ROUNDS, _TARGET_POINTS = 5, 200
"""Each round lays so many points around the last round's answer, until it has about nine digits."""


@dataclass(frozen=True)
class Costs:
    setup: float
    testing: float
    """For each unit of time."""
    fix: float
    field_failure: float
    """Of failing at all during the mission."""
    mission: float

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not 0 <= value < math.inf:
                raise InputError(f"{name} is {value}; it must be finite and not negative")

    def at(self, fit: Fit, time: ArrayLike) -> Any:
        """The expected cost of releasing at a time."""
        time = np.asarray(time, dtype=float)
        found = fit.mean(time)
        with np.errstate(all="ignore"):
            risk = -np.expm1(np.minimum(found - fit.mean(time + self.mission), 0))
            return self.setup + self.testing * time + self.fix * found + self.field_failure * risk


@dataclass(frozen=True)
class Release:
    time: float
    cost: float
    _problem: tuple[Fit, Costs, float] = field(repr=False, compare=False)

    def sensitivity(self, changes: Sequence[float] = CHANGES) -> dict[str, dict[float, Release | None]]:
        """The optimum when each cost, and then each parameter, changes by each of these shares.

        It is None where the changed parameter gives no valid curve.
        """
        fit, costs, earliest = self._problem
        changes = checked_changes(changes)
        by_cost: dict[str, dict[float, Release | None]] = {
            name: {
                change: cheapest(fit, replace(costs, **{name: value * (1 + change)}), earliest)
                for change in changes
            }
            for name, value in asdict(costs).items()
        }
        return by_cost | fit.sensitivity(lambda varied: cheapest(varied, costs, earliest), changes)


def cheapest(fit: Fit, costs: Costs, earliest: float) -> Release:
    # There may be several minima, and one may be at the very start, so each is refined.
    times = _times(fit, earliest)
    values = np.nan_to_num(costs.at(fit, times), nan=math.inf, posinf=math.inf)
    dips = np.flatnonzero(
        (values <= np.append(math.inf, values[:-1])) & (values <= np.append(values[1:], math.inf))
    )
    dips = dips[np.argsort(values[dips], kind="stable")[:_MOST_DIPS]]
    low, high = times[np.maximum(dips - 1, 0)], times[np.minimum(dips + 1, len(times) - 1)]
    for _ in range(_COST_ROUNDS):
        grid = np.linspace(low, high, _COST_POINTS, axis=1)
        values = np.nan_to_num(costs.at(fit, grid), nan=math.inf, posinf=math.inf)
        rows, best = np.arange(len(grid)), values.argmin(axis=1)
        low, high = grid[rows, np.maximum(best - 1, 0)], grid[rows, np.minimum(best + 1, _COST_POINTS - 1)]
    return Release(float(grid.flat[values.argmin()]), float(values.min()), (fit, costs, earliest))


def time_to_reliability(fit: Fit, target: float, mission: float) -> float | None:
    """The time from which R(mission | t) stays at the target or above. None if it never does."""
    if not 0 < target < 1:
        raise InputError(f"the target is {target:g}; a reliability is between 0 and 1, such as 0.95")
    times = _times(fit, 0)
    for _ in range(_TARGET_ROUNDS):
        with np.errstate(invalid="ignore"):
            short = np.flatnonzero(~(fit.reliability(mission, times) >= target))
        if not len(short):
            return float(times[0])
        if short[-1] == len(times) - 1:
            return None
        times = np.linspace(times[short[-1]], times[short[-1] + 1], _TARGET_POINTS)
    return float(times[-1])


def _times(fit: Fit, earliest: float) -> Array:
    shares = np.union1d(np.linspace(0, 4, 1001), np.geomspace(1e-6, _FURTHEST, 1000))
    return np.asarray(earliest + fit.data.end * shares)
