"""Imperfect debugging: a fix may fail, or bring new faults."""

from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import EXPONENT, RATE, RATIO, SCALE, Array, Held, Nhpp, Parameter
from bugcast_plugins.models.terms import SLOW_RATE, excess, learning, on_request, reaching, rise, two_stages

_YAMADA_1992 = "Yamada, Tokuno and Osaki 1992"


@on_request(
    "yamada-imperfect-1",
    {"a": SCALE, "b": RATE, "alpha": SLOW_RATE},
    citation=_YAMADA_1992,
    aliases=("YID1",),
)
def yamada_imperfect_1(t: Array, a: Array, b: Array, alpha: Array) -> Any:
    """The stock of faults grows exponentially, so the rate falls and then rises again."""
    return a * b / (alpha + b) * np.exp(alpha * t) * rise((alpha + b) * t)


yamada_imperfect_2 = Nhpp(
    id="yamada-imperfect-2",
    aliases=("YID2",),
    citation=_YAMADA_1992,
    description=(
        "New faults arrive steadily, so the rate settles at a floor, as in code that is still changing."
    ),
    parameters={"a": SCALE, "b": RATE, "alpha": SLOW_RATE},
    log_mean=lambda t, a, b, alpha: np.log(a * (rise(b * t) + alpha / b * excess(b * t))),
    log_intensity=lambda t, a, b, alpha: np.log(a * (b * np.exp(-b * t) + alpha * rise(b * t))),
)


@on_request(
    "pham-nordmann-zhang",
    {"a": SCALE, "b": RATE, "alpha": SLOW_RATE, "beta": RATIO},
    citation="Pham, Nordmann and Zhang 1999",
    aliases=("PNZ",),
)
def pham_nordmann_zhang(t: Array, a: Array, b: Array, alpha: Array, beta: Array) -> Any:
    """An S-shaped start, and then a floor of new faults."""
    return a * (rise(b * t) + alpha / b * excess(b * t)) / (1 + beta * np.exp(-b * t))


@on_request(
    "pham-zhang",
    {"a": SCALE, "b": RATE, "alpha": RATE, "beta": RATIO, "c": SCALE},
    citation="Pham and Zhang 1997",
    aliases=("PZ",),
)
def pham_zhang(t: Array, a: Array, b: Array, alpha: Array, beta: Array, c: Array) -> Any:
    """An S-shaped search for c old faults, and for a new ones that come in at a falling rate."""
    return (c * rise(b * t) + a * two_stages(t, alpha, b)) / (1 + beta * np.exp(-b * t))


@on_request(
    "zhang-teng-pham",
    {
        "a": SCALE,
        "b": RATE,
        "alpha": RATIO,
        "beta": Held(0, absorbed_by=("a", "c")),
        "c": reaching(lambda known, end: learning(known["b"] * end, known["alpha"]) / known["b"]),
        "p": Held(1, absorbed_by=("a", "c")),
    },
    citation="Zhang, Teng and Pham 2003",
    aliases=("ZFR",),
)
def zhang_teng_pham(t: Array, a: Array, b: Array, alpha: Array, beta: Array, c: Array, p: Array) -> Any:
    """Testers learn, while a share p of fixes work and a share beta add a fault."""
    return a / (p - beta) * rise(c / b * (p - beta) * learning(b * t, alpha))


@on_request(
    "kapur",
    {"a": SCALE, "b": RATE, "alpha": Held(0, absorbed_by=("a", "p")), "p": EXPONENT},
    citation="Kapur, Pham, Anand and Yadav 2011",
    aliases=("KSRGM",),
)
def kapur(t: Array, a: Array, b: Array, alpha: Array, p: Array) -> Any:
    """A fault is seen, isolated and removed in three stages, which makes for a very slow start."""
    x = b * t
    hazard = np.where(x < 1, -np.log1p(-special.gammainc(3, x)), x - np.log1p(x + x * x / 2))
    return a / (1 - alpha) * rise(p * (1 - alpha) * hazard)


@on_request(
    "roy-mahapatra-dey",
    {"a": SCALE, "b": RATE, "alpha": Parameter(lambda z, frame: 1 + np.exp(z), (-5, 3)), "beta": RATE},
    citation="Roy, Mahapatra and Dey 2014",
    aliases=("RMD",),
)
def roy_mahapatra_dey(t: Array, a: Array, b: Array, alpha: Array, beta: Array) -> Any:
    """A first burst, and then a slower tail of the faults that early fixes brought in."""
    return a * ((alpha - 1) * rise(b * t) + two_stages(t, beta, b))


@on_request("pham-ifd", {"a": SCALE, "b": RATE, "d": SLOW_RATE}, citation="Pham 2006", aliases=("IFD",))
def pham_ifd(t: Array, a: Array, b: Array, d: Array) -> Any:
    """Unbounded as the papers print it, so it shows no growth. For comparison with them."""
    return a * rise(b * t) * (1 + b * t) * (1 + d * t)


MODELS = (
    yamada_imperfect_1,
    yamada_imperfect_2,
    pham_nordmann_zhang,
    pham_zhang,
    zhang_teng_pham,
    kapur,
    roy_mahapatra_dey,
    pham_ifd,
)
