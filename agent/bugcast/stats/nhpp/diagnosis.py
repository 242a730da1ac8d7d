"""Why a model that was declared by its m(t) fails its checks, in words for its author."""

from itertools import product
from typing import Any

import numpy as np

from bugcast.errors import describe
from bugcast.stats.data import FailureCounts
from bugcast.stats.nhpp.formula import Formula
from bugcast.stats.nhpp.model import Nhpp

_STRETCH = 3.0
_DATA = FailureCounts([5] * 10, np.arange(1, 11) / 10)
_STRETCHED = FailureCounts(_DATA.counts, _DATA.ends * _STRETCH)
_MOST_PARAMETERS = 7
_ADVICE = {
    -1: "is per unit of time, so declare it RATE",
    0: "has no unit, so declare it EXPONENT, RATIO, FRACTION or FAULTS",
    1: "is in units of time, so declare it DURATION",
}


def likely_cause(model: Nhpp) -> str:
    """It is empty if the declaration shows nothing wrong."""
    formula = Formula(model.parameters, model.log_mean, model.log_intensity, model.has_unit)
    try:
        with np.errstate(all="ignore"):
            point = np.linspace(0.2, 0.6, len(formula.searched))[None]
            values, declared = formula.values(point, _DATA), formula.values(point, _STRETCHED)
            if not np.isfinite(formula.log_mean(_DATA.ends, **values)).all():
                return "m(t) is not positive and finite at ordinary values of its parameters"
            return _wrong_unit(formula, values, declared) or _wrong_scale(formula, values)
    except Exception as error:
        return _cause_of(error)


def _cause_of(error: Exception) -> str:
    text = str(error)
    if "scalar" in text and isinstance(error, TypeError):
        return "m(t) is given arrays, so write numpy's np.exp and np.log in place of math.exp and math.log"
    if "truth value" in text:
        return (
            "m(t) is given arrays, so write np.where, np.minimum and np.maximum in place of if, min and max"
        )
    if "argument" in text and isinstance(error, TypeError):
        return "the function must take t and then the declared parameters, by the same names"
    return f"m(t) raises {describe(error)}"


def _wrong_unit(formula: Formula, values: dict[str, Any], declared: dict[str, Any]) -> str:
    """Looks for the fewest changes of kind with which stretching time leaves the curve as it was."""
    names = list(formula.searched) + list(formula.scales[:1])
    expected = formula.log_mean(_DATA.ends, **values)

    def is_unchanged(stretched: dict[str, Any]) -> bool:
        change = formula.log_mean(_STRETCHED.ends, **stretched) - expected
        # A scale is solved for, so it takes up any constant factor.
        return bool(np.allclose(change, np.mean(change) if formula.scales else 0, atol=1e-7))

    if is_unchanged(declared) or len(names) > _MOST_PARAMETERS:
        return ""
    cures = []
    for powers in product(_ADVICE, repeat=len(names)):
        power_of = dict(zip(names, powers, strict=True))
        tried = {name: values[name] * _STRETCH**power for name, power in power_of.items()}
        if is_unchanged(declared | tried):
            wrong = [name for name in names if not np.allclose(tried[name], declared[name])]
            cures.append([f"{name} {_advice(formula, values, name, power_of[name])}" for name in wrong])
    if not cures:
        return "m(t) depends on the unit of time; let t appear only as RATE * t or as t / DURATION"
    simplest = min(cures, key=len)
    return "; ".join(simplest)


def _advice(formula: Formula, values: dict[str, Any], name: str, power: int) -> str:
    if power == 0 and _is_proportional(formula, values, [name]):
        return "multiplies all of m(t), so declare it SCALE"
    return _ADVICE[power]


def _wrong_scale(formula: Formula, values: dict[str, Any]) -> str:
    if formula.scales and _is_proportional(formula, values, list(formula.scales)):
        return ""
    true = [name for name in formula.parameters if _is_proportional(formula, values, [name])]
    if false := [name for name in formula.scales if name not in true]:
        return f"m(t) is not proportional to {false[0]}, so it is no SCALE; a number of faults is FAULTS"
    return f"{true[0]} multiplies all of m(t), so declare it SCALE" if true and not formula.scales else ""


def _is_proportional(formula: Formula, values: dict[str, Any], names: list[str]) -> bool:
    doubled = values | {name: 2 * values[name] for name in names}
    change = formula.log_mean(_DATA.ends, **doubled) - formula.log_mean(_DATA.ends, **values)
    return bool(np.allclose(change, np.log(2)))
