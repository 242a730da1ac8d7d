"""Running a scenario: each release in turn, and its tracker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bugcast_simulator.history import History
from bugcast_simulator.nhpp import run_nhpp
from bugcast_simulator.scenario import Release, Scenario
from bugcast_simulator.tracker import Tickets, file_tickets
from bugcast_simulator.world import run_world


@dataclass(frozen=True)
class Outcome:
    release: Release
    history: History
    tickets: Tickets


def run_scenario(scenario: Scenario, replication: int = 0) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for number, release in enumerate(scenario.releases, start=1):
        # Noise has numbers of its own, so that changing it leaves the failures as they were.
        random, noisy = np.random.default_rng([scenario.seed, replication, number]).spawn(2)
        days = scenario.days - release.day
        if release.world:
            inherited = int(random.binomial(_left_behind(outcomes, release.day), release.world.inherits))
            history = run_world(release.world, days, inherited, scenario.event_limit, random)
        else:
            assert release.nhpp
            history = run_nhpp(release.nhpp.curve(days), days, scenario.event_limit, random)
        weekday = scenario.start.weekday()
        tickets = file_tickets(
            release.name, f"R{number}", history, release.day, weekday, scenario.noise, noisy
        )
        outcomes.append(Outcome(release, history, tickets))
    return outcomes


def _left_behind(earlier: Sequence[Outcome], day: float) -> int:
    if not earlier or not earlier[-1].release.world:
        return 0
    history = earlier[-1].history
    return round(np.interp(day - earlier[-1].release.day, history.days, history.faults_remaining))
