"""The courses that the rate of failures may take: those of the growth curves, and those of recent rates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bugcast.errors import InputError
from bugcast.stats.forecast import by_hand
from bugcast.stats.forecast.constants import learnt, predicted
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.ensemble import Ensemble
from bugcast.stats.forecast.siblings import Siblings
from bugcast.stats.forecast.signs import curve_signs, own_signs, sibling_signs, span_of
from bugcast.stats.model import Array

STEPS = (
    np.concatenate(
        [np.arange(14), np.arange(14, 84, 3.5), np.arange(84, 182, 7), np.geomspace(182, 3650, 32).round()]
    )
    / by_hand.USUAL_SPAN
)
"""The edges of the steps into the future, in spans. For a release they run from one day to ten years."""
TILTS = np.linspace(-3, 3, 17)
"""Each course tilts up or down by one of these many standard deviations."""
TILT_SHARES = special.softmax(-(TILTS**2) / 2)
_LARGEST_LOG = 40
_LOG_SIZES = (-3, 12)
"""Beyond these, a gamma factor is all or nothing, or is 1."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that the courses are worked out from. Rates are per span."""

    span: float
    is_release: bool
    signs: dict[str, float]
    curve: Array
    """The weighted mean of the log of the curves' rates, in each step."""
    disagreement: Array
    """The standard deviation of those logs."""
    reach: Array
    """How far each step lies beyond the data, on a scale that grows ever more slowly."""
    has_curves: bool


@dataclass(frozen=True, eq=False)
class Arrivals:
    """A mixture of courses. In a future, one is scaled by a gamma factor and drives a Poisson process."""

    span: float
    times: Array
    totals: Array
    """For each course, the expected failures up to each time."""
    shares: Array
    sizes: Array
    """The shape of each course's gamma factor, whose mean is 1."""
    trust: float
    """The share of the courses that follow the growth curves."""

    def within(self, length: float, after: float = 0) -> Counts:
        totals = self.totals_at(np.array([after, after + length]))
        return Counts(self.shares, totals[:, 1] - totals[:, 0], self.sizes)

    def totals_at(self, times: Array) -> Array:
        """Beyond the last step, each course keeps its last rate."""
        step = np.searchsorted(self.times, times, side="right").clip(1, len(self.times) - 1) - 1
        part = (times - self.times[step]) / np.diff(self.times)[step]
        return np.asarray(self.totals[:, step] + part * np.diff(self.totals)[:, step])


def evidence_of(
    ensemble: Ensemble, is_release: bool, siblings: Siblings | None, steps: Array = STEPS
) -> Evidence:
    data = ensemble.data
    if data.end == 0:
        raise InputError("no time has been observed, so there is nothing to forecast from")
    span = span_of(data, is_release)
    signs = own_signs(data, span, ensemble.dispersion)
    recent = max(signs["fast"], signs["fast"] - signs["rise"])
    curve, disagreement = np.full(len(steps) - 1, signs["fast"]), np.ones(len(steps) - 1)
    if ensemble.fits:
        rates = np.log(ensemble.expected(steps * span) / np.diff(steps) + by_hand.LEAST_CURVE_RATE)
        rates = np.minimum(rates, recent + math.log(by_hand.STEEPEST_RISE))
        curve = ensemble.weights @ rates
        disagreement = np.sqrt(ensemble.weights @ (rates - curve) ** 2)
    signs |= curve_signs(signs, curve, disagreement, steps)
    if is_release and siblings:
        signs |= sibling_signs(signs, siblings)
    reach = np.log1p(by_hand.REACH * (steps[1:] + steps[:-1]) / 2 * span / data.end)
    return Evidence(span, is_release, signs, curve, disagreement, reach, bool(ensemble.fits))


def arrivals_from(evidence: Evidence) -> Arrivals:
    constants = learnt()
    found = predicted(constants["curves"], evidence.signs)
    found |= predicted(constants["release" if evidence.is_release else "project"], evidence.signs)
    middles = (STEPS[1:] + STEPS[:-1]) / 2
    branches = log_rates(
        found, evidence.signs["fast"], evidence.curve, evidence.disagreement, evidence.reach, middles
    )
    courses = np.concatenate([centre + TILTS[:, None] * spread for centre, spread in branches])
    rates = np.exp(courses.clip(max=_LARGEST_LOG))
    trust = float(special.expit(found["trust"])) if evidence.has_curves else 0.0
    sizes = np.exp(np.clip([found["curve_size"], found["size"]], *_LOG_SIZES))
    return Arrivals(
        evidence.span,
        STEPS * evidence.span,
        np.cumsum(np.pad(rates * np.diff(STEPS), ((0, 0), (1, 0))), axis=1),
        np.outer([trust, 1 - trust], TILT_SHARES).ravel(),
        np.repeat(sizes, len(TILTS)),
        trust,
    )


def log_rates(
    found: Mapping[str, Any], fast: Any, curve: Any, disagreement: Any, reach: Any, time: Any, xp: Any = np
) -> tuple[tuple[Any, Any], tuple[Any, Any]]:
    """The centre and the spread of the log of the rate at each time: by the curves, and by recent rates.

    `xp` is the library of arrays, so that the constants are learnt on these very formulas.
    """
    by_curves = (
        curve + found["curve_drift"] * reach,
        xp.exp(found["curve_spread"]) * reach + xp.exp(found["curve_doubt"]) * disagreement,
    )
    soon, later = 1 - xp.exp(-time / by_hand.SOON), 1 - xp.exp(-time / by_hand.LATER)
    last = xp.log1p((time / by_hand.LAST) ** 2) / 2
    by_recent_rates = (
        fast + found["level"] + found["soon"] * soon + found["later"] * later + found["last"] * last,
        xp.exp(found["spread"]) * soon + later,
    )
    return by_curves, by_recent_rates
