"""The open bugs in each future: those of today that survive, and those that arrive and survive."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bugcast.stats.forecast.closings import time_in_bands
from bugcast.stats.forecast.distribution import Sampled
from bugcast.stats.model import Array

LUCKS = np.linspace(-3.3, 3.3, 45)
"""Futures are grouped at these values of the normal variable that sets their pace."""
_FINE_AGES = np.append(0, np.geomspace(0.02, 20_000, 160))


@dataclass(frozen=True, eq=False)
class Backlog:
    """How many bugs are open: a row for each future, and a column for each time."""

    times: Array
    old: Array
    """Those that are open today."""
    new: Array

    def __add__(self, other: Backlog) -> Backlog:
        return Backlog(self.times, self.old + other.old, self.new + other.new)

    def at(self, time: float) -> Sampled:
        """Between two steps it is a blend of both, and beyond the last it stays as it is there."""
        place = float(np.interp(time, self.times, np.arange(len(self.times))))
        before = min(int(place), len(self.times) - 2)
        counts = (self.old + self.new)[:, before : before + 2]
        return Sampled.of(counts, np.array([1 - (place - before), place - before]))


@dataclass(frozen=True, eq=False)
class Paces:
    """The factor on the hazard in each group of futures, and the group of each future."""

    of_old: Array
    of_new: Array
    groups: np.ndarray


def draw_backlog(
    times: Array, ages: Array, arriving: Array, hazard: Array, paces: Paces, random: np.random.Generator
) -> Backlog:
    """`ages` are those of the open bugs, and `arriving` is what each future expects in each step."""
    old = _old_survivors(times, ages, hazard, paces.of_old)[paces.groups]
    new, entering = np.zeros((2, len(arriving), len(times)))
    survival = _new_survival(times, hazard, paces.of_new)
    for group in np.unique(paces.groups):
        chosen = paces.groups == group
        new[chosen] = arriving[chosen] @ survival[group]
        entering[chosen, 1:] = arriving[chosen] * survival[group].diagonal(1)
    return Backlog(
        times,
        _counted(old, np.zeros_like(old), len(ages), random),
        _counted(new, entering, 0, random),
    )


def _old_survivors(times: Array, ages: Array, hazard: Array, paces: Array) -> Array:
    """For each pace, how many are expected to be left at each time."""
    groups, counts = np.unique(np.round(6 * np.log1p(ages)), return_counts=True)
    typical = np.expm1(groups / 6)[:, None]
    faced = (time_in_bands(typical + times) - time_in_bands(typical)) @ hazard
    return np.asarray(counts @ np.exp(-paces[:, None, None] * faced))


def _new_survival(times: Array, hazard: Array, paces: Array) -> Array:
    """For each pace, the share of each step's arrivals that is open at each time."""
    left = np.exp(-np.outer(paces, time_in_bands(_FINE_AGES) @ hazard))
    lived = np.cumsum(
        np.pad((left[:, 1:] + left[:, :-1]) / 2 * np.diff(_FINE_AGES), ((0, 0), (1, 0))), axis=1
    )
    since = np.maximum(times - times[:, None], 0)
    so_far = np.array([np.interp(since, _FINE_AGES, row) for row in lived])
    return np.asarray(-np.diff(so_far, axis=1) / np.diff(times)[:, None]).clip(0, 1)


def _counted(expected: Array, entering: Array, start: int, random: np.random.Generator) -> Array:
    """Whole bugs with those expectations: in each step some stay, and some come in."""
    staying = ((expected - entering)[:, 1:] / np.maximum(expected[:, :-1], 1e-300)).clip(0, 1)
    counts = random.poisson(np.minimum(entering, 1e12))
    counts[:, 0] = start
    for step in range(1, counts.shape[1]):
        counts[:, step] += random.binomial(counts[:, step - 1], staying[:, step - 1])
    return counts.astype(float)
