"""Whether the outlook's chances come true in a world whose fixers work at a known pace."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import bugcast
from bugcast_simulator.export import write_export
from bugcast_simulator.run import Outcome, run_scenario
from bugcast_simulator.scenario import Scenario

CHANCES = (0.2, 0.5, 0.8, 0.95)
QUESTIONS = ("new failures within a limit", "open failures within a limit", "ready by a date")
_NEAR = 0.07
_FEWEST_TO_JUDGE = 10


@dataclass(frozen=True)
class Bet:
    question: str
    near: float
    chance: float
    came_true: bool


def has_fixers(scenario: Scenario) -> bool:
    world = scenario.releases[-1].world
    return bool(world and world.repair_days)


def bets(scenario: Scenario, models: Sequence[str], numbers: Sequence[int]) -> list[Bet]:
    """Each run is exported, read and asked about once, on a day in its first half, as a user would."""
    made: list[Bet] = []
    for number in numbers:
        outcomes = run_scenario(scenario, number)
        release = outcomes[-1].release
        day = release.day + (scenario.days - release.day) * (0.1 + 0.4 * (number * 0.618 % 1))
        if np.count_nonzero(outcomes[-1].tickets.failure_days() <= day) < _FEWEST_TO_JUDGE:
            continue
        with TemporaryDirectory() as folder:
            write_export(path := Path(folder, "export.csv"), scenario, outcomes, until=day)
            data = bugcast.read(path, release.name, scenario.origin + timedelta(days=day))
        made += (
            bet
            for bet in _bets(data, models, outcomes[-1], day, scenario.days)
            if abs(bet.chance - bet.near) <= _NEAR
        )
    return made


def _bets(
    data: bugcast.FailureTimes | bugcast.FailureCounts,
    models: Sequence[str],
    outcome: Outcome,
    day: float,
    end: float,
) -> Iterator[Bet]:
    ahead, events, horizon = bugcast.outlook(data, models), outcome.tickets.events, min(28, end - day)

    def open_on(then: float) -> int:
        return int(((events <= then).sum(axis=1) % 2).sum())

    reported = np.count_nonzero((day < (days := outcome.tickets.failure_days())) & (days <= day + horizon))
    pairs = (ahead.reported(horizon), reported), (ahead.open(horizon), open_on(day + horizon))
    for question, (forecast, came) in zip(QUESTIONS, pairs, strict=False):
        for near in CHANCES:
            limits = forecast.quantile(near) - np.arange(2)
            limit = limits[np.abs(forecast.at_most(limits) - near).argmin()]
            yield Bet(question, near, float(forecast.at_most(limit)), bool(came <= limit))
    if open_on(day) < 4:
        return
    limit = open_on(day) // 2
    readiness = ahead.readiness(max_open=limit)
    took = next((wait for wait in range(1, int(end - day) + 1) if open_on(day + wait) <= limit), math.inf)
    for near in CHANCES:
        if (wait := np.round(readiness.days_to_ready(near))) <= end - day:
            yield Bet(QUESTIONS[2], near, readiness.chance_by(float(wait)), bool(took <= wait))
