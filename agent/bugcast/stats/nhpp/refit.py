"""Refitting from an earlier fit, with the full search whenever that is in doubt."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bugcast.stats.data import FailureData
from bugcast.stats.nhpp.formula import Formula
from bugcast.stats.nhpp.newton import Descent, descend
from bugcast.stats.nhpp.objectives import Objective
from bugcast.stats.nhpp.search import FULL_TERMS, TOLERANCE, distinct, search

Memory = Mapping[str, Any]
"""The optima last found, and the data on which the full search last ran."""

_DRIFT = 1.3
"""Once failures or time have changed by this factor, a new optimum may have appeared elsewhere."""


def refit(
    kind: type[Objective], formula: Formula, data: FailureData, memory: Memory
) -> tuple[Descent, Memory]:
    task = [kind.__name__, *formula.searched]
    if memory.get("task") == task and _is_recent(memory, data):
        descent = descend(kind(formula, data, FULL_TERMS), np.array(memory["optima"]), 40, TOLERANCE)
        if _is_a_minimum(descent):
            return descent, {**memory, "optima": distinct(descent).tolist()}
    descent = search(kind, formula, data)
    optima = distinct(descent).tolist()
    return descent, {"task": task, "failures": data.failures, "end": data.end, "optima": optima}


def _is_recent(memory: Memory, data: FailureData) -> bool:
    changes = (data.failures / memory["failures"], data.end / memory["end"])
    return all(abs(math.log(change)) < math.log(_DRIFT) for change in changes)


def _is_a_minimum(descent: Descent) -> bool:
    return bool(np.isfinite(descent.losses[0]) and descent.settled[0] and descent.curvatures[0, 0] > -1e-4)
