"""Refitting from an earlier fit, with the full search whenever that is in doubt."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bugcast.stats.data import FailureData
from bugcast.stats.nhpp.formula import Formula
from bugcast.stats.nhpp.newton import COORDINATE_LIMIT, FLAT, Descent, descend, track
from bugcast.stats.nhpp.objectives import Likelihood, Objective
from bugcast.stats.nhpp.search import (
    FULL_TERMS,
    MOST_STEPS,
    TOLERANCE,
    distinct,
    fine_objective,
    has_a_rival,
    search,
)

Memory = Mapping[str, Any]
"""The optima last found, and the data on which the full search last ran."""

_PROBES = np.array([-22, -18, -14, -11, -8, -5, -2, 2, 5, 8, 11, 14, 18, 22])
"""How far to look along a flat direction, in coordinates."""
_MOST_STEPS_OF_A_REFIT = 40
_NOISE = 0.003
"""A probe must gain more log-likelihood than this to show a better optimum."""
_DRIFT = 2
"""Once failures or time have changed by this factor, a new optimum may have appeared elsewhere."""
_DRIFT_AT_A_LIMIT = 1.1
"""That happens sooner to a fit that is a limit, unless it has one coordinate, which the probes cover."""


def refit(
    kind: type[Objective], formula: Formula, data: FailureData, memory: Memory
) -> tuple[Descent, Memory]:
    # Stored optima are coordinates, which mean something else once a model's kinds have changed.
    task = [kind.__name__, *(f"{name} {one.starts}" for name, one in formula.searched.items())]
    if memory.get("task") == task and _is_recent(memory, data):
        objective, optima = fine_objective(kind, formula, data), np.array(memory["optima"])
        descent = track(objective, optima) or descend(objective, optima, _MOST_STEPS_OF_A_REFIT, TOLERANCE)
        best = descent.coordinates[0]
        if _is_a_minimum(objective, descent) and not has_a_rival(kind, formula, data, best):
            return descent, {**memory, **_found(descent)}
    descent = search(kind, formula, data)
    return descent, {"task": task, "failures": data.failures, "end": data.end, **_found(descent)}


def on_all_terms(
    formula: Formula, data: FailureData, found: Descent, memory: Memory
) -> tuple[Descent, Memory]:
    descent = descend(Likelihood(formula, data, FULL_TERMS), distinct(found), MOST_STEPS, TOLERANCE)
    return descent, {**memory, **_found(descent)}


def _found(descent: Descent) -> Memory:
    is_doubtful = descent.curvatures[0, 0] <= FLAT and descent.curvatures.shape[1] > 1
    return {"optima": distinct(descent).tolist(), "drift": _DRIFT_AT_A_LIMIT if is_doubtful else _DRIFT}


def _is_recent(memory: Memory, data: FailureData) -> bool:
    changes = (data.failures / memory["failures"], data.end / memory["end"])
    return all(1 / memory["drift"] < change < memory["drift"] for change in changes)


def _is_a_minimum(objective: Objective, descent: Descent) -> bool:
    curvatures, loss = descent.curvatures[0], descent.losses[0]
    if not (math.isfinite(loss) and descent.settled[0] and curvatures[0] > -FLAT):
        return False
    if curvatures[0] > FLAT:
        return True
    # Far out towards a limit the slope is too small to see, so look a long way along the flat.
    flat = descent.directions[0].T[curvatures <= FLAT]
    probes = descent.coordinates[0] + (_PROBES[:, None, None] * flat).reshape(-1, len(curvatures))
    losses = objective.evaluate(np.clip(probes, -COORDINATE_LIMIT, COORDINATE_LIMIT))[0]
    return not (losses < loss - _NOISE).any()
