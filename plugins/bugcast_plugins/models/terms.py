"""Terms that recur in mean value functions, in forms that neither overflow nor cancel."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from bugcast.plugin import RATE, Array, Parameter, nhpp

on_request = partial(nhpp, automatic=False)
"""Declares a model that the agent fits only when it is named."""
_NEAR_ZERO = 1e-3
SLOW_RATE = Parameter(RATE.value, (-6, 2))


def rise(x: Any) -> Any:
    """1 - exp(-x)."""
    return -np.expm1(-x)


def excess(x: Any) -> Any:
    """x - (1 - exp(-x)). Near 0 the two cancel, so Taylor's series takes over."""
    series = x * x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120)))
    return np.where(x * x < _NEAR_ZERO**2, series, x + np.expm1(-x))


def learning(x: Any, c: Any) -> Any:
    """ln((c + exp(x)) / (c + 1)): the integral of a logistic detection rate."""
    return np.logaddexp(0, log_expm1(x) - np.log1p(c))


def log_expm1(x: Any) -> Any:
    return x + np.log(rise(x))


def two_stages(t: Any, first: Array, second: Array) -> Any:
    """1 - exp(-b t) - b (exp(-a t) - exp(-b t)) / (b - a), also where the two rates are equal."""
    slower = np.minimum(first, second)
    apart = np.maximum(np.abs(first - second), 1e-20 * slower)
    return special.gammainc(2, slower * t) + np.exp(-slower * t) * slower * excess(apart * t) / apart


def reaching(at_end: Callable[[Mapping[str, Array], float], Array]) -> Parameter:
    """A factor, searched by the size of its product with a term at the end of the data."""
    return Parameter(lambda z, frame: np.exp(z) / at_end(frame.earlier, frame.end), (-3, 3))
