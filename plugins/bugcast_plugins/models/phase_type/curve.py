"""The curve of a chain of phases, computed from sums of positive terms so that its tails stay accurate."""

import math
from dataclasses import dataclass

import numpy as np

from bugcast.plugin import Array

_SERIES_TERMS = 14
"""How far the series runs beyond the term in which a fault can first cross the whole chain."""
_LONGEST_WAIT = 2000
"""After this many mean stays in the slowest phase, the share of faults left rounds to 0."""


@dataclass(frozen=True, eq=False)
class Chain:
    """Faults pass through the phases in order, and are found on leaving the last."""

    faults: Array
    """How many faults are expected to start in each phase, which is omega times alpha."""
    rates: Array

    @property
    def total(self) -> float:
        return float(self.faults.sum())

    def mean(self, t: Array) -> Array:
        return self.occupancy(t)[:, -1]

    def intensity(self, t: Array) -> Array:
        return np.asarray(self.rates[-1] * self.occupancy(t)[:, -2])

    def occupancy(self, t: Array) -> Array:
        """A row for each time: the faults in each phase, and then the faults found.

        A time is split into whole ticks and a remainder. A series covers the remainder, and repeated
        squaring covers the ticks, so the cost grows only with the logarithm of the fastest rate.
        """
        tick = 0.5 / self.rates.max()
        remainders, ticks = np.modf(np.minimum(t, _LONGEST_WAIT / self.rates.min()) / tick)
        exits = np.append(self.rates, 0) * tick
        jump = np.diag(0.5 - exits) + np.diag(exits[:-1], 1)
        series = [np.eye(len(exits))]
        for order in range(1, len(exits) + _SERIES_TERMS):
            series.append(series[-1] @ jump / order)
        at_start = np.append(self.faults, 0) @ np.array(series)
        rows = np.vander(remainders, len(series), increasing=True) @ at_start
        rows *= np.exp(-0.5 * remainders)[:, None]
        passage = np.sum(series, axis=0) * math.exp(-0.5)
        while ticks.any():
            # The diagonal is known exactly, and squaring would double its rounding error each time.
            np.fill_diagonal(passage, np.exp(-exits))
            ticks, is_odd = np.divmod(ticks, 2)
            rows = np.where(is_odd[:, None], rows @ passage, rows)
            passage, exits = passage @ passage, 2 * exits
        return np.asarray(rows)

    def in_canonical_order(self) -> "Chain":
        """The same curve with rates that never fall along the chain."""
        faults, rates = self.faults.tolist(), self.rates.tolist()
        for unsorted in range(1, len(rates)):
            for later in range(unsorted, 0, -1):
                if rates[later - 1] <= rates[later]:
                    break
                # A slow stay is a fast one, which is sometimes preceded by another slow one.
                staying = rates[later] / rates[later - 1]
                faults[later - 1] += (1 - staying) * faults[later]
                faults[later] *= staying
                rates[later - 1], rates[later] = rates[later], rates[later - 1]
        return Chain(np.array(faults), np.array(rates))
