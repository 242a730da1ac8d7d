"""A formula with its parameters filled in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bugcast.stats.model import Array
from bugcast.stats.nhpp.formula import Formula

_FAR_FUTURE = np.logspace(0, 116, 30)
"""In lengths of the data. A curve that still rises between the last two has no total."""


@dataclass(frozen=True)
class NhppCurve:
    formula: Formula
    values: Mapping[str, float]
    """With the scale at 1."""
    log_scale: float
    end: float

    def mean(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(np.exp(self.log_scale + self.formula.log_mean(t, **self.values)))

    def intensity(self, t: Array) -> Array:
        # At 0 exactly, a formula may read 0/0 although its limit exists.
        t = np.maximum(t, 1e-15 * self.end)
        with np.errstate(all="ignore"):
            return np.asarray(np.exp(self.log_scale + self.formula.log_intensity(t, **self.values)))

    @cached_property
    def total(self) -> float:
        far = self.mean(self.end * _FAR_FUTURE)
        far = far[~np.isnan(far)]
        has_settled = len(far) > 1 and math.isclose(far[-1], far[-2], rel_tol=1e-6)
        return float(far[-1]) if has_settled else math.inf
