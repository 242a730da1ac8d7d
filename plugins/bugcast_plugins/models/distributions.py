"""Lifetime distributions in logs, accurate far into both tails: optima often lie out there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import DURATION, EXPONENT, Array, Parameter

Function = Callable[..., Any]


def log_complement(log_p: Array) -> Array:
    """ln(1 - p) from ln p."""
    return np.where(log_p > -0.7, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


@dataclass(frozen=True)
class Standard:
    """A distribution at location 0 and scale 1."""

    log_cdf: Function
    log_pdf: Function
    log_survival: Function
    log_hazard: Function
    added_hazard: Function
    """The cumulative hazard from x to x + d, without subtracting two large numbers."""


def _normal_log_pdf(x: Array) -> Any:
    return -0.5 * (x * x + np.log(2 * np.pi))


def _normal_log_hazard(x: Array) -> Any:
    clipped = np.maximum(x, -30)  # Below this erfcx overflows, and the hazard is the density.
    return np.log(np.sqrt(2 / np.pi) / special.erfcx(clipped / np.sqrt(2))) + (clipped**2 - x * x) / 2


def _normal_added_hazard(x: Array, d: Array) -> Any:
    near = special.log_ndtr(-x) - special.log_ndtr(-x - d)
    if np.all(x < 5):
        return near
    return np.where(x < 5, near, d * (x + d / 2) + (_normal_log_hazard(x + d) - _normal_log_hazard(x)))


def _gumbel_max_log_survival(x: Array) -> Any:
    return np.where(x > 40, -x, log_complement(-np.exp(-x)))


def _memoryless_tail(log_survival: Function) -> Function:
    """The added hazard of a distribution that is exponential, to the last bit, beyond 40."""

    def added_hazard(x: Array, d: Array) -> Any:
        x = np.minimum(x, 40)
        return log_survival(x) - log_survival(x + d)

    return added_hazard


NORMAL = Standard(
    log_cdf=special.log_ndtr,
    log_pdf=_normal_log_pdf,
    log_survival=lambda x: special.log_ndtr(-x),
    log_hazard=_normal_log_hazard,
    added_hazard=_normal_added_hazard,
)
LOGISTIC = Standard(
    log_cdf=special.log_expit,
    log_pdf=lambda x: -np.abs(x) - 2 * np.log1p(np.exp(-np.abs(x))),
    log_survival=lambda x: special.log_expit(-x),
    log_hazard=special.log_expit,
    added_hazard=_memoryless_tail(lambda x: special.log_expit(-x)),
)
GUMBEL_MAX = Standard(
    log_cdf=lambda x: -np.exp(-x),
    log_pdf=lambda x: -x - np.exp(-x),
    log_survival=_gumbel_max_log_survival,
    log_hazard=lambda x: -np.log(special.exprel(np.exp(-x))),
    added_hazard=_memoryless_tail(_gumbel_max_log_survival),
)
GUMBEL_MIN = Standard(
    log_cdf=lambda x: _gumbel_max_log_survival(-x),
    log_pdf=lambda x: x - np.exp(x),
    log_survival=lambda x: -np.exp(x),
    log_hazard=lambda x: x,
    added_hazard=lambda x, d: np.exp(x + d) * -np.expm1(-d),
)

# A location is searched in units of its spread. The limits that real data favour, such as the
# exponential tail of a truncated normal, then lie along nearly straight lines.
TRUNCATED: Mapping[str, Parameter] = {
    "sigma": DURATION,
    "mu": Parameter(lambda z, frame: frame.earlier["sigma"] * np.sinh(z), (-2, 3)),
}
LOGGED: Mapping[str, Parameter] = {
    "sigma": EXPONENT,
    "mu": Parameter(lambda z, frame: np.log(frame.end) + frame.earlier["sigma"] * np.sinh(z), (-2.5, 2)),
}


def gamma_log_pdf(t: Array, shape: Array, rate: Array) -> Any:
    return shape * np.log(rate) - special.gammaln(shape) + (shape - 1) * np.log(t) - rate * t


def gamma_log_cdf(shape: Array, x: Array) -> Array:
    shape, x = np.broadcast_arrays(shape, x)
    log_cdf: Array = np.log(special.gammainc(shape, x))
    if (high := log_cdf > -1e-4).any():
        log_cdf[high] = np.log1p(-special.gammaincc(shape[high], x[high]))
    return log_cdf


def gamma_log_survival(shape: Array, x: Array) -> Array:
    shape, x = np.broadcast_arrays(shape, x)
    log_survival: Array = np.zeros(x.shape)
    far = x > 2 * shape + 30  # Here the continued fraction is quick, and further out gammaincc underflows.
    log_survival[~far] = np.log(special.gammaincc(shape[~far], x[~far]))
    if (low := ~far & (log_survival > -1e-4)).any():
        log_survival[low] = np.log1p(-special.gammainc(shape[low], x[low]))
    if not far.any():
        return log_survival
    shape, x = shape[far], x[far]
    fraction = np.zeros(x.shape)
    for term in range(12, 0, -1):
        fraction = term * (shape - term) / (x + 2 * term + 1 - shape + fraction)
    log_survival[far] = shape * np.log(x) - x - special.gammaln(shape) - np.log(x + 1 - shape + fraction)
    return log_survival
