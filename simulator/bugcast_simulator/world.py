"""One release at the level of faults, where the growth curve comes from mechanism and not from a formula."""

import math
from collections.abc import Generator, Iterable
from random import Random
from typing import Any

import numpy as np
import simpy

from bugcast_simulator.faults import Exposed, Fault, Learning
from bugcast_simulator.history import History, over_the_limit, sampling_days
from bugcast_simulator.scenario import Bursts, ChangePoint, World

Steps = Generator[simpy.Event, None, None]
_UNLIMITED = 2**62


def run_world(
    world: World, days: float, inherited: int, limit: int, random: np.random.Generator, paces: Any = ()
) -> History:
    """`paces` has a factor on all rates for each day."""
    campaign = _Campaign(world, limit, random)
    if len(paces):
        campaign.vary(paces)
    campaign.begin(inherited + (int(random.poisson(world.faults)) if world.poisson else world.faults))
    sampled, truth = sampling_days(days), []
    for day in sampled:
        campaign.run_to(day)
        truth.append((campaign.unfound, campaign.intensity))
    seen = len(campaign.failures)
    if world.dies_out:
        campaign.run_to(math.inf)
    total = len(campaign.failures) if world.dies_out else math.inf
    failures, fixes = np.array(campaign.failures[:seen], float), np.array(campaign.fixes[:seen], float)
    return History(failures, fixes, total, sampled, *np.array(truth, dtype=float).T)


class _Campaign:
    """Testers expose faults, failures queue for developers, and fixes change what can fail."""

    def __init__(self, world: World, limit: int, random: np.random.Generator) -> None:
        self.failures: list[float] = []
        self.fixes: list[float] = []
        self.unfound = 0
        self._world, self._limit, self._bulk_random = world, limit, random
        self._random = Random(int(random.integers(2**62)))  # Ten times quicker for single draws.
        self._env = simpy.Environment()
        self._testers = simpy.Resource(self._env, world.testers)
        self._developers = simpy.Resource(self._env, world.developers or _UNLIMITED)
        self._exposed, self._learning = Exposed(self._random), Learning(world.kim)
        self._environment, self._effort = self._gamma(world.environment_spread), 1.0
        self._exposure = self._tested = self._speed = 0.0
        self._pace = 1.0
        self._alarm: simpy.Event | None = None
        self._events = 0

    @property
    def intensity(self) -> float:
        """The rate at which faults are found. Cascades and bursts come on top."""
        return self._exposed.total_rate * self._speed * self._learning.pace(self._env.now)

    def begin(self, count: int) -> None:
        world = self._world
        known = min(world.kim.h, count) if world.kim else 0
        self._add_faults(count - known, world.masked)
        for _ in range(known):
            self._fail(self._new_fault())
        for change in world.change_points:
            self._env.process(self._change(change))
        if world.bursts:
            self._env.process(self._bursts(world.bursts))
        self._set_alarm()

    def vary(self, paces: Iterable[float]) -> None:
        def days() -> Steps:
            for pace in (*paces, 1.0):
                self._pace = float(pace)
                self._set_alarm()
                yield self._env.timeout(1)

        self._env.process(days())

    def run_to(self, day: float) -> None:
        while (due := self._env.peek()) <= day and due < math.inf:
            self._env.step()
        if self._env.now < day < math.inf:
            self._env.run(until=day)

    def _gamma(self, spread: float) -> float:
        """A factor with mean 1 and this coefficient of variation."""
        return max(self._random.gammavariate(spread**-2, spread**2), 1e-12) if spread > 1e-6 else 1

    def _new_fault(self) -> Fault:
        return Fault(self._world.rate * self._gamma(self._world.rate_spread))

    def _add_faults(self, count: int, masked: float = 0) -> None:
        if count > self._limit:
            raise over_the_limit(self._limit, f"there are {count:,} faults")
        self.unfound += count
        added: list[Fault] = []
        for _ in range(count):
            fault = self._new_fault()
            if masked and added and self._random.random() < masked:
                self._random.choice(added).masks.append(fault)
            else:
                self._exposed.add(fault, self._exposure_now())
            added.append(fault)

    def _exposure_now(self) -> float:
        return self._exposure + self._speed * (self._learning.by(self._env.now) - self._tested)

    def _set_alarm(self) -> None:
        """Called after every change. An alarm that was set before it is then ignored when it rings."""
        self._exposure, self._tested = self._exposure_now(), self._learning.by(self._env.now)
        at_work = 1 - self._testers.count / self._testers.capacity
        self._speed = self._environment * self._effort * self._pace * at_work
        if self._world.kim:  # In Kim's model, the rate grows with the failures so far.
            self._speed *= len(self.failures)
        self._alarm = None
        if self._speed and (upcoming := self._exposed.next_to_fail()):
            exposure, fault = upcoming
            due = self._learning.time_of(self._tested + max(exposure - self._exposure, 0) / self._speed)
            self._alarm = self._env.timeout(max(due - self._env.now, 0), fault)
            self._alarm.callbacks.append(self._ring)

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm is self._alarm:
            self._find(alarm.value)  # type: ignore[arg-type]
            self._set_alarm()

    def _find(self, fault: Fault) -> None:
        self._exposed.remove(fault)
        self.unfound -= 1
        self._fail(fault)

    def _fail(self, fault: Fault | None) -> None:
        """A failure without a fault is the knock-on effect of another, and was counted with that one."""
        world = self._world
        knock_ons = int(self._bulk_random.poisson(world.cascade)) if world.cascade else 0
        self._count_events(knock_ons if fault is None else knock_ons + 1)
        self.failures.append(self._env.now)
        self.fixes.append(math.inf)
        self._env.process(self._handle(len(self.failures) - 1, fault))
        for _ in range(knock_ons):
            delay = self._env.timeout(self._random.expovariate(1 / world.cascade_days))
            delay.callbacks.append(lambda _: self._fail(None))

    def _count_events(self, count: int) -> None:
        self._events += count
        if self._events > self._limit:
            cause = "each fix adds as many faults as it removes (r >= p), so failures never die out"
            if self._world.cascade >= 1:
                cause = "each failure sets off one or more others (cascade >= 1), so they run away"
            raise over_the_limit(self._limit, "raise it to go on" if self._world.dies_out else cause)

    def _handle(self, failure: int, fault: Fault | None) -> Steps:
        world = self._world
        if world.report_days:
            with self._testers.request() as turn:
                yield turn
                self._set_alarm()
                yield self._env.timeout(self._random.expovariate(1 / world.report_days))
            self._set_alarm()
        if world.repair_days:
            with self._developers.request() as turn:
                yield turn
                yield self._env.timeout(self._random.expovariate(1 / world.repair_days))
        self.fixes[failure] = self._env.now
        if fault:
            self._fix(fault)
        self._set_alarm()

    def _fix(self, fault: Fault) -> None:
        debugging, chance = self._world.debugging, self._random.random
        if chance() < debugging.removes_another and self._exposed.faults:
            other = self._random.choice(self._exposed.faults)
            self._exposed.remove(other)
            self.unfound -= 1
            self._unmask(other)
        if chance() < debugging.p:
            self._unmask(fault)
        else:
            self.unfound += 1
            self._exposed.add(fault, self._exposure_now())
        if chance() < debugging.r:
            self._add_faults(1)

    def _unmask(self, gone: Fault) -> None:
        for fault in gone.masks:
            self._exposed.add(fault, self._exposure_now())

    def _change(self, change: ChangePoint) -> Steps:
        yield self._env.timeout(change.day)
        self._effort = change.effort or self._effort
        self._add_faults(change.new_faults)
        self._set_alarm()

    def _bursts(self, bursts: Bursts) -> Steps:
        """A common cause, such as a new platform, makes a share of the faults fail at once."""
        last_change = max((change.day for change in self._world.change_points), default=0)
        while self.unfound or self._developers.count or self._testers.count or self._env.now < last_change:
            yield self._env.timeout(self._random.expovariate(bursts.per_day))
            self._count_events(1)
            struck = int(self._bulk_random.binomial(len(self._exposed.faults), bursts.share))
            for fault in self._random.sample(self._exposed.faults, struck):
                self._find(fault)
            self._set_alarm()
