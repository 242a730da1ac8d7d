"""Finite-failure models: omega faults, each found after a time with distribution F (Li 2023, Table 1)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bugcast.plugin import DURATION, EXPONENT, RATE, SCALE, Array, Nhpp, Parameter
from bugcast_plugins.models.distributions import (
    BY_FIRST_HAZARD,
    GUMBEL_MAX,
    GUMBEL_MIN,
    LOGGED,
    LOGISTIC,
    NORMAL,
    TRUNCATED,
    Standard,
    gamma_log_cdf,
    gamma_log_pdf,
    log_complement,
)


def _truncated(
    id: str, standard: Standard, shape: Mapping[str, Parameter] = TRUNCATED, **details: Any
) -> Nhpp:
    def log_mean(t: Array, omega: Array, sigma: Array, mu: Array) -> Any:
        return np.log(omega) + log_complement(-standard.added_hazard(-mu / sigma, t / sigma))

    def log_intensity(t: Array, omega: Array, sigma: Array, mu: Array) -> Any:
        return np.log(omega / sigma) + standard.log_pdf_beyond(-mu / sigma, t / sigma)

    parameters = {"omega": SCALE, **shape}
    return Nhpp(id=id, parameters=parameters, log_mean=log_mean, log_intensity=log_intensity, **details)


def _logged(id: str, standard: Standard, **details: Any) -> Nhpp:
    def log_mean(t: Array, omega: Array, sigma: Array, mu: Array) -> Any:
        return np.log(omega) + standard.log_cdf((np.log(t) - mu) / sigma)

    def log_intensity(t: Array, omega: Array, sigma: Array, mu: Array) -> Any:
        return np.log(omega / sigma) + standard.log_pdf((np.log(t) - mu) / sigma) - np.log(t)

    parameters = {"omega": SCALE, **LOGGED}
    return Nhpp(id=id, parameters=parameters, log_mean=log_mean, log_intensity=log_intensity, **details)


MODELS = (
    Nhpp(
        id="goel-okumoto",
        aliases=("GO", "Exp"),
        citation="Goel and Okumoto 1979",
        description="The rate falls exponentially from the start: all faults are equally easy to find.",
        parameters={"a": SCALE, "b": RATE},
        log_mean=lambda t, a, b: np.log(a) + log_complement(-b * t),
        log_intensity=lambda t, a, b: np.log(a * b) - b * t,
    ),
    Nhpp(
        id="gamma",
        citation="Yamada, Ohba and Osaki 1983; Zhao and Xie 1996",
        description="A slow or a steep start, then an exponential tail.",
        parameters={"omega": SCALE, "shape": EXPONENT, "rate": RATE},
        log_mean=lambda t, omega, shape, rate: np.log(omega) + gamma_log_cdf(shape, rate * t),
        log_intensity=lambda t, omega, shape, rate: np.log(omega) + gamma_log_pdf(t, shape, rate),
    ),
    Nhpp(
        id="pareto",
        citation="Abdel-Ghaly, Chan and Littlewood 1986",
        description="Faults differ in how easy they are to find, which leaves a long tail.",
        parameters={"omega": SCALE, "k": EXPONENT, "s": DURATION},
        log_mean=lambda t, omega, k, s: np.log(omega) + log_complement(-k * np.log1p(t / s)),
        log_intensity=lambda t, omega, k, s: np.log(omega * k / s) - (k + 1) * np.log1p(t / s),
    ),
    _truncated(
        "truncated-normal",
        NORMAL,
        aliases=("Tnorm",),
        citation="Okamura, Dohi and Osaki 2013",
        description="The rate rises to a peak and falls symmetrically, with a short tail.",
    ),
    _truncated(
        "truncated-logistic",
        LOGISTIC,
        aliases=("Tlogist",),
        citation="Ohba 1984",
        description="A symmetric peak with an exponential tail.",
    ),
    _truncated(
        "truncated-gumbel-max",
        GUMBEL_MAX,
        aliases=("Txvmax",),
        citation="Ohishi, Okamura and Dohi 2009",
        description="The Gompertz curve: a quick rise and a slower fall.",
    ),
    _truncated(
        "truncated-gumbel-min",
        GUMBEL_MIN,
        BY_FIRST_HAZARD,
        aliases=("Txvmin",),
        citation="Ohishi, Okamura and Dohi 2009",
        description="A slow rise and an abrupt end, as when a test campaign stops.",
    ),
    _logged(
        "log-normal",
        NORMAL,
        aliases=("Lnorm",),
        citation="Achcar, Dey and Niverthi 1998",
        description="An early peak and a long tail.",
    ),
    _logged(
        "log-logistic",
        LOGISTIC,
        aliases=("Llogist",),
        citation="Gokhale and Trivedi 1998",
        description="A peak, then a tail that falls as a power of time.",
    ),
    _logged(
        "log-gumbel-max",
        GUMBEL_MAX,
        aliases=("Lxvmax",),
        citation="Ohishi, Okamura and Dohi 2009",
        description="A quiet start and the longest tail. It often fits best, with a very uncertain total.",
    ),
    _logged(
        "weibull",
        GUMBEL_MIN,
        aliases=("Lxvmin",),
        citation="Goel 1985",
        description="Detection speeds up or slows down as a power of time.",
    ),
)
