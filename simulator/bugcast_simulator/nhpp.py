"""An exact non-homogeneous Poisson process."""

import math
from collections.abc import Generator

import numpy as np
import simpy

from bugcast.plugin import Array, Curve, InputError
from bugcast_simulator.history import History, over_the_limit, sampling_days

REPAIR_DAYS = 3
"""An NHPP says nothing of repairs, but a tracker needs dates of closing."""
_LARGEST_POISSON_MEAN = 1e15


def run_nhpp(curve: Curve, days: float, limit: int, random: np.random.Generator) -> History:
    sampled = sampling_days(days)
    means = curve.mean(np.union1d(sampled, np.linspace(0, days, 200)))
    if np.isnan(means).any() or means[0] < 0 or (means[1:] < means[:-1] * (1 - 1e-9)).any():
        raise InputError("with these parameters the curve falls, or is not a number; check their ranges")
    if means[-1] > limit:
        raise over_the_limit(limit, f"the curve expects {means[-1]:.3g} failures")
    env = simpy.Environment()
    failures: list[float] = []

    def arrivals() -> Generator[simpy.Event, None, None]:
        for time in _failure_times(curve, days, means[-1], random).tolist():
            yield env.timeout(max(time - env.now, 0))
            failures.append(time)

    env.run(env.process(arrivals()))
    times, later = np.array(failures), max(curve.total - means[-1], 0)
    total = len(times) + (random.poisson(later) if later < _LARGEST_POISSON_MEAN else math.inf)
    remaining = total - np.searchsorted(times, sampled, side="right").astype(float)
    fixes = times + random.exponential(REPAIR_DAYS, len(times))
    return History(times, fixes, total, sampled, remaining, curve.intensity(sampled))


def _failure_times(curve: Curve, days: float, expected: float, random: np.random.Generator) -> Array:
    """Given their number, the values of m at the failures are uniform; so draw those and invert m.

    A value below m(0) is a failure at time 0.
    """
    levels = np.sort(random.uniform(0, expected, random.poisson(expected)))
    times = np.zeros(len(levels))
    for step in days / 2 ** np.arange(1, 53):  # A bisection, with a step for each bit of a float.
        times += step * (curve.mean(times + step) < levels)
    return times
