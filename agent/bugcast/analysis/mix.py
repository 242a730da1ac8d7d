"""The share that each severity has of a stream's arrivals. Severities go by their folded names."""

import zlib
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from bugcast.issues.stream import Stream
from bugcast.issues.words import fold
from bugcast.stats.forecast.futures import FUTURES
from bugcast.stats.model import Array

Pool = frozenset[str]
"""Severities whose bugs are followed together."""
_MOST_POOLS = 12
_HALF_LIFE = 91
_MEMORY = 150
"""The mix drifts, so it is never known better than from this many failures."""
_UNSEEN = 0.3
"""Added to each severity's count, since even one that has not come yet may come."""


class Mix:
    """A Dirichlet distribution, from the severities of recent failures."""

    def __init__(self, stream: Stream) -> None:
        failures, self._counts = stream.failures, Counter({"": 1})
        if failures and len(failures.arrivals):
            weights, self._counts = recency(failures.arrivals, stream), Counter()
            weights *= min(_MEMORY, len(weights), max(weights.sum(), 10)) / weights.sum()
            for severity, weight in zip(failures.severities, weights.tolist(), strict=True):
                self._counts[fold(severity)] += weight

    def pools(self, severities: Collection[str] | None) -> list[Pool]:
        """Each common severity is followed alone, and the others together. None is all of them."""
        names = set(self._counts if severities is None else map(fold, severities))
        common = [name for name, _ in self._counts.most_common(_MOST_POOLS) if name in names]
        return [*(Pool([name]) for name in common), *filter(None, [Pool(names.difference(common))])]

    def share(self, severities: Iterable[str]) -> tuple[float, float]:
        """The mean of their share, and the square of its coefficient of variation."""
        theirs = self._weight(set(map(fold, severities)))
        whole = max(self._weight(self._counts), theirs)
        return theirs / whole, (whole - theirs) / theirs / (whole + 1)

    def shares(self, severities: Iterable[str]) -> Array:
        """Their share in each future."""
        return np.asarray(np.minimum(self._drawn(set(map(fold, severities))) / self._whole, 1))

    @cached_property
    def _whole(self) -> Array:
        return self._drawn(self._counts)

    def _drawn(self, names: Iterable[str]) -> Array:
        return np.asarray(
            sum(random_for(name).gamma(self._weight([name]), size=FUTURES) for name in sorted(names))
        )

    def _weight(self, names: Iterable[str]) -> float:
        return sum(self._counts[name] + _UNSEEN for name in sorted(names))


def recency(arrivals: Array, stream: Stream) -> Array:
    return np.asarray(np.exp2((arrivals - stream.data.end) / _HALF_LIFE) + 1e-9)


def random_for(*names: str) -> np.random.Generator:
    """Seeded by name, so that a severity has the same futures in whatever company it is asked for."""
    return np.random.default_rng(zlib.crc32(ascii(sorted(names)).encode()))
