"""The share of a stream's arrivals that have some severities, or that are blockers."""

import zlib
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

from bugcast.issues.stream import ALL, Stream, Subset
from bugcast.stats.forecast import by_hand
from bugcast.stats.model import Array


class Mix:
    """Dirichlet distributions, from the recent failures: one of severities, and one of being a blocker."""

    def __init__(self, stream: Stream, more: Mapping[str, float] | None = None) -> None:
        """`more` has the severities of other releases' failures that count beside the stream's own."""
        self._severities: Counter[str] = Counter() if more else Counter({"": 1})
        self._blockers = self._others = by_hand.UNSEEN
        if (failures := stream.failures) and len(failures.arrivals):
            weights, self._severities = recency(failures.arrivals, stream), Counter()
            counts_as = min(by_hand.MOST_IN_A_MIX, len(weights), max(weights.sum(), by_hand.FEWEST_IN_A_MIX))
            weights *= counts_as / weights.sum()
            for gravity, weight in zip(failures.gravities, weights.tolist(), strict=True):
                self._severities[gravity.severity] += weight
                if gravity.is_blocker:
                    self._blockers += weight
                else:
                    self._others += weight
        if more:
            scale = min(by_hand.MOST_IN_A_MIX / sum(more.values()), 1)
            self._severities.update({name: scale * count for name, count in more.items()})

    def share(self, subset: Subset) -> tuple[float, float]:
        """The mean of its share, and the square of that share's coefficient of variation."""
        if subset == ALL:
            return 1, 0
        theirs, whole = self._blockers, self._blockers + self._others
        if subset.severities is not None:
            theirs = self._weight(subset.severities)
            whole = max(self._weight(self._severities), theirs)
        return theirs / whole, (whole - theirs) / theirs / (whole + 1)

    def shares(self, subset: Subset) -> Array:
        """Its share in each future."""
        if subset == ALL:
            return np.ones(by_hand.FUTURES)
        if subset.severities is None:
            return random_for("blockers").beta(self._blockers, self._others, by_hand.FUTURES)
        return np.asarray(np.minimum(self._drawn(subset.severities) / self._whole, 1))

    @cached_property
    def _whole(self) -> Array:
        return self._drawn(self._severities)

    def _drawn(self, names: Iterable[str]) -> Array:
        return np.asarray(
            sum(random_for(name).gamma(self._weight([name]), size=by_hand.FUTURES) for name in sorted(names))
        )

    def _weight(self, names: Iterable[str]) -> float:
        return sum(self._severities[name] + by_hand.UNSEEN for name in sorted(names))


def recency(arrivals: Array, stream: Stream) -> Array:
    return np.asarray(np.exp2((arrivals - stream.data.end) / by_hand.MIX_HALF_LIFE) + 1e-9)


def random_for(*names: str) -> np.random.Generator:
    """Seeded by name, so that a severity has the same futures in whatever company it is asked for."""
    return np.random.default_rng(zlib.crc32(ascii(sorted(names)).encode()))
