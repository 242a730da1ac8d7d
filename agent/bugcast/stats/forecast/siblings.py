"""What the other releases of a project say about one of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bugcast.stats.model import Array

_FAST, _SLOW, _USUAL = 14, 56, 112
"""The half-lives of moving averages, in days."""
_ESTABLISHED = 10
"""A release's age counts from this failure, since its first few may be strays from long before."""
_AGES = np.array([0, 14, 28, 56, 84, 126, 182, 266, 364, 546, 728, 1092.0])
_WINDOWS = np.array([0, 56, 182, 364, 728.0])
_USUAL_COURSE = np.array([-0.3, -0.9, -1.8, -2.8])
"""The log of the rate in each window over the rate before, about which a project's own course is measured."""
_HISTORY_HALF_LIFE = 730


@dataclass(frozen=True)
class Siblings:
    """Rates are failures a day. They take little room, whatever the project's size."""

    project_rate: float
    usual_project_rate: float
    newer_rate: float
    """Of the releases whose first failure came after a quarter of this one's."""
    later_rate: float
    """Of the releases whose median failure came after this one's."""
    higher_rate: float
    """Of the releases with a higher version number."""
    lower_rate: float
    turnover: float
    """How the project's releases have lately gone on: failures in eight weeks, over the rate before them."""
    course: tuple[float, ...]
    """How much more slowly than usual the others faded from this one's age, in logs, for each window."""
    lifelong_course: tuple[float, ...]
    """The same, from any age at which they were busy."""
    is_patch: bool
    """Whether its number is like 2.4.1, and not like 2.4 or 2.4.0."""


class Family:
    """A project's releases. Each array holds failures' ages in days, oldest first, and none is empty."""

    def __init__(self, releases: Mapping[str, Array], project: Array) -> None:
        self._releases, self._project = releases, project

    def siblings_of(self, name: str) -> Siblings | None:
        """A project of one release has none."""
        if name not in self._releases or len(self._releases) < 2:
            return None
        at, age = self._places[name], self._releases[name][:_ESTABLISHED][-1]
        fast, slow, first, quarter, median, rank = self._columns
        courses, evidence = self._courses
        others = evidence * (np.arange(len(fast)) != at)[:, None, None]
        at_this_age = np.array([np.interp(age, _AGES, row) for row in np.eye(len(_AGES))])
        return Siblings(
            *self._project_rates,
            newer_rate=float(fast[first < quarter[at]].sum()),
            later_rate=float(slow[median < median[at]].sum()),
            higher_rate=float(fast[rank > rank[at]].sum()),
            lower_rate=float(fast[rank < rank[at]].sum()),
            turnover=self._turnover,
            course=_shrunk_mean(courses, others * at_this_age[:, None]),
            lifelong_course=_shrunk_mean(courses, others / 4),
            is_patch=any(_version(name)[2:3]),
        )

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self._releases)}

    @cached_property
    def _columns(self) -> Array:
        ranks = {version: rank for rank, version in enumerate(sorted(set(map(_version, self._releases))))}
        rows = [
            (
                _rate(ages, _FAST),
                _rate(ages, _SLOW),
                *ages[[0, len(ages) // 4, len(ages) // 2]],
                ranks[_version(name)] if _version(name) else np.nan,
            )
            for name, ages in self._releases.items()
        ]
        return np.array(rows).T

    @cached_property
    def _courses(self) -> Array:
        return np.array([_course(ages) for ages in self._releases.values()]).swapaxes(0, 1)

    @cached_property
    def _project_rates(self) -> tuple[float, float]:
        seen = self._project.max(initial=1)
        fast, usual = (
            _rate(self._project, life) / -np.expm1(-np.log(2) * seen / life) for life in (_FAST, _USUAL)
        )
        return fast, usual

    @cached_property
    def _turnover(self) -> float:
        came, expected = np.sum([_going_on(ages) for ages in self._releases.values()], axis=0)
        return float((came + 7) / (expected + 10))  # With no history, it is the usual 0.7.


def _version(name: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d{1,18}", name))


def _rate(ages: Array, half_life: float) -> float:
    return float(np.exp2(-ages / half_life).sum() * np.log(2) / half_life)


def _shrunk_mean(courses: Array, weights: Array) -> tuple[float, ...]:
    """The usual course counts as half a release, so one sibling already says much."""
    return tuple(((courses * weights).sum(axis=(0, 1)) / (weights.sum(axis=(0, 1)) + 0.5)).tolist())


def _course(ages: Array) -> tuple[Array, Array]:
    """For each age and each window after it: how the release went on, and how much that tells."""
    if len(ages) < _ESTABLISHED:
        nothing = np.zeros((len(_AGES), len(_WINDOWS) - 1))
        return nothing, nothing
    thens = ages[_ESTABLISHED - 1] - _AGES
    since, decay = ages - thens[:, None], np.log(2) / 28
    weighted = (np.exp(-decay * np.abs(since)) * (since >= 0)).sum(axis=1)
    rates = decay * weighted / -np.expm1(-decay * np.maximum(since[:, 0], 28))
    edges = np.maximum(thens[:, None] - _WINDOWS, 0)
    came, seen = np.diff(np.searchsorted(-ages, -edges, side="right")), -np.diff(edges)
    steady = rates[:, None] * seen
    course = np.log((came + 0.5) / (steady * np.exp(_USUAL_COURSE) + 0.5))
    recency = np.exp2(-edges[:, 1:] / _HISTORY_HALF_LIFE)
    return course, recency * seen / np.diff(_WINDOWS) * (rates / (rates + 0.2))[:, None] ** 2


def _going_on(ages: Array) -> tuple[float, float]:
    """The failures that came in the last eight periods, and those that the rate before each implied."""
    came = expected = 0.0
    for back in range(1, 9):
        then = ages - back * _SLOW
        before = then[then > 0]
        if len(before) < _ESTABLISHED:
            break
        decay = 2 * np.log(2) / _SLOW
        rate = decay * np.exp(-decay * before).sum() / -np.expm1(-decay * before[0])
        expected += 0.85**back * rate * _SLOW
        came += 0.85**back * np.count_nonzero((then <= 0) & (then > -_SLOW))
    return came, expected
