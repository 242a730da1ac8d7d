"""One replication of a validation: simulate, fit at each stage, and compare with the truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bugcast import FailureCounts, FailureTimes, Fit, compare
from bugcast.plugin import find_model
from bugcast_simulator.run import Outcome, run_scenario
from bugcast_simulator.scenario import Scenario

STAGES = (0.2, 0.5, 0.8)
LEVEL = 0.95
_HELD_OUT_POINTS = 50


@dataclass(frozen=True)
class Trial:
    model: str
    stage: float
    observations: dict[str, float]
    """What this replication adds to each figure. One that it says nothing of is absent."""


def replicate(scenario: Scenario, models: Sequence[str], numbers: Sequence[int]) -> list[Trial]:
    return [trial for number in numbers for trial in _trials(models, run_scenario(scenario, number)[-1])]


def _trials(models: Sequence[str], outcome: Outcome) -> list[Trial]:
    whole, trials = outcome.reported(), []
    for stage in STAGES:
        data = whole.until(stage * whole.end)
        if isinstance(data, FailureCounts):  # The effort to come is known, as if it had been planned.
            data = data.planning({name: spent[len(data.counts) :] for name, spent in outcome.effort.items()})
        fits = compare(data, models)
        for fit in fits:
            observations = {"fitted": float(fit.usable), "chosen": float(fit.usable and fit is fits[0])}
            if fit.usable:
                observations |= _compare(fit, whole, outcome)
            trials.append(Trial(fit.model.id, stage, observations))
    return trials


def _compare(fit: Fit, whole: FailureTimes | FailureCounts, outcome: Outcome) -> dict[str, float]:
    later = np.linspace(fit.data.end, whole.end, _HELD_OUT_POINTS + 1)[1:]
    reported = outcome.tickets.failure_days() - outcome.release.day
    errors = np.minimum(fit.mean(later), 1e100) - np.searchsorted(reported, later, side="right")
    observations = {"pmse": float(np.mean(errors**2)), "bounded": float(fit.remaining_faults is not None)}
    known, to_come = fit.uncertainty(LEVEL), outcome.history.total - fit.data.failures
    if fit.remaining_faults is not None and math.isfinite(to_come):
        observations["remaining error"] = fit.remaining_faults - to_come
        observations["relative error"] = observations["remaining error"] / outcome.history.total
    if known.remaining:
        observations["remaining covered"] = float(known.remaining[0] <= to_come <= known.remaining[1])
    truth = outcome.release.nhpp
    if truth and find_model(truth.model).id == fit.model.id and fit.status == "converged":
        for name in truth.params.keys() & fit.params.keys():
            observations[f"parameter {name} error"] = fit.params[name] - truth.params[name]
            if interval := known.intervals.get(name):
                observations[f"parameter {name} covered"] = float(
                    interval[0] <= truth.params[name] <= interval[1]
                )
    return observations
