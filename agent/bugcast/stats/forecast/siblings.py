"""What the other releases of a project say about one of them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bugcast.stats.forecast import by_hand
from bugcast.stats.forecast.misses import misses, per_period, whole_periods
from bugcast.stats.model import Array


@dataclass(frozen=True)
class Siblings:
    """Rates are failures a day. They take little room, whatever the project's size."""

    project_rate: float
    usual_project_rate: float
    project_misses: float
    higher_rate: float
    """Of the releases with a higher version number."""
    held: Mapping[str, float]
    """For each window, how much more slowly than usual the others faded, in logs."""
    is_patch: bool
    """Whether its number is like 2.4.1, and not like 2.4 or 2.4.0."""


class Family:
    """A project's releases. Each array holds failures' ages in days, oldest first, and none is empty."""

    def __init__(self, releases: Mapping[str, Array], project: Array) -> None:
        self._releases, self._project = releases, project

    def siblings_of(self, name: str) -> Siblings | None:
        """A project of one release has none, and nor has one whose other failures are only a few strays."""
        if name not in self._releases or len(self._releases) < 2:
            return None
        if len(self._project) - len(self._releases[name]) < by_hand.ESTABLISHED:
            return None
        weighted, weights = self._all_courses - self._courses[name]
        held = weighted / (weights + by_hand.USUAL_COURSE_COUNTS_AS)
        return Siblings(
            *self._of_the_project,
            higher_rate=self._rates_above.get(_version(name), 0),
            held=dict(zip(by_hand.SIBLING_WINDOWS, held.tolist(), strict=True)),
            is_patch=any(_version(name)[2:3]),
        )

    @cached_property
    def _of_the_project(self) -> tuple[float, float, float]:
        ages, seen = self._project, self._project.max(initial=1)
        fast, usual = (
            _rate(ages, half_life) / (1 - 2 ** (-seen / half_life))
            for half_life in (by_hand.PROJECT_FAST, by_hand.PROJECT_USUAL)
        )
        return fast, usual, misses(per_period(ages), whole_periods(seen), by_hand.USUAL_MISS_OF_ARRIVALS)

    @cached_property
    def _rates_above(self) -> dict[tuple[int, ...], float]:
        above: dict[tuple[int, ...], float] = {}
        so_far = 0.0
        for name in sorted(filter(_version, self._releases), key=_version, reverse=True):
            above.setdefault(_version(name), so_far)
            so_far += _rate(self._releases[name], by_hand.PROJECT_FAST)
        return above

    @cached_property
    def _courses(self) -> dict[str, Array]:
        return {name: _course(ages) for name, ages in self._releases.items()}

    @cached_property
    def _all_courses(self) -> Array:
        return np.asarray(sum(self._courses.values()))


def _version(name: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d{1,18}", name))


def _rate(ages: Array, half_life: float) -> float:
    return float(np.exp2(-ages / half_life).sum() * math.log(2) / half_life)


def _course(ages: Array) -> Array:
    """For each window: the weighted sum of how the release held on, and the sum of the weights.

    It is looked at from several ages. From each, `held` is ln(came / expected), where the expected failures
    are its rate at that age times the window's length and usual fading.
    """
    if len(ages) < by_hand.ESTABLISHED:
        return np.zeros((2, len(by_hand.SIBLING_WINDOWS)))
    thens = ages[by_hand.ESTABLISHED - 1] - np.array(by_hand.SIBLING_AGES)[:, None]
    since, half_life = ages - thens, by_hand.SIBLING_RATE_HALF_LIFE
    weighted = (np.exp2(-np.abs(since) / half_life) * (since >= 0)).sum(axis=1, keepdims=True)
    rates = weighted * math.log(2) / half_life / (1 - np.exp2(-np.maximum(since[:, :1] / half_life, 1)))
    first, last, usual = np.array(list(by_hand.SIBLING_WINDOWS.values())).T
    start, stop = np.maximum(thens - first, 0), np.maximum(thens - last, 0)
    came = np.searchsorted(-ages, -stop, "right") - np.searchsorted(-ages, -start, "right")
    held = np.log((came + by_hand.HALF) / (rates * (start - stop) * np.exp(usual) + by_hand.HALF))
    recency, busyness = np.exp2(-stop / by_hand.SIBLING_MEMORY), rates / (rates + by_hand.BUSY_RATE)
    weights = recency * (start - stop) / (last - first) * busyness**2
    return np.array([(weights * held).sum(axis=0), weights.sum(axis=0)])
