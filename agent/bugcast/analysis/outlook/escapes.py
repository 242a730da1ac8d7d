"""The failures that follow shipping, by the earlier releases or else by the release's own course."""

from dataclasses import dataclass
from typing import Protocol

from bugcast.analysis.outlook.launches import later_levels, pulls
from bugcast.analysis.outlook.mix import Mix
from bugcast.issues.stream import ALL, Stream, Subset
from bugcast.stats.forecast.arrivals import Arrivals
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.futures import Futures
from bugcast.stats.forecast.launch import Launch
from bugcast.stats.model import Array


class Escapes(Protocol):
    @property
    def mix(self) -> Mix: ...

    @property
    def earlier_releases(self) -> int: ...

    @property
    def pull(self) -> float:
        """They rise as this power of the release's own rate."""

    def within(self, length: float, subset: Subset = ALL) -> Counts:
        """In this time after shipping."""

    def later(self, futures: Futures, horizon: float) -> Array:
        """The log of their forecast for shipping at each time of each future, over today's."""


@dataclass(frozen=True, eq=False)
class AfterLaunch:
    stream: Stream
    launch: Launch
    mix: Mix
    earlier_releases: int

    @property
    def pull(self) -> float:
        return sum(pulls(self.launch))

    def within(self, length: float, subset: Subset = ALL) -> Counts:
        return self.launch.first(length).thinned(*self.mix.share(subset))

    def later(self, futures: Futures, horizon: float) -> Array:
        return later_levels(self.launch, self.stream, futures)


@dataclass(frozen=True, eq=False)
class AsBefore:
    """With no earlier release to learn from, shipping is taken to change nothing."""

    arrivals: Arrivals
    lead: float
    mix: Mix
    earlier_releases: int = 0
    pull: float = 1

    def within(self, length: float, subset: Subset = ALL) -> Counts:
        return self.arrivals.within(length, after=self.lead).thinned(*self.mix.share(subset))

    def later(self, futures: Futures, horizon: float) -> Array:
        return futures.later_forecasts(horizon)
