"""An uncertain environment: the rate of detection is multiplied by a gamma variable."""

from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import EXPONENT, RATE, RATIO, SCALE, Array, Held, Parameter
from bugcast_plugins.models.terms import learning, log_expm1, on_request, reaching, rise

_SHAPE = Parameter(EXPONENT.value, (-5, 3))
_SMALL_RATIO = Parameter(RATIO.value, (-14, 4))
_IN_A = Held(1, absorbed_by=("a",))


@on_request(
    "teng-pham",
    {
        "a": SCALE,
        "b": RATE,
        "alpha": _SHAPE,
        "beta": _SMALL_RATIO,
        "c": RATIO,
        "p": Held(1, absorbed_by=("a", "beta")),
        "q": Held(0, absorbed_by=("a", "beta")),
    },
    citation="Teng and Pham 2006",
    aliases=("TP",),
)
def teng_pham(t: Array, a: Array, b: Array, alpha: Array, beta: Array, c: Array, p: Array, q: Array) -> Any:
    """Learning and imperfect fixes in a random field environment. Very flexible, so it needs much data."""
    return a / (p - q) * rise(alpha * np.log1p((p - q) * learning(b * t, c) / beta))


@on_request(
    "vtub",
    {
        "N": SCALE,
        "b": Parameter(EXPONENT.value, (-2, 1.5)),
        "a": Parameter(
            lambda z, frame: np.exp(np.exp(z) * (frame.earlier["unit"] / frame.end) ** frame.earlier["b"]),
            (-2, 7),
        ),
        "alpha": _SHAPE,
        "beta": _SMALL_RATIO,
    },
    citation="Pham 2014",
    has_unit=True,
    aliases=("Vtub",),
)
def vtub(t: Array, N: Array, b: Array, a: Array, alpha: Array, beta: Array, unit: float) -> Any:
    """The rate of detection per fault falls and then rises. It can follow two waves of failures."""
    return N * rise(alpha * np.logaddexp(0, log_expm1(np.log(a) * (t / unit) ** b) - np.log(beta)))


@on_request(
    "testing-coverage",
    {"N": SCALE, "a": RATE, "b": EXPONENT, "alpha": _SHAPE, "beta": _IN_A},
    citation="Chang, Pham, Lee and Song 2014",
    aliases=("TC",),
)
def testing_coverage(t: Array, N: Array, a: Array, b: Array, alpha: Array, beta: Array) -> Any:
    """Coverage grows as a Weibull curve. It contains weibull, log-logistic and pareto."""
    return N * rise(alpha * np.logaddexp(0, b * np.log(a * t) - np.log(beta)))


@on_request(
    "three-parameter",
    {
        "N": SCALE,
        "b": RATE,
        "c": RATIO,
        "a": reaching(lambda known, end: learning(known["b"] * end, known["c"]) / known["b"]),
        "beta": _IN_A,
    },
    citation="Song, Chang and Pham 2017",
    aliases=("3P",),
)
def three_parameter(t: Array, N: Array, b: Array, c: Array, a: Array, beta: Array) -> Any:
    """An S-shaped start with a long, hyperbolic tail."""
    return N * special.expit(np.log(a / b * learning(b * t, c) / beta))


MODELS = (teng_pham, vtub, testing_coverage, three_parameter)
