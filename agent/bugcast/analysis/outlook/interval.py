"""The three points by which every uncertain figure is shown."""

from typing import Generic, NamedTuple, TypeVar

from bugcast.stats.forecast.distribution import Counts, Sampled

T = TypeVar("T")
LEVELS = (0.05, 0.5, 0.95)


class Interval(NamedTuple, Generic[T]):
    """A median, and the 90% interval about it."""

    low: T
    median: T
    high: T


def interval_of(counts: Counts | Sampled) -> Interval[int]:
    return Interval(*counts.quantile(LEVELS).tolist())
