"""The open bugs in each future: those of today that survive, and those that arrive and survive."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bugcast.stats.forecast.closings import time_in_bands
from bugcast.stats.forecast.distribution import Sampled
from bugcast.stats.model import Array

LUCKS = np.linspace(-3.3, 3.3, 45)
"""Futures are grouped at these values of the normal variable that sets their pace."""
WIDEST_PACE = 8
"""In logs. Beyond it, every bug is closed at once, or none ever is."""
_GROUPS_IN_AN_E_FOLD = 6
"""Today's open bugs are grouped by the log of their age, so that their number does not set the cost."""
_FINE_AGES = np.append(0, np.geomspace(0.02, 20_000, 160))
_FINE_BANDS = time_in_bands(_FINE_AGES)


@dataclass(frozen=True, eq=False)
class Backlog:
    """How many bugs are open: a row for each future, and a column for each time."""

    times: Array
    old: np.ndarray
    """Those that are open today."""
    new: np.ndarray

    def first(self, count: int) -> Backlog:
        return Backlog(self.times[:count], self.old[:, :count], self.new[:, :count])

    def at(self, time: float) -> Sampled:
        """Between two steps it is a blend of both, and beyond the last it stays as it is there."""
        place = float(np.interp(time, self.times, np.arange(len(self.times))))
        before = min(int(place), len(self.times) - 2)
        counts = self.old[:, before : before + 2] + self.new[:, before : before + 2]
        return Sampled.of(counts, np.array([1 - (place - before), place - before]))


@dataclass(frozen=True, eq=False)
class Paces:
    """The factor on the hazard in each group of futures, and the group of each future."""

    of_old: Array
    of_new: Array
    groups: np.ndarray

    @cached_property
    def members(self) -> dict[int, np.ndarray]:
        return {group: np.flatnonzero(self.groups == group) for group in np.unique(self.groups).tolist()}


@dataclass(frozen=True, eq=False)
class Flows:
    """For each future and step: the shares of old and new bugs that stay open, and the new that come in."""

    old_staying: Array
    new_staying: Array
    entering: Array

    def take_over(self, futures: np.ndarray, other: Flows) -> None:
        """Puts the other's rows in the place of these futures'."""
        self.old_staying[futures] = other.old_staying
        self.new_staying[futures] = other.new_staying
        self.entering[futures] = other.entering


def flows_by_age(times: Array, ages: Array, arriving: Array, hazard: Array, paces: Paces) -> Flows:
    """`ages` are those of the open bugs, and `arriving` is what each future expects in each step."""
    old = _old_survivors(times, ages, hazard, paces.of_old)
    new, survival = np.zeros((len(arriving), len(times))), _new_survival(times, hazard, paces.of_new)
    for group, members in paces.members.items():
        new[members] = arriving.take(members, 0) @ survival[group]
    entering = arriving * survival.diagonal(1, 1, 2)[paces.groups]
    return Flows(
        _ratio(old[:, 1:], old[:, :-1])[paces.groups], _ratio(new[:, 1:] - entering, new[:, :-1]), entering
    )


def flows_in_a_queue(times: Array, arriving: Array, hazards: Array) -> Flows:
    faced = hazards * np.diff(times)
    staying = np.exp(-faced)
    return Flows(staying, staying, arriving * special.exprel(-faced))


def draw_backlog(times: Array, open_now: int, flows: Flows, random: np.random.Generator) -> Backlog:
    """Whole bugs, of which in each step some stay and some come in."""
    old, new = np.zeros((2, len(times), len(flows.entering)), dtype=int)
    old[0] = open_now
    # All is drawn in order of time, so that fewer steps give the start of the same futures.
    columns = (np.ascontiguousarray(one.T) for one in (flows.old_staying, flows.new_staying, flows.entering))
    for step, (old_staying, new_staying, entering) in enumerate(zip(*columns, strict=True)):
        old[step + 1] = random.binomial(old[step], old_staying)
        new[step + 1] = random.binomial(new[step], new_staying) + random.poisson(np.minimum(entering, 1e12))
    return Backlog(times, old.T, new.T)


def _old_survivors(times: Array, ages: Array, hazard: Array, paces: Array) -> Array:
    """For each pace, how many are expected to be left at each time."""
    groups, counts = np.unique(np.round(_GROUPS_IN_AN_E_FOLD * np.log1p(ages)), return_counts=True)
    typical = np.expm1(groups / _GROUPS_IN_AN_E_FOLD)[:, None]
    faced = (time_in_bands(typical + times) - time_in_bands(typical)) @ hazard
    return np.asarray(counts @ np.exp(-paces[:, None, None] * faced))


def _new_survival(times: Array, hazard: Array, paces: Array) -> Array:
    """For each pace, the share of each step's arrivals that is open at each time.

    With L(a) the integral of the chance to be open up to age a, that is (L(t - start) - L(t - end)) / length.
    """
    left = np.exp(-np.outer(paces, _FINE_BANDS @ hazard))
    lived = np.zeros(left.shape)
    np.cumsum((left[:, 1:] + left[:, :-1]) * (np.diff(_FINE_AGES) / 2), axis=1, out=lived[:, 1:])
    below, part, places = _gaps_on_fine_ages(times)
    so_far = (lived[:, below] * (1 - part) + lived[:, below + 1] * part).take(places, 1)
    shares = so_far[:, :-1] - so_far[:, 1:]
    shares /= np.diff(times)[:, None]
    return np.asarray(shares.clip(0, 1, out=shares))


def _gaps_on_fine_ages(times: Array) -> tuple[np.ndarray, Array, np.ndarray]:
    """Where each distinct gap between two times lies among the fine ages, and which gap each pair has."""
    since = np.maximum(times - times[:, None], 0)
    distinct, places = np.unique(since, return_inverse=True)
    among = np.interp(distinct, _FINE_AGES, np.arange(len(_FINE_AGES)))
    below = np.minimum(among.astype(int), len(_FINE_AGES) - 2)
    return below, among - below, places.reshape(since.shape)


def _ratio(part: Array, whole: Array) -> Array:
    return np.asarray(np.minimum(np.maximum(part, 0), whole) / np.maximum(whole, 1e-300))
