"""Distributions of a count: a mixture of negative binomials, and one that is known from samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bugcast.errors import InputError
from bugcast.stats.model import Array

_LARGEST_COUNT = 2.0**52
"""Up to here, a double holds the sum of two counts exactly."""


@dataclass(frozen=True, eq=False)
class Counts:
    shares: Array
    means: Array
    sizes: Array
    """The variance of each part is mean + mean² / size."""

    @property
    def mean(self) -> float:
        return float(self.shares @ self.means)

    def at_most(self, count: ArrayLike) -> Any:
        counts = np.floor(np.asarray(count, dtype=float))[..., None]
        below = special.betainc(self.sizes, np.maximum(counts, 0) + 1, self.sizes / (self.sizes + self.means))
        return np.minimum((below * (counts >= 0)) @ self.shares, 1)

    def quantile(self, level: ArrayLike) -> Any:
        levels = checked_levels(level)
        # By Markov's inequality the answer is at most `high`; halve the range until one count is left.
        low, high = np.zeros(levels.shape), np.ceil(np.minimum(self.mean / (1 - levels), _LARGEST_COUNT))
        while (low < high).any():
            middle = (low + high) // 2
            enough = self.at_most(middle) >= levels
            low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
        return high.astype(int)[()]

    def drawn(self, chances: Array, others: Array) -> Array:
        """An expected count for each pair of uniform numbers."""
        parts = np.searchsorted(np.cumsum(self.shares)[:-1], chances)
        return np.asarray(
            self.means[parts] * special.gammaincinv(self.sizes[parts], others) / self.sizes[parts]
        )

    def __add__(self, other: Counts) -> Counts:
        """The sum of independent counts. Each pair of parts is matched in its mean and its variance."""
        means = np.add.outer(self.means, other.means) + 1e-12
        excess = np.add.outer(self.means**2 / self.sizes, other.means**2 / other.sizes) + 1e-30
        return Counts(np.outer(self.shares, other.shares).ravel(), means.ravel(), (means**2 / excess).ravel())

    def thinned(self, share: float, doubt: float = 0) -> Counts:
        """With the rate scaled by a factor whose squared coefficient of variation is `doubt`."""
        return Counts(self.shares, self.means * share, 1 / ((1 + 1 / self.sizes) * (1 + doubt) - 1))


@dataclass(frozen=True, eq=False)
class Sampled:
    """A distribution that is known from the counts in many futures."""

    counts: Array
    """In rising order."""
    chances: Array
    """Of each count or less."""

    @staticmethod
    def of(counts: Array, weights: Array) -> Sampled:
        """Each column of `counts` has one weight."""
        distinct, places = np.unique(counts, return_inverse=True)
        totals = np.cumsum(np.bincount(places.ravel(), np.broadcast_to(weights, counts.shape).ravel()))
        return Sampled(distinct, totals / totals[-1])

    @property
    def mean(self) -> float:
        return float(self.counts @ np.diff(self.chances, prepend=0))

    def at_most(self, count: ArrayLike) -> Any:
        return np.append(0, self.chances)[np.searchsorted(self.counts, np.asarray(count), side="right")]

    def quantile(self, level: ArrayLike) -> Any:
        return self.counts[np.searchsorted(self.chances, checked_levels(level))].astype(int)


def checked_levels(level: ArrayLike) -> Array:
    levels = np.asarray(level, dtype=float)
    if not ((levels > 0) & (levels < 1)).all():
        raise InputError("a quantile's level is between 0 and 1, such as 0.95")
    return levels
