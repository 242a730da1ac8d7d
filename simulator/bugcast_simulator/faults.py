"""The faults that testing can reach, and which of them fails next."""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count
from random import Random

from bugcast_simulator.scenario import Kim


@dataclass(slots=True, eq=False)
class Fault:
    rate: float
    masks: list["Fault"] = field(default_factory=list)
    """The faults that cannot be reached until this one is gone."""
    slot: int = -1
    """Its index in `Exposed.faults`."""
    ticket: int = -1
    """Which entry in the queue is its live one."""


class Exposed:
    """Each fault fails after an exponential amount of exposure to testing.

    Counting in exposure rather than in time means that a change of effort touches no fault.
    """

    def __init__(self, random: Random) -> None:
        self.faults: list[Fault] = []
        self.total_rate = 0.0
        self._random = random
        self._queue: list[tuple[float, int, Fault]] = []
        self._tickets = count()

    def add(self, fault: Fault, exposure: float) -> None:
        fault.slot, fault.ticket = len(self.faults), next(self._tickets)
        self.faults.append(fault)
        self.total_rate += fault.rate
        heapq.heappush(self._queue, (exposure + self._random.expovariate(fault.rate), fault.ticket, fault))

    def remove(self, fault: Fault) -> None:
        last = self.faults.pop()
        if last is not fault:
            self.faults[fault.slot], last.slot = last, fault.slot
        fault.ticket = -1
        self.total_rate = max(self.total_rate - fault.rate, 0) if self.faults else 0

    def next_to_fail(self) -> tuple[float, Fault] | None:
        while self._queue:
            exposure, ticket, fault = self._queue[0]
            if ticket == fault.ticket:
                return exposure, fault
            heapq.heappop(self._queue)
        return None


@dataclass(frozen=True)
class Learning:
    """Testing done by a time: the time itself, or the integral of Kim's b / (1 + c exp(-b t))."""

    kim: Kim | None

    def by(self, time: float) -> float:
        if not (kim := self.kim):
            return time
        return kim.b * time + math.log1p(kim.c * math.exp(-kim.b * time)) - math.log1p(kim.c)

    def time_of(self, done: float) -> float:
        if not (kim := self.kim):
            return done
        return (done + math.log1p(-kim.c * math.expm1(-done))) / kim.b

    def pace(self, time: float) -> float:
        return kim.b / (1 + kim.c * math.exp(-kim.b * time)) if (kim := self.kim) else 1
