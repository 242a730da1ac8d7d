"""The failures that follow a release's launch, from how its predecessors fared. docs/escapes.md explains it.

The functions of the level take arrays whose last axis is the predecessors, so that its constants are learnt
on these very formulas.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from bugcast.stats.forecast import by_hand
from bugcast.stats.forecast.by_hand import FIRST_DAYS
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.model import Array

BANDS = np.array([0, 7, 14, FIRST_DAYS, 56, 112, 224, 448, 3650.0])
"""The edges of the days after shipping, between which the rate is constant."""
_NODES = np.linspace(-4, 4, 25)
_NODE_SHARES = special.softmax(-(by_hand.LAUNCH_TAILS + 1) / 2 * np.log1p(_NODES**2 / by_hand.LAUNCH_TAILS))
"""Student's t."""


class Runup(NamedTuple):
    """How a release stood at some time before it shipped."""

    recent: Any
    """Its failures in the last `RECENT_DAYS`."""
    total: Any
    is_patch: Any


class Level(NamedTuple):
    """The log of the expected failures in the first days is centre + spread * t."""

    centre: Any
    spread: Any
    credibility: Any
    """The weight of the predecessors, against what is usual in a project of this size."""
    likeness: Any
    """The weight of each predecessor."""


def level_of(
    weights: Mapping[str, float], own: Runup, traffic: Any, theirs: Runup, escaped: Array, places: Array
) -> Level:
    """The level is usual + credibility * (mean - usual), all in logs.

    `usual` is what escapes from such a release in a project of this size. `mean` is what escaped from the
    predecessors, each adjusted for how busy it was, and weighted by its likeness. `variance` is that of one
    more release about their mean, and `number` is how many predecessors their weights amount to.

    `places` says how many later predecessors each has of its own kind. An infinite one is left out.
    """
    unlike = np.abs(log_of(theirs.total) - log_of(own.total)[..., None])
    other_kind = theirs.is_patch != np.asarray(own.is_patch)[..., None]
    likeness = np.exp(
        -weights["age"] * places - weights["other_kind"] * other_kind - weights["other_size"] * unlike
    )
    evidence = likeness.sum(axis=-1)
    shares = likeness / evidence[..., None]
    adjusted = log_of(escaped) + weights["busier"] * (log_of(own.recent)[..., None] - log_of(theirs.recent))
    mean, number = (shares * adjusted).sum(axis=-1), 1 / (shares**2).sum(axis=-1)
    squares = number * (shares * (adjusted - mean[..., None]) ** 2).sum(axis=-1)
    scatter = (weights["sureness"] * weights["scatter"] + squares) / (weights["sureness"] + number - 1)
    variance = scatter * (1 + 1 / evidence)
    usual = (
        weights["one"]
        + weights["recent"] * log_of(own.recent)
        + weights["traffic"] * log_of(traffic)
        + weights["patch"] * own.is_patch
    )
    # Predecessors that agree on something far from the usual show that the usual does not hold here.
    doubt = 1 - weights["most_trust"] / (1 + variance / weights["unusual"])
    credibility = 1 - doubt / (1 + (mean - usual) ** 2 / (by_hand.FAR * variance))
    conflict = credibility * (1 - credibility) * (mean - usual) ** 2
    spread = np.sqrt(weights["width"] * credibility * variance + weights["conflict"] * conflict)
    return Level(usual + credibility * (mean - usual), spread, credibility, likeness)


def log_of(count: Any) -> Any:
    return np.log(np.asarray(count) + by_hand.HALF)


def levels_about(level: Level) -> Array:
    """The expected failures in the first days, at each node."""
    return np.asarray(
        np.exp(np.asarray(level.centre)[..., None] + np.asarray(level.spread)[..., None] * _NODES)
    )


def log_chances(count: Any, means: Array) -> Array:
    """At each node: the log of its share and of the chance of this count, but for a constant."""
    means = np.maximum(means, 1e-12)
    return np.asarray(
        np.log(_NODE_SHARES)
        + count * np.log(means)
        - (count + by_hand.LAUNCH_SHAPE) * np.log(means + by_hand.LAUNCH_SHAPE)
    )


def course_of(usual: Array, counts: Array, seen: Array, likeness: Array) -> Array:
    """The failures by each edge of the bands, in multiples of those in the first days.

    `counts` and `seen` have a row for each predecessor: its failures in each band, and the days seen of it.
    """
    first = counts[:, BANDS[1:] <= FIRST_DAYS].sum(axis=1) + by_hand.HALF
    lengths = np.diff(BANDS)
    due = (likeness * first) @ (seen * usual)
    rates = (
        usual * (likeness @ counts + by_hand.USUAL_LAUNCH_COUNTS_AS) / (due + by_hand.USUAL_LAUNCH_COUNTS_AS)
    )
    totals = np.append(0, np.cumsum(rates * lengths))
    return np.asarray(totals / np.interp(FIRST_DAYS, BANDS, totals))


@dataclass(frozen=True, eq=False)
class Launch:
    """A mixture of levels, each of which scales one course. Times are days from now."""

    starts: float
    """It is negative for a release that has shipped."""
    level: Level
    course: Array
    shares: Array

    @staticmethod
    def of(starts: float, level: Level, course: Array) -> Launch:
        return Launch(starts, level, course, _NODE_SHARES)

    def first(self, length: float) -> Counts:
        """The failures in so many days after shipping."""
        return self._counts(float(np.interp(length, BANDS, self.course)))

    def within(self, length: float) -> Counts:
        """Its failures from now on."""
        return self._counts(float(self.course_by(np.array([length]))[0]))

    def course_by(self, times: Array) -> Array:
        """The failures from now up to each time, in multiples of the level."""
        so_far, by_then = (np.interp(days - self.starts, BANDS, self.course) for days in (0, times))
        return np.asarray(by_then - so_far)

    def after_seeing(self, count: int) -> Launch:
        """For a release that has shipped, and has had so many failures since."""
        shares = special.softmax(log_chances(count, self.first(-self.starts).means))
        return replace(self, shares=shares)

    def _counts(self, multiple: float) -> Counts:
        return Counts(
            self.shares,
            levels_about(self.level) * multiple,
            np.full(len(_NODES), float(by_hand.LAUNCH_SHAPE)),
        )
