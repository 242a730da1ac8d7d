"""Test-effort models: the chance that a fault is found in an interval depends on the work done in it.

They share one likelihood. Interval i has a hazard z_i, and a fault survives the first i intervals with the
chance exp(-z_1 - ... - z_i). They differ only in how z_i follows from i and from beta . x_i.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from bugcast import FailureCounts, FailureTimes
from bugcast.plugin import (
    FRACTION,
    SCALE,
    Array,
    Curve,
    Estimate,
    InputError,
    Model,
    Nhpp,
    Parameter,
    Uncertainty,
)

Data = FailureTimes | FailureCounts
_BETA = "beta_"
_FOLLOWED = 2000
"""So many intervals after the data, the hazard is taken to stay as it is."""
_DISTANT = 10
"""A covariate whose mean is so many standard deviations from 0 says nothing about no effort."""


@dataclass(frozen=True, kw_only=True)
class EffortModel(Model):
    baseline: Mapping[str, Parameter]
    hazard: Callable[..., Any]
    """From the intervals' numbers, beta . x and the baseline's parameters."""
    level: tuple[str, float] = ("", 0)
    """The parameter that sets the baseline's height, and the change of its coordinate for a factor of e."""
    automatic: bool = False
    is_slow: bool = True
    uses_covariates: bool = True

    def estimate(self, data: Data, method: Any, start: Estimate | None) -> Estimate:
        if not isinstance(data, FailureCounts):
            return Estimate("failed", "it needs counts for each interval, and these are failure times")
        is_long_enough = len(data.counts) > 1 + len(self.baseline) + len(data.covariates)
        if is_long_enough and (reason := _why_circular(data) or _why_inseparable(data.covariates)):
            return Estimate("failed", reason)
        distant = [name for name, one in data.covariates.items() if abs(one.mean()) > _DISTANT * one.std()]
        if is_long_enough and distant and "b0" not in self.baseline:
            # The baseline is the chance at no effort, which would be too near 0 or 1 for a double.
            remedy = "subtract its usual level from it, or use effort-cloglog"
            return Estimate("failed", f"the covariate {distant[0]} lies far from 0; {remedy}")
        found = self._process(data).estimate(data, method, start)
        lengths = np.diff(data.ends, prepend=0)
        if found.status == "converged" and not np.allclose(lengths, lengths[0]):
            return replace(found, reason="the intervals differ in length, and this model counts each as one")
        return found

    def curve(self, estimate: Estimate, data: Data) -> Curve:
        assert isinstance(data, FailureCounts)
        process = self._process(data)
        if set(estimate.params) != set(process.parameters):
            efforts = f"the efforts {', '.join(data.covariates)}" if data.covariates else "no effort given"
            raise InputError(
                f"with {efforts}, {self.id} takes the parameters {', '.join(process.parameters)}"
            )
        return process.curve(estimate, data)

    def true_curve(self, params: Mapping[str, float], end: float) -> Curve:
        return self.curve(Estimate("converged", params=params), FailureCounts(np.zeros(math.ceil(end))))

    def uncertainty(self, estimate: Estimate, data: Data, level: float) -> Uncertainty:
        assert isinstance(data, FailureCounts)
        return self._process(data).uncertainty(estimate, data, level)

    def _process(self, data: FailureCounts) -> Nhpp:
        """For given efforts it is an NHPP like any other, so the one engine can fit it."""

        def hazards(t: Array, **values: Any) -> tuple[Array, Array]:
            """The hazard up to each time, and that for a unit of time there."""
            lengths = np.diff(data.ends, prepend=0)
            place = np.interp(t, np.append(0, data.ends), np.arange(len(lengths) + 1))
            place += np.maximum(t - data.end, 0) / lengths[-1]
            count = int(np.clip(np.ceil(place.max(initial=1)), 1, len(lengths) + _FOLLOWED))
            efforts = data.covariates_for(count)
            linear = sum((values[_BETA + name] * column for name, column in efforts.items()), np.zeros(count))
            each = self.hazard(np.arange(1.0, count + 1), linear, *(values[name] for name in self.baseline))
            before = np.concatenate([np.zeros_like(each[..., :1]), np.cumsum(each, axis=-1)], axis=-1)
            at = np.clip(np.ceil(place) - 1, 0, count - 1).astype(int)
            so_far = before[..., at] + each[..., at] * (place - at)
            return so_far, each[..., at] / lengths.take(at, mode="clip")

        def log_mean(t: Array, omega: Any, **values: Any) -> Any:
            total = hazards(t, **values)[0]
            return np.log(omega) + np.where(total < 1, np.log(-np.expm1(-total)), np.log1p(-np.exp(-total)))

        def log_intensity(t: Array, omega: Any, **values: Any) -> Any:
            total, rate = hazards(t, **values)
            return np.log(omega) + np.log(rate) - total

        baseline = {
            name: _centred(kind, self.level[1], data) if name == self.level[0] else kind
            for name, kind in self.baseline.items()
        }
        parameters = {"omega": SCALE, **_coefficients(data), **baseline}
        return Nhpp(
            id=self.id, citation="", parameters=parameters, log_mean=log_mean, log_intensity=log_intensity
        )


def _why_circular(data: FailureCounts) -> str:
    for name, column in data.covariates.items():
        for failures in (data.counts, np.cumsum(data.counts)):
            if np.ptp(column) and np.ptp(failures) and abs(np.corrcoef(column, failures)[0, 1]) > 1 - 1e-9:
                return f"the covariate {name} follows from the count of failures itself; leave it out"
    return ""


def _why_inseparable(covariates: Mapping[str, Array]) -> str:
    kept: dict[str, Array] = {}
    for name, column in covariates.items():
        if np.ptp(column) <= 1e-12 * np.abs(column).max():
            return f"the covariate {name} is constant, so its effect cannot be told; leave it out"
        kept[name] = (column - column.mean()) / column.std()
        _, sizes, directions = np.linalg.svd(np.column_stack(list(kept.values())), full_matrices=False)
        if sizes[-1] < 1e-6 * sizes[0]:
            tied = " and ".join(
                one for one, share in zip(kept, directions[-1], strict=True) if abs(share) > 1e-4
            )
            return (
                f"the covariates {tied} are collinear, so their effects cannot be told apart; leave one out"
            )
    return ""


def _coefficients(data: FailureCounts) -> dict[str, Parameter]:
    """The search runs along uncorrelated mixtures of the covariates, since some are nearly collinear."""
    names = [_BETA + name for name in data.covariates][::-1]
    if not names:
        return {}
    columns = np.column_stack([column - column.mean() for column in data.covariates.values()][::-1])
    padded = np.vstack([columns, np.zeros((len(names), len(names)))])
    triangle = np.asarray(np.linalg.qr(padded / math.sqrt(len(columns)), mode="r"))

    def value(row: int, z: Array, frame: Any) -> Any:
        known = sum(triangle[row, at] * frame.earlier[names[at]] for at in range(row + 1, len(names)))
        return (z - known) / (triangle[row, row] or 1)

    return {names[row]: Parameter(partial(value, row), (-1, 1)) for row in reversed(range(len(names)))}


def _centred(kind: Parameter, weight: float, data: FailureCounts) -> Parameter:
    """The search sees the hazard at the mean effort, which the data pin down wherever 0 lies."""
    means = {_BETA + name: column.mean() for name, column in data.covariates.items()}

    def value(z: Array, frame: Any) -> Array:
        return kind.value(z - weight * sum(mean * frame.earlier[name] for name, mean in means.items()), frame)

    return Parameter(value, kind.starts)


def _proportional(
    name: str,
    citation: str,
    description: str,
    hazard: Callable[..., Any],
    level: tuple[str, float] = ("", 0),
    **baseline: Parameter,
) -> EffortModel:
    """`hazard` is -ln(1 - h_i), for the baseline's chance h_i."""
    return EffortModel(
        id=f"effort-{name}",
        citation=citation,
        description=description,
        baseline=baseline,
        level=level,
        hazard=lambda i, linear, *values: hazard(i, *values) * np.exp(linear),
    )


def _linked(name: str, description: str, hazard: Callable[[Array], Array]) -> EffortModel:
    return EffortModel(
        id=f"effort-{name}",
        citation="Okamura, Etani and Dohi 2011",
        description=description,
        baseline={"b0": _real(-7, 0)},
        level=("b0", 1),
        hazard=lambda _, linear, b0: hazard(b0 + linear),
    )


def _real(*starts: float) -> Parameter:
    return Parameter(lambda z, _: z, (starts[0], starts[1]))


def _positive(*starts: float) -> Parameter:
    return Parameter(lambda z, _: np.exp(z), (starts[0], starts[1]))


_NEAR_ONE = Parameter(FRACTION.value, (-1, 9))
_SHIBATA, _C_SFRAT = "Shibata, Rinsaka and Dohi 2006", "C-SFRAT"
MODELS = (
    _proportional(
        "geometric",
        _SHIBATA,
        "The baseline chance is constant.",
        lambda i, b: -np.log1p(-b),
        ("b", 1),
        b=FRACTION,
    ),
    _proportional(
        "negative-binomial-2",
        _SHIBATA,
        "It rises to a ceiling.",
        lambda i, b: -np.log1p(-i * b**2 / (1 + b * (i - 1))),
        ("b", 0.5),
        b=FRACTION,
    ),
    _proportional(
        "discrete-weibull-2",
        _SHIBATA,
        "Its hazard rises in a line.",
        lambda i, b: -(2 * i - 1) * np.log(b),
        ("b", -1),
        b=_NEAR_ONE,
    ),
    _proportional(
        "discrete-weibull-3",
        _C_SFRAT,
        "Its hazard rises or falls as a power of time.",
        lambda i, c, b: c * i**b,
        ("c", 1),
        c=_positive(-8, 0),
        b=_real(-1, 2),
    ),
    _proportional(
        "s-distribution",
        _C_SFRAT,
        "It nears a ceiling geometrically.",
        lambda i, p, q: -np.log1p(p * np.expm1(i * np.log(q))),
        ("p", 1),
        p=FRACTION,
        q=FRACTION,
    ),
    _proportional(
        "truncated-logistic",
        _C_SFRAT,
        "It rises in an S.",
        lambda i, d, c: -np.log1p(np.expm1(-1 / d) * special.expit((i - c) / d)),
        d=_positive(0, 4),
        c=Parameter(lambda z, frame: z * frame.earlier["d"], (-4, 6)),
    ),
    _proportional(
        "ifr-sb",
        "Salvia and Bollinger 1982",
        "It is over a half from the second interval on, so it seldom fits.",
        lambda i, c: np.log(i) - np.log(c),
        c=_NEAR_ONE,
    ),
    _proportional(
        "ifr-generalized-sb",
        _C_SFRAT,
        "It rises towards 1 at a pace of its own.",
        lambda i, c, alpha: np.log1p(alpha * (i - 1)) - np.log(c),
        c=_NEAR_ONE,
        alpha=_positive(-8, 0),
    ),
    _linked("logit", "The chance is the logistic function of b0 + beta . x.", lambda u: np.logaddexp(0, u)),
    _linked(
        "probit",
        "The chance is the normal distribution function of b0 + beta . x.",
        lambda u: -special.log_ndtr(-u),
    ),
    _linked("cloglog", "It is the geometric model, with b0 in the place of b.", np.exp),
)
