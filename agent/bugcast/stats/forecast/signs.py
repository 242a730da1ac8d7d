"""The signs that future arrivals are read from. Rates are counted per span, so no sign has a unit."""

import math

import numpy as np
from scipy import special

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.forecast.siblings import Siblings
from bugcast.stats.model import Array

USUAL_SPAN = 56
FEW = 0.3
"""Added to counts before their logs are taken."""


def span_of(data: FailureData, is_release: bool) -> float:
    """The stream's own unit of time. Releases follow the calendar, and other data its own length."""
    if is_release:
        return USUAL_SPAN
    return min(data.end / 3, USUAL_SPAN) if data.origin else data.end / 5


def recent_rate(data: FailureData, half_life: float) -> float:
    """The rate of failures, averaged with weights that halve as they go back."""
    decay = math.log(2) / half_life
    if isinstance(data, FailureTimes):
        weighted = np.exp(decay * (data.times - data.end)).sum()
    else:
        spread = special.exprel(-decay * np.diff(data.ends, prepend=0))
        weighted = data.counts @ (np.exp(decay * (data.ends - data.end)) * spread)
    return float(weighted * decay / -math.expm1(-decay * data.end))


def own_signs(data: FailureData, span: float, dispersion: float) -> dict[str, float]:
    times, totals = data.cumulative()

    def since(share: float) -> float:
        """Spans since this share of the failures had happened."""
        reached = times[np.searchsorted(totals, share * data.failures)] if data.failures else 0
        return float(data.end - reached) / span

    def log_rate(half_life: float) -> float:
        return math.log(span * recent_rate(data, half_life * span) + FEW)

    fast, slow = log_rate(0.25), log_rate(1)
    return {
        "one": 1,
        "fast": fast,
        "burst": log_rate(0.1) - fast,
        "rise": fast - slow,
        "long_rise": slow - log_rate(3),
        "swing": abs(fast - slow),
        "silence": math.log(since(1) + 0.05),
        "since_half": math.log(since(0.5) + 0.1),
        "age": math.log(since(0.1) + 0.1),
        "size": math.log(data.failures + 1),
        "dispersion": math.log(max(dispersion, 1)),
        "unsteady_rise": (fast - slow) * math.log(max(dispersion, 1)) / 2,
        "season": _season(data),
    }


def _season(data: FailureData) -> float:
    """How the next eight weeks compared with the last four in earlier years, as holidays and cycles recur."""
    if data.origin is None:
        return 0
    times, totals = data.cumulative()
    thens = data.end - 364 * np.arange(1, 4)
    thens = thens[thens > 182]
    earlier, then, later = (
        np.interp(thens + days, times, totals) if len(times) else thens for days in (-28, 0, 56)
    )
    return float(np.log(((later - then) / 2 + 8) / (then - earlier + 8)).sum() / (len(thens) + 1))


def curve_signs(
    own: dict[str, float], log_rates: Array, disagreement: Array, spans: Array
) -> dict[str, float]:
    """From the curves' rates, and the spread among them, in steps that begin at these times."""
    soon = np.diff(np.minimum(spans, 1))
    expected = math.log(soon @ np.exp(log_rates) + FEW)
    lead = expected - own["fast"]
    return {
        "curve": expected,
        "lead": lead,
        "surprise": abs(lead),
        "curve_rise": max(lead + own["rise"], 0),
        "disagreement": math.log(float(soon @ disagreement) + 0.1),
    }


def sibling_signs(own: dict[str, float], siblings: Siblings) -> dict[str, float]:
    fast, slow = math.exp(own["fast"]), math.exp(own["fast"] - own["rise"])
    project = USUAL_SPAN * siblings.project_rate + 1

    def beside(rate: float, ours: float) -> float:
        return USUAL_SPAN * rate / (USUAL_SPAN * rate + ours + 1)

    course, lifelong = siblings.course, siblings.lifelong_course
    return {
        "siblings": 1,
        "newer": beside(siblings.newer_rate, fast),
        "later": beside(siblings.later_rate, slow),
        "higher": beside(siblings.higher_rate, fast),
        "lower": beside(siblings.lower_rate, fast),
        "overtaken": beside(siblings.higher_rate, fast) ** 2,
        "patch": siblings.is_patch,
        "turnover": math.log(min(max(siblings.turnover, 0.3), 1.3)),
        # A project in a lull recovers, but one that has all but stopped does not recover faster for it.
        "project_burst": max(math.log(project / (USUAL_SPAN * siblings.usual_project_rate + 1)), -0.7),
        "share": max(math.log((fast + 0.2) / project), -5),
        **{f"course_{at}": value for at, value in enumerate(course)},
        **{f"lifelong_{at}": value for at, value in enumerate(lifelong)},
    }
