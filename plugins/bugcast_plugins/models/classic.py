"""The classic concave and S-shaped curves, in which every fix is perfect."""

from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import EXPONENT, FAULTS, FRACTION, RATE, RATIO, SCALE, Array, Held, Parameter, nhpp
from bugcast_plugins.models.terms import log_expm1, on_request, rise

_IN_ALPHA = Held(1, absorbed_by=("alpha",))
_YAMADA_1986 = "Yamada, Ohtera and Narihisa 1986"


@on_request(
    "hossain-dahiya",
    {"a": FAULTS, "b": RATE, "c": FRACTION},
    citation="Hossain and Dahiya 1993",
    aliases=("HDGO",),
)
def hossain_dahiya(t: Array, a: Array, b: Array, c: Array) -> Any:
    """Goel-Okumoto with a correction that matters only when a handful of faults remain."""
    return np.logaddexp(0, log_expm1(a * rise(b * t)) - np.log(rise(a * np.exp(-b * t) - np.log(c))))


@nhpp("delayed-s", {"a": SCALE, "b": RATE}, citation="Yamada, Ohba and Osaki 1983", aliases=("DS",))
def delayed_s(t: Array, a: Array, b: Array) -> Any:
    """Reports lag behind detection, so the rate starts at zero, peaks and falls."""
    return a * special.gammainc(2, b * t)


@on_request(
    "inflection-s",
    {"a": SCALE, "b": RATE, "beta": RATIO},
    citation="Ohba 1984",
    aliases=("IS",),
    same_curve_as="truncated-logistic",
)
def inflection_s(t: Array, a: Array, b: Array, beta: Array) -> Any:
    """Testers learn, or finding faults uncovers others. The same curve as truncated-logistic."""
    return a * rise(b * t) / (1 + beta * np.exp(-b * t))


@on_request(
    "yamada-exponential",
    {"a": SCALE, "alpha": EXPONENT, "beta": RATE, "gamma": _IN_ALPHA},
    citation=_YAMADA_1986,
    aliases=("YE",),
)
def yamada_exponential(t: Array, a: Array, alpha: Array, beta: Array, gamma: Array) -> Any:
    """Testing effort dies away exponentially, and leaves some faults unfound."""
    return a * rise(gamma * alpha * rise(beta * t))


@on_request(
    "yamada-rayleigh",
    {
        "a": SCALE,
        "alpha": EXPONENT,
        "beta": Parameter(lambda z, frame: np.exp(z) / frame.end**2, (-2, 8)),
        "gamma": _IN_ALPHA,
    },
    citation=_YAMADA_1986,
    aliases=("YR",),
)
def yamada_rayleigh(t: Array, a: Array, alpha: Array, beta: Array, gamma: Array) -> Any:
    """Testing effort builds up and is then withdrawn."""
    return a * rise(gamma * alpha * rise(beta * t * t / 2))


@on_request(
    "generalized-exponential",
    {"a": SCALE, "b": RATE, "alpha": EXPONENT},
    citation="Song and Chang 2020",
    aliases=("GE",),
)
def generalized_exponential(t: Array, a: Array, b: Array, alpha: Array) -> Any:
    """Goel-Okumoto with a steeper (alpha < 1) or a slower start. Much like gamma."""
    return a * np.exp(alpha * np.where(b * t < 1, np.log(rise(b * t)), np.log1p(-np.exp(-b * t))))


MODELS = (
    hossain_dahiya,
    delayed_s,
    inflection_s,
    yamada_exponential,
    yamada_rayleigh,
    generalized_exponential,
)
