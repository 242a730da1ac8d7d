"""The signs that a forecast is read from. None depends on the unit of time."""

import math

import numpy as np
from scipy import special

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.forecast.ensemble import Ensemble
from bugcast.stats.model import Array
from bugcast.stats.siblings import HALF_LIVES, Siblings

AMONG = "among releases: "
_FEW = 0.3
"""Added to counts before their logs are taken."""
_USUAL_HORIZON = 56


def features(ensemble: Ensemble, horizon: float, siblings: Siblings | None) -> dict[str, float]:
    data = ensemble.data
    fast, slow = (horizon * recent_rate(data, horizon * share) for share in (0.25, 1))
    curve, disagreement = _curves(ensemble, horizon, slow)
    times, totals = data.cumulative()

    def since(share: float) -> float:
        """Horizons since this share of the failures had happened."""
        return (
            data.end - (times[np.searchsorted(totals, share * data.failures)] if data.failures else 0)
        ) / horizon

    signs = {
        "one": 1,
        "fast": math.log(fast + _FEW),
        "slow": math.log(slow + _FEW),
        "curve": math.log(curve + _FEW),
        "curve_count": curve,
        "silence": math.log(since(1) + 0.05),
        "since_half": math.log(since(0.5) + 0.1),
        "age": math.log(since(0.1) + 0.1),
        "size": math.log(data.failures + 1),
        "dispersion": math.log(max(ensemble.dispersion, 1)),
        "disagreement": math.log(disagreement + 0.01),
        "surprise": abs(math.log((curve + 1) / (fast + 1))),
        "rise": max(math.log((curve + 1) / (slow + 1)), 0),
        "slowest": math.log(horizon * recent_rate(data, 3 * horizon) + _FEW),
    }
    if siblings is None:
        return signs
    # A release among others runs another course than a stream alone, so each sign gets a second coefficient.
    among = signs | _in_project(siblings, horizon, fast, slow)
    return signs | {f"{AMONG}{name}": value for name, value in among.items()}


def recent_rate(data: FailureData, half_life: float) -> float:
    """The rate of failures, averaged with weights that halve as they go back."""
    decay = math.log(2) / half_life
    if isinstance(data, FailureTimes):
        weighted = np.exp(decay * (data.times - data.end)).sum()
    else:
        spread = special.exprel(-decay * np.diff(data.ends, prepend=0))
        weighted = data.counts @ (np.exp(decay * (data.ends - data.end)) * spread)
    return float(weighted * decay / -math.expm1(-decay * data.end))


def _curves(ensemble: Ensemble, horizon: float, recent: float) -> tuple[float, float]:
    """The models' weighted forecast, and the variance of their logs."""
    if not ensemble.fits:
        return recent, 1
    # A curve that explodes would otherwise drown the others, however small its weight.
    logs = np.log(np.minimum(ensemble.expected(np.zeros(1), horizon)[:, 0], 30 * (recent + 1)) + _FEW)
    centre = float(ensemble.weights @ logs)
    return max(math.exp(centre) - _FEW, 1e-6), float(ensemble.weights @ (logs - centre) ** 2)


def _in_project(siblings: Siblings, horizon: float, fast: float, slow: float) -> dict[str, float]:
    def count(rates: Array, share: float) -> float:
        return horizon * float(np.interp(math.log(horizon * share), np.log(HALF_LIVES), rates))

    def against(rates: Array, share: float, own: float) -> float:
        return reach * count(rates, share) / (count(rates, share) + own + 1)

    project = count(siblings.project_rates, 0.25) + 1
    # Being overtaken takes calendar time, so these count for more over a longer horizon.
    reach = min(math.sqrt(horizon / _USUAL_HORIZON), 2)
    return {
        "reach": reach,
        "newer": against(siblings.newer_rates, 0.25, fast),
        "later": against(siblings.later_rates, 1, slow),
        "higher": against(siblings.higher_rates, 0.25, fast),
        "lower": against(siblings.lower_rates, 0.25, fast),
        "turnover": reach * math.log(np.clip(siblings.turnover, 0.3, 1.3)),
        "project_burst": math.log(project / (count(siblings.project_rates, 2) + 1)),
        "share": max(math.log((fast + 0.5) / project), -5),
    }
