"""Measures of how well a curve fits cumulative counts, as Kim 2022 and Song 2020 define them."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import numpy as np

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.model import Array

NAMES = (
    *("aic", "bic", "mse", "rmse", "sae", "mae", "r2", "adj_r2"),
    *("prr", "pp", "prv", "rmspe", "meop", "ts", "pc"),
    *("pmse", "presse"),
)


class Criteria(Mapping[str, float]):
    """Those that pass over all the data wait until they are asked for: ranking by AIC needs none."""

    def __init__(
        self,
        data: FailureData,
        mean: Callable[[Array], Array],
        parameters: int,
        log_likelihood: float | None,
        whole: FailureData | None,
    ) -> None:
        self._data, self._mean, self._parameters, self._whole = data, mean, parameters, whole
        self._information: dict[str, float] = {}
        if log_likelihood is not None and math.isfinite(log_likelihood):
            size = data.failures if isinstance(data, FailureTimes) else len(data.counts)
            self._information = {
                "aic": -2 * log_likelihood + 2 * parameters,
                "bic": -2 * log_likelihood + parameters * math.log(size),
            }

    @cached_property
    def _all(self) -> dict[str, float]:
        times, observed = self._data.cumulative()
        criteria = self._information | error_criteria(self._mean(times), observed, self._parameters)
        if self._whole is not None:
            times, observed = self._whole.cumulative()
            with np.errstate(over="ignore"):
                squares = (self._mean(times) - observed)[times > self._data.end] ** 2
                if len(squares) and np.isfinite(squares.sum()):
                    criteria |= {"presse": float(squares.sum()), "pmse": float(squares.mean())}
        return criteria

    def __getitem__(self, name: str) -> float:
        return self._information[name] if name in self._information else self._all[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def __repr__(self) -> str:
        return repr(self._all)


def error_criteria(fitted: Array, observed: Array, k: int) -> dict[str, float]:
    """The criteria that follow from errors alone. Those that are not defined here are left out."""
    n = len(observed)
    errors = fitted - observed
    free = np.float64(max(n - k, 0))
    with np.errstate(all="ignore"):
        squares, absolute = errors @ errors, np.abs(errors).sum()
        r2 = 1 - squares / (n * observed.var())
        prv = np.sqrt(errors.var() * n / np.float64(n - 1))
        # A relative error is not defined before the first failure, so those points are skipped.
        started = observed > 0
        criteria = {
            "mse": squares / free,
            "rmse": np.sqrt(squares / free),
            "sae": absolute,
            "mae": absolute / free,
            "r2": r2,
            "adj_r2": 1 - (1 - r2) * (n - 1) / np.maximum(free - 1, 0),
            "prr": np.sum((errors / fitted)[fitted > 0] ** 2),
            "pp": np.sum((errors / observed)[started] ** 2),
            "prv": prv,
            "rmspe": np.hypot(prv, errors.mean()),
            "meop": absolute / (free + 1),
            "ts": 100 * np.sqrt(squares / (observed @ observed)),
            "pc": free / 2 * np.log(squares / n) + k * (n - 1) / free,
        }
    return {name: float(value) for name, value in criteria.items() if np.isfinite(value)}
