"""Dependent failures: the rate depends on the failures so far. All but the first start above zero."""

from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import EXPONENT, FAULTS, FRACTION, RATE, SCALE, Array, Held, Parameter
from bugcast_plugins.models.terms import excess, learning, on_request

_PHAM_2000 = "Pham and Pham 2000, as given by Kim, Song, Pham and Chang 2022"
_AT_START = Parameter(FAULTS.value, (-6, 0))


@on_request("pham-dependent-1", {"alpha": SCALE, "beta": RATE}, citation=_PHAM_2000, aliases=("DP1",))
def pham_dependent_1(t: Array, alpha: Array, beta: Array) -> Any:
    """The rate rises for ever. For comparison with the papers."""
    return alpha * (1 + beta * t) * excess(beta * t)


@on_request(
    "pham-dependent-2",
    {
        "alpha": SCALE,
        "gamma": RATE,
        "t0": Held(0, absorbed_by=("m0",)),
        "m0": Parameter(FRACTION.value, (-8, 2), is_scale=True),  # Above alpha, the curve would fall.
    },
    citation=_PHAM_2000,
    aliases=("DP2",),
)
def pham_dependent_2(t: Array, alpha: Array, gamma: Array, t0: Array, m0: Array) -> Any:
    """The same, starting from m0 failures."""
    x, x0 = gamma * t, gamma * t0
    decay = np.exp(x0 - x)
    return (x + 1) * (m0 * decay / (x0 + 1) + alpha * (excess(x - x0) + x0 * (1 - decay)))


@on_request(
    "kim-dependent",
    {
        "a": FAULTS,
        "b": Parameter(RATE.value, (-2, 1)),
        "c": Parameter(
            lambda z, frame: np.exp(z) * frame.earlier["a"] * np.expm1(frame.earlier["b"] * frame.end),
            (-4, 1),
        ),
        "h": _AT_START,
    },
    citation="Kim, Song, Pham and Chang 2022",
    aliases=("DPF1",),
)
def kim_dependent(t: Array, a: Array, b: Array, c: Array, h: Array) -> Any:
    """Failures breed failures, at the rate b(t)(a - m)m: a sharp S that starts from a backlog."""
    return a * special.expit(a * learning(b * t, c) - np.log(a / h))


@on_request(
    "lee-dependent",
    {
        "a": FAULTS,
        "b": Parameter(lambda z, frame: np.exp(z) * frame.earlier["unit"] / frame.end, (-2, 1)),
        "c": Parameter(
            lambda z, frame: (
                np.exp(z)
                * frame.earlier["a"]
                * np.expm1(frame.earlier["b"] * frame.end / frame.earlier["unit"])
            ),
            (-4, 1),
        ),
        "h": _AT_START,
    },
    citation="Lee, Chang and Pham 2020",
    aliases=("DPF", "DPF2"),
    has_unit=True,
)
def lee_dependent(t: Array, a: Array, b: Array, c: Array, h: Array, unit: float) -> Any:
    """The forerunner of kim-dependent, with nearly the same curve."""
    return a * special.expit(a / b * learning(b * t / unit, c / b) - np.log(a / h))


@on_request(
    "lee-uncertain-dependent",
    {
        "N": SCALE,
        "b": RATE,
        "alpha": EXPONENT,
        "beta": Parameter(lambda z, frame: frame.earlier["alpha"] * special.expit(z), (-2, 8)),
    },
    citation="Lee, Chang and Pham 2022",
    aliases=("UDPF",),
)
def lee_uncertain_dependent(t: Array, N: Array, b: Array, alpha: Array, beta: Array) -> Any:
    """Dependent failures in an uncertain environment, with a long tail."""
    return N * np.exp(-alpha * np.log1p(beta / (alpha - beta + excess(-np.log1p(b * t)))))


MODELS = (pham_dependent_1, pham_dependent_2, kim_dependent, lee_dependent, lee_uncertain_dependent)
