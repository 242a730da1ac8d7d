"""From the signs to a distribution: the growth curves where they can be trusted, else the recent rates."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bugcast.errors import InputError
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.ensemble import Ensemble
from bugcast.stats.forecast.features import features
from bugcast.stats.siblings import Siblings

Constants = Mapping[str, Mapping[str, float]]
"""For each of four linear predictors, the coefficient of each feature."""
_SHORTEST, _LONGEST = 0.02, 3
"""In lengths of the data. The constants were learnt within these, and a forecast beyond them is scaled."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """How many failures will come in the next `horizon`."""

    horizon: float
    weights: Mapping[str, float]
    """Each model's weight among the curves. Empty if there is too little data to fit any."""
    trust: float
    """The weight of the curves, against that of the recent rates."""
    _counts: Counts = field(repr=False)

    @property
    def mean(self) -> float:
        return self._counts.mean

    def quantile(self, level: ArrayLike) -> Any:
        """The least count that is not exceeded with this probability: an array for an array."""
        return self._counts.quantile(level)

    def at_most(self, count: ArrayLike) -> Any:
        """The probability of this many failures or fewer."""
        return self._counts.at_most(count)


def predict(ensemble: Ensemble, horizon: float, siblings: Siblings | None = None) -> Counts:
    end = ensemble.data.end
    if not 0 < horizon < math.inf:
        raise InputError(f"the horizon is {horizon:g}; it must be positive and finite")
    if end == 0:
        raise InputError("no time has been observed, so there is nothing to forecast from")
    learnt = min(max(horizon, _SHORTEST * end), _LONGEST * end)
    signs = features(ensemble, learnt, siblings)
    counts = mixture(signs, _constants(), has_curves=bool(ensemble.fits))
    if horizon <= learnt:
        return counts.thinned(horizon / learnt)
    further = np.array(
        [features(ensemble, horizon, siblings)["curve_count"], counts.means[1] * horizon / learnt]
    )
    return Counts(
        counts.shares, np.maximum(further, counts.means), counts.sizes * math.sqrt(learnt / horizon)
    )


def mixture(signs: Mapping[str, float], constants: Constants, has_curves: bool = True) -> Counts:
    def linear(name: str) -> float:
        return sum(coefficient * signs.get(feature, 0) for feature, coefficient in constants[name].items())

    trust = float(special.expit(linear("trust"))) * has_curves
    means = np.array([signs["curve_count"], math.exp(linear("recent_mean"))])
    sizes = np.exp(np.clip([linear("curve_size"), linear("recent_size")], -3, 12))
    return Counts(np.array([trust, 1 - trust]), means, sizes)


@cache
def _constants() -> Constants:
    """Written by benchmarks/learn_forecast.py."""
    constants: Constants = json.loads(files(__package__).joinpath("constants.json").read_text())
    return constants
