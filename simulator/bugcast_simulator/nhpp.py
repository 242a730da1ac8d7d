"""An exact non-homogeneous Poisson process."""

from collections.abc import Callable, Generator

import numpy as np
import simpy

from bugcast.plugin import Array, Curve


def failure_times(curve: Curve, days: float, random: np.random.Generator) -> Array:
    """Given their number, the values of m at the failures are uniform; so draw those and invert m."""
    expected = float(curve.mean(np.array([days]))[0])
    levels = np.sort(random.uniform(0, expected, random.poisson(expected)))
    low, high = np.zeros(len(levels)), np.full(len(levels), float(days))
    for _ in range(52):
        middle = (low + high) / 2
        reached = curve.mean(middle) >= levels
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return low


def arrivals(
    env: simpy.Environment, times: Array, fail: Callable[[], None]
) -> Generator[simpy.Event, None, None]:
    for time in times:
        yield env.timeout(max(time - env.now, 0))
        fail()
