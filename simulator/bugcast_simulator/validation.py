"""Many replications, summed up with their Monte Carlo errors."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bugcast.plugin import find_model, run_jobs
from bugcast_simulator.chances import CHANCES, QUESTIONS, Bet, bets, has_fixers
from bugcast_simulator.replication import STAGES, replicate
from bugcast_simulator.scenario import Scenario

_BATCH = 5


@dataclass(frozen=True)
class Figure:
    value: float
    error: float
    """The Monte Carlo standard error."""


@dataclass(frozen=True)
class Accuracy:
    bias: Figure | None
    rmse: Figure | None
    coverage: Figure | None


@dataclass(frozen=True)
class Result:
    scenario: str
    model: str
    is_true_model: bool
    stage: float
    fitted: Figure | None
    bounded: Figure | None
    chosen: Figure | None
    pmse: Figure | None
    remaining: Accuracy
    relative_bias: Figure | None
    """Of the remaining faults, as a share of the true total."""
    parameters: dict[str, Accuracy]


@dataclass(frozen=True)
class Calibration:
    """Chances of about the same size, and how many of them came true."""

    scenario: str
    question: str
    runs: int
    chance: float
    came_true: Figure


def validate_models(
    scenarios: Mapping[str, Scenario],
    models: Sequence[str],
    replications: int,
    workers: int | None,
    dask_scheduler: str | None,
) -> list[Result]:
    tasks = [(name, batch) for name in scenarios for batch in _batches(replications)]
    jobs = [partial(replicate, scenarios[name], models, batch) for name, batch in tasks]
    seen: dict[tuple[str, str, float], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for (name, _), trials in zip(tasks, run_jobs(jobs, "Validating", workers, dask_scheduler), strict=True):
        for trial in trials:
            for figure, value in trial.observations.items():
                seen[name, trial.model, trial.stage][figure].append(value)
    return [
        _result(name, scenario, model, stage, seen[name, model, stage])
        for name, scenario in scenarios.items()
        for model in models
        for stage in STAGES
    ]


def validate_chances(
    scenarios: Mapping[str, Scenario],
    models: Sequence[str],
    replications: int,
    workers: int | None,
    dask_scheduler: str | None,
) -> list[Calibration]:
    """For the scenarios in which repairs take time."""
    tasks = [
        (name, batch) for name in scenarios if has_fixers(scenarios[name]) for batch in _batches(replications)
    ]
    jobs = [partial(bets, scenarios[name], models, batch) for name, batch in tasks]
    made: dict[tuple[str, str, float], list[Bet]] = {
        (name, question, near): [] for name in scenarios for question in QUESTIONS for near in CHANCES
    }
    for (name, _), found in zip(
        tasks, run_jobs(jobs, "Checking chances", workers, dask_scheduler), strict=True
    ):
        for bet in found:
            made[name, bet.question, bet.near].append(bet)
    return [
        Calibration(name, question, len(group), float(np.mean([bet.chance for bet in group])), came_true)
        for (name, question, _), group in made.items()
        if (came_true := _mean([float(bet.came_true) for bet in group]))
    ]


def _batches(replications: int) -> list[range]:
    return [range(start, min(start + _BATCH, replications)) for start in range(0, replications, _BATCH)]


def breaches(
    results: Sequence[Result],
    max_bias: float | None,
    max_pmse: float | None,
    min_coverage: float | None,
    min_chosen: float | None,
) -> Iterator[str]:
    """The thresholds that are missed at the last stage. A figure that cannot be measured misses."""
    for result in (result for result in results if result.stage == STAGES[-1]):
        checks = [
            ("the bias of remaining faults", result.relative_bias, max_bias, "above"),
            ("the PMSE", result.pmse, max_pmse, "above"),
            ("the coverage of remaining faults", result.remaining.coverage, min_coverage, "below"),
            ("the share chosen", result.chosen, min_chosen, "below"),
        ]
        for what, figure, limit, side in checks:
            if limit is None:
                continue
            place = f"{result.model} on {result.scenario}: {what}"
            if figure is None:
                yield f"{place} could not be measured"
                continue
            is_missed = abs(figure.value) > limit if side == "above" else figure.value < limit
            if is_missed:
                yield f"{place} is {figure.value:.3g} ± {figure.error:.2g}, {side} {limit:g}"


def _result(
    name: str, scenario: Scenario, model: str, stage: float, seen: Mapping[str, list[float]]
) -> Result:
    def accuracy(of: str) -> Accuracy:
        squares = _mean([error**2 for error in seen[f"{of} error"]])
        rmse = None
        if squares:
            root = math.sqrt(squares.value)
            # By the delta method, the error of sqrt(x) is that of x over 2 sqrt(x).
            rmse = Figure(root, squares.error / (2 * root) if root else 0)
        return Accuracy(_mean(seen[f"{of} error"]), rmse, _mean(seen[f"{of} covered"]))

    truth = scenario.releases[-1].nhpp
    params = truth.params if truth and find_model(truth.model).id == model else {}
    return Result(
        name,
        model,
        bool(params),
        stage,
        fitted=_mean(seen["fitted"]),
        bounded=_mean(seen["bounded"]),
        chosen=_mean(seen["chosen"]),
        pmse=_mean(seen["pmse"]),
        remaining=accuracy("remaining"),
        relative_bias=_mean(seen["relative error"]),
        parameters={parameter: accuracy(f"parameter {parameter}") for parameter in params},
    )


def _mean(values: Sequence[float]) -> Figure | None:
    if len(values) < 2:
        return None
    with np.errstate(over="ignore"):
        return Figure(float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values)))
