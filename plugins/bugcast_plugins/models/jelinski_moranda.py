"""N faults that each fail at the rate phi. Not a Poisson process: every failure lowers the rate."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bugcast import FailureCounts, FailureTimes
from bugcast.plugin import Array, Estimate, InputError, Model, Uncertainty

Data = FailureTimes | FailureCounts
_LEFT = np.concatenate([[0], np.logspace(-6, 7, 40)])
"""Where the search for the faults left begins, in multiples of the failures seen."""
_UNBOUNDED = 1e4
"""A best fit with so many times the failures seen still left is a limit."""
_ROUNDS, _POINTS = 5, 41
"""Each round of the search lays so many points around the last round's best."""


@dataclass(frozen=True)
class _Curve:
    """Conditional on the failures seen by the end of the data."""

    total: float
    phi: float
    seen: int
    end: float

    def mean(self, t: Array) -> Array:
        before = np.expm1(-self.phi * np.minimum(t, self.end)) / (math.expm1(-self.phi * self.end) or 1)
        after = -np.expm1(-self.phi * np.maximum(t - self.end, 0))
        return np.asarray(self.seen * before + (self.total - self.seen) * after)

    def intensity(self, t: Array) -> Array:
        before = self.seen * np.exp(-self.phi * t) / (-math.expm1(-self.phi * self.end) or 1)
        after = (self.total - self.seen) * np.exp(-self.phi * np.maximum(t - self.end, 0))
        return self.phi * np.where(t < self.end, before, after)

    def reliability(self, x: Array, t: Array) -> Any:
        """Each fault must either have failed before t, or outlast the mission."""
        left = self.total - self.mean(np.minimum(t, self.end))
        present = np.exp(-self.phi * np.maximum(t - self.end, 0))
        with np.errstate(all="ignore"):
            return np.exp(special.xlog1py(left, present * np.expm1(-self.phi * x)))


@dataclass(frozen=True, kw_only=True)
class JelinskiMoranda(Model):
    def estimate(self, data: Data, method: str, start: Estimate | None) -> Estimate:
        if method != "mle":
            return Estimate("failed", "it is fitted by maximum likelihood only")
        if data.distinct_points <= 2:
            return Estimate("too-little-data", "2 parameters need more than 2 distinct times or intervals")
        profile, grid = _profile(data), _LEFT * data.failures
        best = int(np.argmax(profile(grid)[0]))
        left, reason = grid[best], "the best fit is a limit, in which the data no longer bound N"
        if best <= 1:
            left, reason = 0, "the best fit is a limit, in which no fault is left"
        elif left < _UNBOUNDED * data.failures:
            for _ in range(_ROUNDS):
                grid = np.geomspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], _POINTS)
                best = int(np.argmax(profile(grid)[0]))
            left, reason = grid[best], ""
        log_likelihood, phi = (float(value[0]) for value in profile(np.array([left])))
        params = {"N": float(data.failures + left) * self._removed, "phi": phi / self._removed}
        return Estimate("boundary" if reason else "converged", reason, params, log_likelihood)

    def curve(self, estimate: Estimate, data: Data) -> _Curve:
        total, phi = estimate.params["N"] / self._removed, estimate.params["phi"] * self._removed
        return _Curve(max(total, data.failures), phi, data.failures, data.end)

    def true_curve(self, params: Mapping[str, float], end: float) -> _Curve:
        if set(params) != {"N", "phi"}:
            raise InputError(f"{self.id} takes the parameters N and phi")
        return self.curve(Estimate("converged", params=params), FailureTimes([]))

    def uncertainty(self, estimate: Estimate, data: Data, level: float) -> Uncertainty:
        """From the profile likelihood, which is far from normal in N."""
        left = np.concatenate([[0], np.logspace(-4, 7, 1500)]) * data.failures
        log_likelihood, phi = _profile(data)(left)
        inside = left[log_likelihood >= log_likelihood.max() - special.chdtri(1, 1 - level) / 2]
        low, high = float(inside[0]), float(inside[-1]) if inside[-1] < left[-1] else math.inf
        if estimate.status != "converged":
            return Uncertainty(remaining=(low, high))
        at = int(np.clip(np.argmax(log_likelihood), 2, len(left) - 2))
        near = slice(at - 1, at + 2)
        # The error of N comes from the profile's curvature. That of ln phi follows, plus Poisson's 1/n.
        error = 1 / math.sqrt(abs(2 * np.polyfit(left[near] - left[at], log_likelihood[near], 2)[0]))
        slope = (math.log(phi[at + 1]) - math.log(phi[at - 1])) / (left[at + 1] - left[at - 1])
        relative = math.sqrt((slope * error) ** 2 + 1 / data.failures)
        rate, factor = estimate.params["phi"], math.exp(special.ndtri((1 + level) / 2) * relative)
        bounds = ((data.failures + low) * self._removed, (data.failures + high) * self._removed)
        return Uncertainty(
            {"N": error * self._removed, "phi": rate * relative},
            {"N": bounds, "phi": (rate / factor, rate * factor)},
            (low, high),
        )

    def details(self, estimate: Estimate, data: Data) -> Mapping[str, Any]:
        """For each failure and for the next one: the rate before it, and the mean time to it."""
        curve = self.curve(estimate, data)
        rates = curve.phi * (curve.total - np.arange(data.failures + 1))
        details = {
            "rates": rates.tolist(),
            "mttf": [1 / rate if rate else math.inf for rate in rates.tolist()],
        }
        if isinstance(data, FailureTimes):
            details["reliability"] = np.exp(-rates[:-1] * np.diff(data.times, prepend=0)).tolist()
        return details

    @property
    def _removed(self) -> float:
        """The net faults that one fix removes. Failure times cannot tell it, so it is given."""
        p, r = self.given.get("p", 1), self.given.get("r", 0)
        if not 0 <= r < p <= 1:
            raise InputError(f"p is {p:g} and r is {r:g}, but the model needs 0 <= r < p <= 1")
        return p - r


def _profile(data: Data) -> Callable[[Array], tuple[Array, Array]]:
    """From numbers of faults left to the best log-likelihood with each, and its phi."""
    n = data.failures

    def orderings(left: Array) -> Any:
        return special.gammaln(n) - special.betaln(left + 1, n)  # ln N!/(N - n)!, also for huge N.

    if isinstance(data, FailureTimes):
        waited = data.times.sum()

        def timed(left: Array) -> tuple[Array, Array]:
            phi = n / (waited + left * data.end)
            return orderings(left) + n * np.log(phi) - n, phi

        return timed

    lengths, which = np.unique(np.diff(data.ends, prepend=0), return_inverse=True)
    counts = np.bincount(which, data.counts)
    waited, constant = data.counts @ (data.ends - lengths[which]), -special.gammaln(data.counts + 1).sum()

    def counted(left: Array) -> tuple[Array, Array]:
        exposure = np.maximum(waited + left * data.end, 1e-9 * data.end)
        phi = n / (exposure + counts @ lengths / 2)
        for _ in range(30):  # Newton's method, which rises to the root of the convex score from here.
            ratio = lengths / np.expm1(np.minimum(phi[:, None] * lengths, 300))
            step = (ratio @ counts - exposure) / ((ratio * (ratio + lengths)) @ counts)
            phi = phi + step
            if (step < 1e-12 * phi).all():
                break
        found = np.log(-np.expm1(-phi[:, None] * lengths)) @ counts
        return orderings(left) + constant + found - phi * exposure, phi

    return counted


MODELS = (
    JelinskiMoranda(
        id="jelinski-moranda",
        aliases=("JM",),
        citation="Jelinski and Moranda 1972",
        description="Equal faults, each removed when it fails. It gives a rate for each failure.",
        automatic=False,
    ),
    JelinskiMoranda(
        id="jelinski-moranda-imperfect",
        citation="After Jelinski and Moranda 1972",
        description=(
            "A fix works with probability p and adds a fault with probability r. No fit can tell them."
        ),
        given={"p": 1, "r": 0},
        same_curve_as="jelinski-moranda",
        automatic=False,
    ),
)
