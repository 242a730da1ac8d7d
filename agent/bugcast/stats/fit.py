"""A model fitted to data, and what follows from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from bugcast.errors import InputError, describe
from bugcast.stats.criteria import Criteria
from bugcast.stats.data import FailureData
from bugcast.stats.diagnostics import Significance, goodness_of_fit
from bugcast.stats.fit_drawing import curve_times, draw_curve, draw_observed, draw_poisson_band
from bugcast.stats.model import Array, Curve, Estimate, Method, Model, Status, Uncertainty
from bugcast.stats.showing import axes_of, frame_of

T = TypeVar("T")
FEWEST_TO_FIT = 5
_LARGEST_TOTAL = 20
"""A total of more than this many times the failures seen is the formula's doing, not the data's."""


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    data: FailureData
    estimate: Estimate
    whole: FailureData | None = None
    """With the tail that was held out, if one was."""

    def __repr__(self) -> str:
        details = [f"{name}={value:.6g}" for name, value in self.params.items()] or [self.reason]
        return f"<Fit {self.model.id}, {self.status}: {', '.join(details)}>"

    def to_frame(self, level: float = 0.95) -> Any:
        """A row for each parameter. Its error and interval are NaN where the model or the data give none."""
        doubt, names = self.uncertainty(level), list(self.params)
        intervals = [doubt.intervals.get(name, (math.nan, math.nan)) for name in names]
        columns = {
            "parameter": names,
            "estimate": list(self.params.values()),
            "standard_error": [doubt.standard_errors.get(name, math.nan) for name in names],
            "lower": [low for low, _ in intervals],
            "upper": [high for _, high in intervals],
        }
        return frame_of(columns, "parameter")

    def plot(self, ax: Any = None, *, kind: str = "mean", until: float | None = None, **style: Any) -> Any:
        """Draws m(t), or with kind="intensity" its slope, beside the data, and returns the Axes.

        The band about m(t) holds 90% of a Poisson process's counts if the curve is true. It leaves out the
        doubt about the parameters, and a model that is no Poisson process has none. Other keywords, such as
        `color`, style the curve.
        """
        is_poisson = not hasattr(self._curve, "reliability") and self.log_likelihood is not None
        times = curve_times(self.data, self.whole, until)
        if kind == "mean":
            values = self.mean(times)
        elif kind == "intensity":
            # Many intensities are infinite at 0, which would flatten the rest of the chart.
            times = times[2:]
            values = self.intensity(times)
        else:
            raise InputError(f"kind is {kind!r}; it must be 'mean' or 'intensity'")
        ax = axes_of(ax)
        draw_observed(self.whole or self.data, kind, ax)
        line = draw_curve(times, values, {"label": self.model.id, **style}, ax)
        if kind == "mean" and is_poisson:
            draw_poisson_band(times, values, line.get_color(), ax)
        if self.whole:
            ax.axvline(self.data.end, color="0.5", linestyle=":", label="end of training")
        ax.legend()
        return ax

    @property
    def status(self) -> Status:
        return self.estimate.status

    @property
    def reason(self) -> str:
        """Why the status is not `converged`."""
        return self.estimate.reason

    @property
    def usable(self) -> bool:
        """Whether there is a curve. A `boundary` fit has one, though its parameters mean little."""
        return self.status in ("converged", "boundary")

    @property
    def params(self) -> Mapping[str, float]:
        return self.estimate.params

    @property
    def log_likelihood(self) -> float | None:
        return self.estimate.log_likelihood

    @cached_property
    def criteria(self) -> Mapping[str, float]:
        """Measures of fit, by the papers' names. One that is not defined for this fit is absent."""
        if not self.usable:
            return {}
        return Criteria(
            self.data, self.mean, self.model.parameter_count(self.estimate), self.log_likelihood, self.whole
        )

    @cached_property
    def _curve(self) -> Curve:
        if not self.usable:
            raise InputError(f"{self.model.id} has no curve here ({self.status}): {self.reason}")
        return self.model.curve(self.estimate, self.data)

    def mean(self, t: ArrayLike) -> Any:
        """Expected failures from 0 to t: a number for a number, an array for an array."""
        return _shaped_like(t, self._curve.mean(_times(t)))

    def intensity(self, t: ArrayLike) -> Any:
        """Failures per unit of time at t."""
        return _shaped_like(t, self._curve.intensity(_times(t)))

    def reliability(self, x: ArrayLike, t: ArrayLike | None = None) -> Any:
        """R(x|t): the chance of no failure in a mission of length x from t, by default the data's end."""
        try:
            lengths, starts = np.broadcast_arrays(x, self.data.end if t is None else t)
        except ValueError:
            raise InputError("x and t must be numbers, or lists of the same length") from None
        if exact := getattr(self._curve, "reliability", None):
            return _shaped_like(lengths, exact(_times(lengths), _times(starts)))
        expected = self._curve.mean(_times(starts) + _times(lengths)) - self._curve.mean(_times(starts))
        return _shaped_like(lengths, np.exp(-np.maximum(expected, 0)))

    @property
    def remaining_faults(self) -> float | None:
        """Failures still to come, in all. None where the model or the data do not bound them."""
        if not self.usable or not self._curve.total <= _LARGEST_TOTAL * self.data.failures:
            return None
        return max(self._curve.total - float(self.mean(self.data.end)), 0.0)

    def uncertainty(self, level: float = 0.95) -> Uncertainty:
        """Standard errors and intervals, for the parameters that the data identify and for what remains."""
        if not isinstance(level, int | float | np.floating) or not 0 < level < 1:
            raise InputError(f"the level is {level!r}; it must be between 0 and 1, such as 0.95")
        found = self.model.uncertainty(self.estimate, self.data, level) if self.usable else Uncertainty()
        if self.remaining_faults is None or found.remaining is None:
            return replace(found, remaining=None)
        low, high = found.remaining
        return replace(
            found, remaining=(low, high if high <= _LARGEST_TOTAL * self.data.failures else math.inf)
        )

    @property
    def goodness_of_fit(self) -> Significance | None:
        if not self.usable:
            return None
        return goodness_of_fit(self.data, self.mean, self.model.fitted_count(self.estimate))

    @property
    def details(self) -> Mapping[str, Any]:
        """What only this kind of model gives, such as Jelinski-Moranda's rate before each failure."""
        return self.model.details(self.estimate, self.data) if self.usable else {}

    def sensitivity(
        self, measure: Callable[[Fit], T], changes: Sequence[float]
    ) -> dict[str, dict[float, T | None]]:
        """A measure of the fit, with each parameter changed by each share. None where no curve is left."""

        if not callable(measure):
            raise InputError("measure must be a function of a fit, as in lambda fit: fit.remaining_faults")
        changes = checked_changes(changes)

        def measured(name: str, change: float) -> T | None:
            params = {**self.params, name: self.params[name] * (1 + change)}
            try:
                varied = _checked(
                    replace(self, estimate=replace(self.estimate, params=params, log_likelihood=None))
                )
            except InputError:
                return None
            return measure(varied)

        return {name: {change: measured(name, change) for change in changes} for name in self.params}


def checked_changes(changes: Sequence[float]) -> list[float]:
    try:
        # A whole number stays one, since it becomes a key, and JSON tells 0 from 0.0.
        return [change if type(change) is int else float(change) for change in changes]
    except (TypeError, ValueError):
        raise InputError(f"changes must be a list of shares, as in [-0.1, 0.1], not {changes!r}") from None


def fit_model(model: Model, data: FailureData, method: Method = "mle", start: Estimate | None = None) -> Fit:
    """Fit one model. Whatever goes wrong, in the data or in a plugin, becomes a status."""
    if data.failures < FEWEST_TO_FIT:
        reason = f"a fit needs {FEWEST_TO_FIT} failures, and there are {data.failures}"
        return Fit(model, data, Estimate("too-little-data", reason))
    if data.end == 0:
        return Fit(model, data, Estimate("too-little-data", "no time has passed"))
    try:
        if start is not None:
            refitted = Fit(model, data, model.estimate(data, method, start))
            with suppress(InputError):  # A refit may run off to a curve that a fresh search would avoid.
                return _checked(refitted)
        return _checked(Fit(model, data, model.estimate(data, method, None)))
    except (Exception, SystemExit) as error:
        return Fit(model, data, Estimate("failed", describe(error)))


def rank(fits: Iterable[Fit], criterion: str = "aic") -> list[Fit]:
    """Best first; then those without the criterion; then those without a curve."""
    sign = -1 if criterion in ("r2", "adj_r2") else 1

    def place(fit: Fit) -> tuple[bool, float, bool]:
        value = sign * fit.criteria[criterion] if criterion in fit.criteria else math.inf
        # Rounding keeps twins, which differ only by noise, in a stable order.
        return not fit.usable, float(f"{value:.7g}"), fit.model.same_curve_as is not None

    return sorted(fits, key=place)


_SEEN, _HALFWAY = 17, 8
"""How many probes lie within the data, and which is at its middle."""
_NO_GROWTH = 0.99
"""A curve whose second half has this share of its first half's failures is not slowing down."""
_PROBES = np.concatenate([np.linspace(0, 1, _SEEN), [1.01, 1.1, 1.5, 2, 10, 100]])
"""In lengths of the data. A curve may be undefined at the last two."""


def _checked(fit: Fit) -> Fit:
    """Distrust the model: its curve must be a possible one."""
    if fit.status not in get_args(Status):
        raise InputError(f"the status {fit.status!r} is none of {', '.join(get_args(Status))}")
    if not fit.usable:
        return fit
    for name in ("mean", "intensity", "total"):
        # The class is asked first, since a total may be a property that takes time to work out.
        if getattr(type(fit._curve), name, None) is None and getattr(fit._curve, name, None) is None:
            raise InputError(f"its curve has no {name}")
    means = fit._curve.mean(fit.data.end * _PROBES).tolist()
    seen, soon = means[:_SEEN], means[_SEEN:-2]
    if any(map(math.isnan, soon)) or not all(map(math.isfinite, (*seen, *fit.params.values()))):
        raise InputError("the fitted curve is not a finite number everywhere")
    if means[0] < 0 or any(later < earlier * (1 - 1e-9) for earlier, later in pairwise(means)):
        raise InputError("the fitted curve falls, which a count of failures cannot")
    if fit.status == "boundary" and seen[-1] - seen[_HALFWAY] >= _NO_GROWTH * seen[_HALFWAY]:
        reason = "no reliability growth yet, so the total of faults is not bounded"
        if fit.remaining_faults is None:
            return replace(fit, estimate=replace(fit.estimate, reason=reason))
    return fit


def _times(t: ArrayLike) -> Array:
    try:
        if np.asarray(t).dtype.kind in "mM":  # numpy would quietly read these as ticks.
            raise TypeError
        times = np.asarray(t, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError("a time must be a number in the data's unit, which is days for dated data") from None
    if not (times >= 0).all():
        raise InputError("a time must be a number, and not negative")
    return times


def _shaped_like(t: ArrayLike, values: Array) -> Any:
    return np.reshape(values, np.shape(t)) if np.ndim(t) else float(values[0])
