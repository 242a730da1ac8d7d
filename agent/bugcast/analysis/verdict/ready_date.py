"""When the verdict will first say ready."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bugcast.analysis.verdict.limit import Holds
from bugcast.stats.forecast.distribution import checked_levels
from bugcast.stats.model import Array


@dataclass(frozen=True)
class ReadyDate:
    """The chance that it has happened by each time. It is 0 before the first, and level after the last."""

    times: tuple[float, ...] = (0,)
    chances: tuple[float, ...] = (1,)

    @staticmethod
    def of(times: Array, holds: Iterable[Holds]) -> ReadyDate:
        """It happens when all the limits first hold together."""
        chances = np.logical_or.accumulate(np.logical_and.reduce(list(holds)), axis=1).mean(axis=0)
        kept = int(chances.argmax()) + 1
        return ReadyDate(tuple(times[:kept].round(6).tolist()), tuple(chances[:kept].tolist()))

    def chance_by(self, time: float) -> float:
        return float(np.interp(time, self.times, self.chances, left=0))

    def quantile(self, level: ArrayLike) -> Any:
        """Infinity where it is out of sight."""
        levels = checked_levels(level)
        return np.reshape([self.time_to(one) for one in levels.flat], levels.shape)[()]

    def time_to(self, chance: float) -> float:
        after = bisect_left(self.chances, chance)
        if after == 0:
            return self.times[0]
        if after == len(self.times):
            return math.inf
        part = (chance - self.chances[after - 1]) / (self.chances[after] - self.chances[after - 1])
        return self.times[after - 1] + part * (self.times[after] - self.times[after - 1])
