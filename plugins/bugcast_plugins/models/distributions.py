"""Lifetime distributions in logs, accurate far into both tails: optima often lie out there."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import DURATION, EXPONENT, Array, Parameter

Function = Callable[..., Any]
_ABOUT_LOG_HALF = -0.7
_NORMAL_TAIL = 5
"""Beyond this, the logs of two survivals are too large to subtract."""
_EXPONENTIAL_TAIL = 40
"""Beyond this, the logistic and the Gumbel maximum are exponential to the last bit."""
_FRACTION_TERMS = 12


def log_complement(log_p: Array) -> Array:
    """ln(1 - p) from ln p."""
    return np.where(log_p > _ABOUT_LOG_HALF, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


@dataclass(frozen=True)
class Standard:
    """A distribution at location 0 and scale 1."""

    log_cdf: Function
    log_pdf: Function
    log_survival: Function
    log_hazard: Function
    added_hazard: Function
    """The cumulative hazard from x to x + d, without subtracting two large numbers."""
    log_pdf_beyond: Function
    """The density at x + d, among those that are left at x."""


def _normal_log_pdf(x: Array) -> Any:
    return -0.5 * (x * x + math.log(2 * math.pi))


def _normal_log_hazard(x: Array) -> Any:
    clipped = np.maximum(x, -30)  # Below this erfcx overflows, and the hazard is the density.
    return np.log(math.sqrt(2 / math.pi) / special.erfcx(clipped / math.sqrt(2))) + (clipped**2 - x * x) / 2


def _normal_added_hazard(x: Array, d: Array) -> Any:
    near = special.log_ndtr(-x) - special.log_ndtr(-x - d)
    if np.max(x) < _NORMAL_TAIL:
        return near
    return np.where(
        x < _NORMAL_TAIL, near, d * (x + d / 2) + (_normal_log_hazard(x + d) - _normal_log_hazard(x))
    )


def _normal_log_pdf_beyond(x: Array, d: Array) -> Any:
    peak, before = np.maximum(x, 0), np.minimum(x, 0)
    at_peak = -np.log(math.sqrt(2 * math.pi) * special.erfcx(peak / math.sqrt(2)) * special.ndtr(-before))
    past = d + before
    return at_peak - past * (peak + past / 2)


def _logistic_log_pdf(x: Array) -> Any:
    tail = -np.abs(x)
    return tail - 2 * np.log1p(np.exp(tail))


def _gumbel_max_log_survival(x: Array) -> Any:
    return np.where(x > _EXPONENTIAL_TAIL, -x, log_complement(-np.exp(-x)))


def _with_exponential_tail(log_pdf: Function, log_survival: Function, **others: Function) -> Standard:
    def added_hazard(x: Array, d: Array) -> Any:
        x = np.minimum(x, _EXPONENTIAL_TAIL)
        return log_survival(x) - log_survival(x + d)

    def log_pdf_beyond(x: Array, d: Array) -> Any:
        x = np.minimum(x, _EXPONENTIAL_TAIL)
        return log_pdf(x + d) - log_survival(x)

    return Standard(
        log_pdf=log_pdf,
        log_survival=log_survival,
        added_hazard=added_hazard,
        log_pdf_beyond=log_pdf_beyond,
        **others,
    )


NORMAL = Standard(
    log_cdf=special.log_ndtr,
    log_pdf=_normal_log_pdf,
    log_survival=lambda x: special.log_ndtr(-x),
    log_hazard=_normal_log_hazard,
    added_hazard=_normal_added_hazard,
    log_pdf_beyond=_normal_log_pdf_beyond,
)
LOGISTIC = _with_exponential_tail(
    log_cdf=special.log_expit,
    log_pdf=_logistic_log_pdf,
    log_survival=lambda x: special.log_expit(-x),
    log_hazard=special.log_expit,
)
GUMBEL_MAX = _with_exponential_tail(
    log_cdf=lambda x: -np.exp(-x),
    log_pdf=lambda x: -x - np.exp(-x),
    log_survival=_gumbel_max_log_survival,
    log_hazard=lambda x: -np.log(special.exprel(np.exp(-x))),
)
GUMBEL_MIN = Standard(
    log_cdf=lambda x: _gumbel_max_log_survival(-x),
    log_pdf=lambda x: x - np.exp(x),
    log_survival=lambda x: -np.exp(x),
    log_hazard=lambda x: x,
    added_hazard=lambda x, d: np.exp(x + d) * -np.expm1(-d),
    log_pdf_beyond=lambda x, d: x + d + np.exp(x + d) * np.expm1(-d),
)

# A location is searched in units of its spread. The limits that real data favour, such as the
# exponential tail of a truncated normal, then lie along nearly straight lines.
TRUNCATED: Mapping[str, Parameter] = {
    "sigma": DURATION,
    "mu": Parameter(lambda z, frame: frame.earlier["sigma"] * np.sinh(z), (-2, 3)),
}
# The truncated Gumbel minimum becomes exponential at a fixed first hazard, so it is searched by that.
BY_FIRST_HAZARD: Mapping[str, Parameter] = {
    "sigma": DURATION,
    "mu": Parameter(
        lambda z, frame: frame.earlier["sigma"] * (np.sinh(z) - np.log(frame.earlier["sigma"] / frame.end)),
        (-2.3, 3),
    ),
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
    # Near 1, the complement keeps the digits that the log would lose.
    if (high := log_cdf > -1e-4).any():
        log_cdf[high] = np.log1p(-special.gammaincc(shape[high], x[high]))
    return log_cdf


def gamma_log_survival(shape: Array, x: Array) -> Array:
    shape, x = np.broadcast_arrays(shape, x)
    log_survival: Array = np.zeros(x.shape)
    far = x > 2 * shape + 30  # Here the continued fraction is quick, and further out gammaincc underflows.
    # Near 0 gammaincc is several times slower, so it is kept for where the complement would lose digits.
    early = x < np.maximum(shape, 1.1)
    log_survival[early] = np.log1p(-special.gammainc(shape[early], x[early]))
    late = ~far & ~(early & (log_survival > -4))
    log_survival[late] = np.log(special.gammaincc(shape[late], x[late]))
    if not far.any():
        return log_survival
    shape, x = shape[far], x[far]
    fraction = np.zeros(x.shape)
    for term in range(_FRACTION_TERMS, 0, -1):
        fraction = term * (shape - term) / (x + 2 * term + 1 - shape + fraction)
    log_survival[far] = shape * np.log(x) - x - special.gammaln(shape) - np.log(x + 1 - shape + fraction)
    return log_survival
