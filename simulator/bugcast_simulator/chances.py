"""Whether the outlook's chances come true in a world whose fixers work at a known pace."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import bugcast
from bugcast_simulator.export import write_export
from bugcast_simulator.run import Outcome, run_scenario
from bugcast_simulator.scenario import Scenario

CHANCES = (0.2, 0.5, 0.8, 0.95)
_NEW, _OPEN = "new failures within a limit", "open failures within a limit"
_READY, _ESCAPES = "ready by a date", "escapes within a limit"
QUESTIONS = (_NEW, _OPEN, _READY, _ESCAPES)
_NEAR = 0.07
"""A bet counts only if its chance is this close to the one of `CHANCES` that it aimed at."""
_FEWEST_TO_JUDGE = 10
_FEWEST_OPEN_TO_HALVE = 4
_HORIZON_DAYS = 28
_GOLDEN_RATIO = 0.618
"""The fractional parts of its multiples spread evenly between 0 and 1."""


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
        share_of_run = 0.1 + 0.4 * (number * _GOLDEN_RATIO % 1)
        day = release.day + (scenario.days - release.day) * share_of_run
        if release.launch and release.shipped_day is not None:
            day = min(day, release.shipped_day)
        if np.count_nonzero(outcomes[-1].tickets.failure_days() <= day) < _FEWEST_TO_JUDGE:
            continue
        with TemporaryDirectory() as folder:
            write_export(path := Path(folder, "export.csv"), scenario, outcomes, until=day)
            as_of, calendar = scenario.origin + timedelta(days=day), _launches(scenario)
            data = bugcast.read(path, release.name, as_of, calendar=calendar)
        made += (
            bet
            for bet in _bets(data, models, outcomes[-1], day, scenario.days)
            if abs(bet.chance - bet.near) <= _NEAR
        )
    return made


def _launches(scenario: Scenario) -> dict[str, dict[str, date]]:
    """A day that is still to come is read as a plan."""
    return {
        one.name: {"shipped": scenario.start + timedelta(days=one.shipped_day)}
        for one in scenario.releases
        if one.launch and one.shipped_day is not None
    }


def _bets(
    data: bugcast.FailureTimes | bugcast.FailureCounts,
    models: Sequence[str],
    outcome: Outcome,
    day: float,
    end: float,
) -> Iterator[Bet]:
    ahead, events = bugcast.outlook(data, models), outcome.tickets.events
    horizon = min(_HORIZON_DAYS, end - day)

    def open_on(then: float) -> int:
        """A ticket's events open and close it in turn, so it is open after an odd number."""
        return int(((events <= then).sum(axis=1) % 2).sum())

    def reported_after(start: float) -> int:
        days = outcome.tickets.failure_days()
        return int(np.count_nonzero((start < days) & (days <= start + horizon)))

    asked = {
        _NEW: (ahead.reported(horizon), reported_after(day)),
        _OPEN: (ahead.open(horizon), open_on(day + horizon)),
    }
    shipped = outcome.release.shipped_day if outcome.release.launch else None
    if shipped is not None and shipped + horizon <= end:
        asked[_ESCAPES] = ahead.escapes(horizon), reported_after(shipped // 1)
    for question, (forecast, came) in asked.items():
        for near in CHANCES:
            limits = forecast.quantile(near) - np.arange(2)
            limit = limits[np.abs(forecast.at_most(limits) - near).argmin()]
            yield Bet(question, near, float(forecast.at_most(limit)), bool(came <= limit))
    # A ready date is for a release that waits until it is ready, which one with a fixed launch does not.
    if open_on(day) < _FEWEST_OPEN_TO_HALVE or shipped is not None:
        return
    limit = open_on(day) // 2
    readiness = ahead.readiness(max_open=limit)
    took = next((wait for wait in range(1, int(end - day) + 1) if open_on(day + wait) <= limit), math.inf)
    for near in CHANCES:
        if (wait := np.round(readiness.days_to_ready(near))) <= end - day:
            yield Bet(_READY, near, readiness.chance_by(float(wait)), bool(took <= wait))
