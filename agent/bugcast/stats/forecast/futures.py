"""A thousand possible futures, each with its own course of arrivals and its own pace of closing."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from bugcast.stats.forecast import by_hand
from bugcast.stats.forecast.arrivals import Arrivals
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.launch import Launch
from bugcast.stats.model import Array


@dataclass(frozen=True, eq=False)
class Futures:
    arrivals: Arrivals
    courses: np.ndarray
    """Which course each future follows."""
    levels: Array
    """The factor by which each future scales its course."""
    luck: Array
    """A normal variable for each, unrelated to its arrivals, that sets its pace of closing."""
    other_luck: Array
    """Another, for how many of its new bugs stay open."""
    launch: Launch | None = None
    """From its start, it takes the place of the arrivals."""

    @property
    def times(self) -> Array:
        return self.arrivals.times

    def totals_at(self, times: Array) -> Array:
        """The failures that each future expects up to each time: a row for each."""
        if self.launch is None:
            return np.asarray(self.arrivals.totals_at(times)[self.courses] * self.levels[:, None])
        before = replace(self, launch=None).totals_at(np.minimum(times, max(self.launch.starts, 0)))
        return np.asarray(before + np.outer(self._launch_levels, self.launch.course_by(times)))

    @cached_property
    def _launch_levels(self) -> Array:
        assert self.launch
        return self.launch.first(by_hand.FIRST_DAYS).drawn(evenly(7), evenly(11))

    def busyness(self) -> Array:
        """A normal variable that rises with a future's arrivals in the next span."""
        totals = replace(self, launch=None).totals_at(np.array([self.arrivals.span]))
        ranks = totals[:, 0].argsort().argsort()
        return np.asarray(special.ndtri((ranks + 0.5) / by_hand.FUTURES))

    def later_forecasts(self, horizon: float) -> Array:
        """The log of the forecast that would be made at each time of each future, over today's.

        A forecast starts as today's, comes to follow its own future's rate, and sways with chance:

            typical - typical today + noticed * (own - typical) + width * sway

        `own` is the log of what the future expects in the horizon, and `typical` is its median. `sway` is a
        normal variable that forgets its past. Its `width` shrinks as the forecast has more failures to see.
        """
        coming = self.totals_at(self.times + horizon) - self.totals_at(self.times)
        own = np.log(coming + 1e-12)
        typical = np.median(own, axis=0)
        memory = by_hand.LEARNING_SPANS * self.arrivals.span
        noticed = by_hand.FOLLOWING * -np.expm1(-self.times / memory)
        sway = np.random.default_rng(1).normal(size=own.shape)
        kept = np.exp(-np.diff(self.times) / memory)
        sway[:, 0] = 0
        for step, share in enumerate(kept, start=1):
            sway[:, step] = share * sway[:, step - 1] + np.sqrt(1 - share**2) * sway[:, step]
        failures_seen = by_hand.SPELLS_SEEN * memory * coming / horizon + by_hand.FEW_SEEN
        width = np.sqrt((by_hand.SWAY * own[:, 0].std()) ** 2 + 1 / (2 * failures_seen))
        return np.asarray(typical - typical[0] + noticed * (own - typical) + width * sway)


def draw_futures(arrivals: Arrivals) -> Futures:
    """On a lattice and not at random, so that they match the exact distribution closely."""
    number = np.arange(by_hand.FUTURES) + 0.5
    courses = np.searchsorted(np.cumsum(arrivals.shares), number / by_hand.FUTURES)
    sizes = arrivals.sizes[courses]
    by_golden_ratio = number * (5**0.5 - 1) / 2 % 1
    levels = special.gammaincinv(sizes, by_golden_ratio) / sizes
    return Futures(arrivals, courses, levels, special.ndtri(evenly(2)), special.ndtri(evenly(13)))


def expected_in_each(counts: Counts) -> Array:
    """What each future expects of a count."""
    return counts.drawn((np.arange(by_hand.FUTURES) + 0.5) / by_hand.FUTURES, evenly(5))


def evenly(prime: int) -> Array:
    """A number between 0 and 1 for each future. Those of different primes are unrelated."""
    return np.asarray((np.arange(by_hand.FUTURES) + 0.5) * prime**0.5 % 1)
