"""Running a scenario: each release in turn, and its tracker."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bugcast import FailureCounts, FailureTimes
from bugcast.plugin import Array
from bugcast_simulator.history import History
from bugcast_simulator.nhpp import run_nhpp
from bugcast_simulator.scenario import Effort, Release, Scenario
from bugcast_simulator.tracker import Tickets, file_tickets
from bugcast_simulator.world import run_world


@dataclass(frozen=True)
class Outcome:
    release: Release
    history: History
    tickets: Tickets
    effort: Mapping[str, Array]
    """For each activity, what was spent on each of the release's days, if effort varies."""

    def reported(self) -> FailureTimes | FailureCounts:
        """The real failures as the tracker dates them: daily counts beside the effort, where that varies."""
        days, times = self.history.days[-1], self.tickets.failure_days() - self.release.day
        times = np.maximum(times[times <= days], 0)
        if not self.effort:
            return FailureTimes(times, days)
        ends = self.history.days[1:]
        return FailureCounts(np.histogram(times, np.append(0, ends))[0], ends, covariates=self.effort)


def run_scenario(scenario: Scenario, replication: int = 0) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for number, release in enumerate(scenario.releases, start=1):
        # Noise has numbers of its own, so that changing it leaves the failures as they were.
        random, noisy, working = np.random.default_rng([scenario.seed, replication, number]).spawn(3)
        days = scenario.days - release.day
        effort = _draw_effort(release.effort, days, working) if release.effort else {}
        if world := release.launched_world:
            inherited = int(random.binomial(_left_behind(outcomes, release.day), world.inherits))
            paces = sum(effort.values()) / sum(release.effort.daily.values()) if release.effort else ()
            history = run_world(world, days, inherited, scenario.event_limit, random, paces)
        else:
            assert release.nhpp
            history = run_nhpp(release.nhpp.curve(days, effort), days, scenario.event_limit, random)
        weekday = scenario.start.weekday()
        tickets = file_tickets(
            release.name, f"R{number}", history, release.day, weekday, scenario.noise, noisy
        )
        outcomes.append(Outcome(release, history, tickets, effort))
    return outcomes


def _draw_effort(effort: Effort, days: float, random: np.random.Generator) -> dict[str, Array]:
    shape = effort.spread**-2
    return {name: random.gamma(shape, mean / shape, math.ceil(days)) for name, mean in effort.daily.items()}


def _left_behind(earlier: Sequence[Outcome], day: float) -> int:
    if not earlier or not earlier[-1].release.world:
        return 0
    history = earlier[-1].history
    return round(np.interp(day - earlier[-1].release.day, history.days, history.faults_remaining))
