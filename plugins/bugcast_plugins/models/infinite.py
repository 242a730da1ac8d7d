"""Infinite-failure models: m(t) = -ln(1 - F(t)), so the intensity is F's hazard (Li 2023, Table 2)."""

from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import DURATION, EXPONENT, RATE, SCALE, Array, Nhpp, Parameter
from bugcast_plugins.models.distributions import (
    GUMBEL_MAX,
    LOGGED,
    LOGISTIC,
    NORMAL,
    TRUNCATED,
    Standard,
    gamma_log_pdf,
    gamma_log_survival,
)

_LI_2023 = "Li, Dohi and Okamura 2023"
_SIGNED_RATE = Parameter(lambda z, frame: np.sinh(z) / frame.end, (-4, 3))


def _truncated(id: str, standard: Standard, description: str) -> Nhpp:
    return Nhpp(
        id=id,
        citation=_LI_2023,
        description=description,
        parameters=TRUNCATED,
        log_mean=lambda t, sigma, mu: np.log(standard.added_hazard(-mu / sigma, t / sigma)),
        log_intensity=lambda t, sigma, mu: standard.log_hazard((t - mu) / sigma) - np.log(sigma),
    )


def _logged(id: str, standard: Standard, description: str) -> Nhpp:
    return Nhpp(
        id=id,
        citation=_LI_2023,
        description=description,
        parameters=LOGGED,
        log_mean=lambda t, sigma, mu: np.log(-standard.log_survival((np.log(t) - mu) / sigma)),
        log_intensity=lambda t, sigma, mu: standard.log_hazard((np.log(t) - mu) / sigma) - np.log(sigma * t),
    )


def _cox_lewis_log_mean(t: Array, rate: Array, v: Array) -> Any:
    return np.log(rate * t) + np.maximum(v * t, 0) + np.log(special.exprel(-np.abs(v * t)))


MODELS = (
    Nhpp(
        id="homogeneous-poisson",
        aliases=("HPP",),
        citation=_LI_2023,
        description="A constant rate. When it ranks first, there is no evidence of growth.",
        parameters={"rate": SCALE},
        log_mean=lambda t, rate: np.log(rate * t),
        log_intensity=lambda t, rate: np.log(rate) + 0 * t,
    ),
    Nhpp(
        id="infinite-gamma",
        citation=_LI_2023,
        description="The rate rises or falls to a constant.",
        parameters={"shape": EXPONENT, "rate": RATE},
        log_mean=lambda t, shape, rate: np.log(-gamma_log_survival(shape, rate * t)),
        log_intensity=lambda t, shape, rate: (
            gamma_log_pdf(t, shape, rate) - gamma_log_survival(shape, rate * t)
        ),
    ),
    Nhpp(
        id="musa-okumoto",
        aliases=("MO",),
        citation="Musa and Okumoto 1984",
        description="Failures grow as the log of time: early fixes help most, and there is no last fault.",
        parameters={"k": SCALE, "s": DURATION},
        log_mean=lambda t, k, s: np.log(k * np.log1p(t / s)),
        log_intensity=lambda t, k, s: np.log(k / (s + t)),
    ),
    _truncated("infinite-truncated-normal", NORMAL, "The rate rises, in the end along a straight line."),
    _truncated("infinite-truncated-logistic", LOGISTIC, "The rate steps up to a constant."),
    _truncated("infinite-truncated-gumbel-max", GUMBEL_MAX, "The rate steps up sharply to a constant."),
    Nhpp(
        id="cox-lewis",
        citation="Cox and Lewis 1966",
        description="The rate rises or falls exponentially. When it falls, the curve is Goel-Okumoto's.",
        parameters={"rate": SCALE, "v": _SIGNED_RATE},
        log_mean=_cox_lewis_log_mean,
        log_intensity=lambda t, rate, v: np.log(rate) + v * t,
    ),
    _logged("infinite-log-normal", NORMAL, "The rate peaks, then falls more slowly than 1/t."),
    _logged("infinite-log-logistic", LOGISTIC, "The rate peaks, then falls as 1/t."),
    _logged("infinite-log-gumbel-max", GUMBEL_MAX, "Nothing at first, then a rate that falls as 1/t."),
    Nhpp(
        id="power-law",
        aliases=("Duane",),
        citation="Duane 1964",
        description="The rate falls (b < 1) or rises as a power of time.",
        parameters={"a": SCALE, "b": EXPONENT},
        log_mean=lambda t, a, b: np.log(a) + b * np.log(t),
        log_intensity=lambda t, a, b: np.log(a * b) + (b - 1) * np.log(t),
    ),
)
