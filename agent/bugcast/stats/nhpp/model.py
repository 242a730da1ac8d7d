"""A model that is declared by its mean value function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from inspect import getdoc
from typing import Any

import numpy as np

from bugcast.errors import InputError
from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.model import Estimate, Method, Model, Uncertainty
from bugcast.stats.nhpp.curve import NhppCurve
from bugcast.stats.nhpp.derivative import derivative
from bugcast.stats.nhpp.formula import Formula, Function
from bugcast.stats.nhpp.newton import FLAT, Descent
from bugcast.stats.nhpp.objectives import LOG_SCALE_WALL, WALL_THICKNESS, Likelihood, Objective, Squares
from bugcast.stats.nhpp.parameters import Held, Parameter
from bugcast.stats.nhpp.refit import Memory, on_all_terms, refit
from bugcast.stats.nhpp.search import FULL_TERMS, is_off
from bugcast.stats.nhpp.uncertainty import uncertainty

_OBJECTIVES: dict[Method, type[Objective]] = {"mle": Likelihood, "lse": Squares}
_RUNAWAY = 18.0
"""A coordinate beyond this has run off to a limit."""
_SURELY_CURVED = 0.5
_FAILURES_TO_A_FLAT, _MOST_FLATS = 100, 25
"""Rounding alone gives a flat a curvature, of about one `FLAT` for every so many failures, up to a most."""


@dataclass(frozen=True, kw_only=True)
class Nhpp(Model):
    """A Poisson process given in logs, for curves whose own values would underflow. Else see `nhpp`."""

    parameters: Mapping[str, Parameter | Held]
    log_mean: Function
    log_intensity: Function
    has_unit: bool = False
    """For a formula that depends on the unit of time: it is passed a `unit` that suits the data."""

    def __post_init__(self) -> None:
        super().__post_init__()
        kinds = self.parameters.values() if isinstance(self.parameters, Mapping) else [None]
        if not all(isinstance(kind, Parameter | Held) for kind in kinds):
            raise TypeError(f'{self.id}: parameters must map names to kinds, as in {{"a": SCALE, "b": RATE}}')

    @cached_property
    def _formula(self) -> Formula:
        formula = Formula(self.parameters, self.log_mean, self.log_intensity, self.has_unit)
        if not formula.is_proportional():
            raise InputError(
                f"m(t) is not proportional to {formula.scales[0]}, so declare it FAULTS, not SCALE"
            )
        return formula

    def parameter_count(self, estimate: Estimate) -> int:
        return len(self.parameters)

    def fitted_count(self, estimate: Estimate) -> int:
        return sum(isinstance(kind, Parameter) for kind in self.parameters.values())

    def uncertainty(self, estimate: Estimate, data: FailureData, level: float) -> Uncertainty:
        if estimate.status != "converged":
            return Uncertainty()
        best = np.array(estimate.state.get("optima", [[]])[0])
        at_end = float(self.curve(estimate, data).mean(np.array([data.end]))[0])
        return uncertainty(
            self._formula, data, best, at_end, Squares.__name__ in estimate.state.get("task", ()), level
        )

    def estimate(self, data: FailureData, method: Method, start: Estimate | None) -> Estimate:
        if (points := data.distinct_points) <= len(self.parameters):
            reason = f"{len(self.parameters)} parameters need more than {points} distinct times or intervals"
            return Estimate("too-little-data", reason)
        kind, formula = _OBJECTIVES[method], self._formula
        with np.errstate(all="ignore"):
            if not formula.searched:
                return self._estimate_at(None, data, method, {})
            descent, memory = refit(kind, formula, data, start.state if start else {})
            if not np.isfinite(descent.losses[0]):
                return Estimate("failed", "no parameters were found under which these data are possible")
            estimate = self._estimate_at(descent, data, method, memory)
            if method == "mle" and is_off(estimate.log_likelihood or 0, data, descent):
                descent, memory = on_all_terms(formula, data, descent, memory)
                return self._estimate_at(descent, data, method, memory)
            return estimate

    def curve(self, estimate: Estimate, data: FailureData) -> NhppCurve:
        values: dict[str, Any] = {name: np.float64(value) for name, value in estimate.params.items()}
        log_scale = 0.0
        if self.has_unit:
            values.setdefault("unit", 1.0)
        if scales := self._formula.scales:
            scale = values[scales[0]]
            values |= {name: values[name] / scale for name in scales}
            log_scale = np.log(scale)
        return NhppCurve(self._formula, values, log_scale, data.end)

    def true_curve(self, params: Mapping[str, float], end: float) -> NhppCurve:
        held = {name: kind.value for name, kind in self.parameters.items() if isinstance(kind, Held)}
        if {*held, *params} - ({"unit"} if self.has_unit else set()) != set(self.parameters):
            raise InputError(f"{self.id} takes the parameters {', '.join(self.parameters)}")
        with np.errstate(all="ignore"):
            return self.curve(Estimate("converged", params={**held, **params}), FailureTimes([], end))

    def _loose(self, descent: Descent, data: FailureData, method: Method) -> str:
        """The parameter that runs off to a limit, if one does."""
        names, best = list(self._formula.searched), descent.coordinates[0]
        if max(map(abs, best.tolist())) > _RUNAWAY:
            return names[int(np.abs(best).argmax())]
        curvature, flattest = descent.curvatures[0, 0], descent.directions[0, :, 0]
        flat = FLAT * min(1 + data.failures / _FAILURES_TO_A_FLAT, _MOST_FLATS)
        if flat <= curvature < _SURELY_CURVED:
            # The rounding depends on the processor, but over a whole step it does not show.
            objective = _OBJECTIVES[method](self._formula, data, FULL_TERMS)
            before, here, after = objective.evaluate(best + np.outer([-1, 0, 1], flattest))[0]
            curvature = before - 2 * here + after
        return names[int(np.abs(flattest).argmax())] if curvature < flat else ""

    def _estimate_at(
        self, descent: Descent | None, data: FailureData, method: Method, memory: Memory
    ) -> Estimate:
        """A formula with nothing but a scale has no descent."""
        formula = self._formula
        best = descent.coordinates[:1] if descent else np.zeros((1, 0))
        loose = self._loose(descent, data, method) if descent else ""
        values = formula.values(best, data)
        log_scale = None if method == "mle" else Squares(formula, data, FULL_TERMS).evaluate(best)[1]
        log_likelihood, log_scale = Likelihood(formula, data, FULL_TERMS).log_likelihood(values, log_scale)
        params = {name: float(np.asarray(values[name]).item()) for name in self.parameters}
        params |= {name: params[name] * float(np.exp(log_scale[0])) for name in formula.scales}
        if values.get("unit", 1) != 1:
            params["unit"] = values["unit"]
        if log_scale[0] > LOG_SCALE_WALL - WALL_THICKNESS:
            loose = formula.scales[0]
        return Estimate(
            "boundary" if loose else "converged",
            f"the best fit is a limit, in which the data no longer bound {loose}" if loose else "",
            params,
            float(log_likelihood[0]),
            memory,
        )


def nhpp(
    id: str, parameters: Mapping[str, Parameter | Held], *, citation: str, **details: Any
) -> Callable[[Function], Nhpp]:
    """Make a model of m(t, **parameters), written with numpy. Its docstring says when to use it.

    `details` are the other fields of `Model`. The intensity is derived.
    """

    def declare(mean: Function) -> Nhpp:
        return Nhpp(
            id=id,
            parameters=parameters,
            citation=citation,
            description=" ".join((getdoc(mean) or "").split()),
            log_mean=lambda t, **values: np.log(mean(t, **values)),
            log_intensity=lambda t, **values: np.log(derivative(partial(mean, **values), t)),
            **details,
        )

    return declare
