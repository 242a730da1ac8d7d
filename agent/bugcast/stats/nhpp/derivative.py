"""The exact time derivative of a numpy formula, by dual numbers.

A difference quotient loses every digit where a curve has flattened, which is just where the
intensity matters most.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import special

from bugcast.stats.model import Array


def derivative(formula: Callable[[Any], Any], t: Array) -> Array:
    try:
        result = formula(_Dual(t, 1.0))
        return np.asarray(result.slope + np.zeros_like(result.value))
    except (TypeError, AttributeError):  # The formula does something that has no rule below.
        step = 1e-5 * np.maximum(t, 1e-9 * np.max(t, initial=1e-100))
        before = np.maximum(t - step, 0)
        return np.asarray((formula(t + step) - formula(before)) / (t + step - before))


def _gamma_density(shape: Array, x: Array) -> Any:
    return np.exp(special.xlogy(shape - 1, x) - x - special.gammaln(shape))


# For each argument, the partial derivative as a function of the result y and the arguments.
_PARTIALS: dict[Any, tuple[Callable[..., Any] | None, ...]] = {
    np.add: (lambda y, a, b: 1.0, lambda y, a, b: 1.0),
    np.subtract: (lambda y, a, b: 1.0, lambda y, a, b: -1.0),
    np.multiply: (lambda y, a, b: b, lambda y, a, b: a),
    np.divide: (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
    np.power: (lambda y, a, b: b * a ** (b - 1), lambda y, a, b: y * np.log(a)),
    np.minimum: (lambda y, a, b: 1.0 * (a <= b), lambda y, a, b: 1.0 * (a > b)),
    np.maximum: (lambda y, a, b: 1.0 * (a >= b), lambda y, a, b: 1.0 * (a < b)),
    np.logaddexp: (lambda y, a, b: np.exp(a - y), lambda y, a, b: np.exp(b - y)),
    np.negative: (lambda y, x: -1.0,),
    np.square: (lambda y, x: 2 * x,),
    np.sqrt: (lambda y, x: 0.5 / y,),
    np.exp: (lambda y, x: y,),
    np.expm1: (lambda y, x: np.exp(x),),
    np.log: (lambda y, x: 1 / x,),
    np.log1p: (lambda y, x: 1 / (1 + x),),
    special.expit: (lambda y, x: y * special.expit(-x),),
    special.gammainc: (None, lambda y, shape, x: _gamma_density(shape, x)),
}


class _Dual(NDArrayOperatorsMixin):
    __slots__ = ("slope", "value")

    def __init__(self, value: Any, slope: Any) -> None:
        self.value, self.slope = value, slope

    def __array__(self, *args: Any, **options: Any) -> Array:
        raise TypeError("an array would drop the derivative")

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        if function is not np.where:
            return NotImplemented
        condition, *branches = inputs
        values = (x.value if isinstance(x, _Dual) else x for x in branches)
        slopes = (x.slope if isinstance(x, _Dual) else 0.0 for x in branches)
        return _Dual(np.where(condition, *values), np.where(condition, *slopes))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        values = [x.value if isinstance(x, _Dual) else x for x in inputs]
        if ufunc in (np.less, np.less_equal, np.greater, np.greater_equal):
            return ufunc(*values)
        if ufunc not in _PARTIALS or method != "__call__" or options:
            return NotImplemented
        result = ufunc(*values)
        slope = None
        for x, partial in zip(inputs, _PARTIALS[ufunc], strict=True):
            if isinstance(x, _Dual):
                if partial is None:
                    return NotImplemented
                term = partial(result, *values) * x.slope
                slope = term if slope is None else slope + term
        return _Dual(result, slope)
