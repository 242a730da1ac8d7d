"""The signs that future arrivals are read from. Rates are counted per span, so no sign has a unit."""

import math

import numpy as np
from scipy import special

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.forecast import by_hand
from bugcast.stats.forecast.misses import misses
from bugcast.stats.forecast.siblings import Siblings
from bugcast.stats.model import Array


def span_of(data: FailureData, is_release: bool) -> float:
    """The stream's own unit of time. Releases follow the calendar, and other data its own length."""
    if is_release:
        return by_hand.USUAL_SPAN
    if data.origin:
        return min(data.end / by_hand.SPANS_IN_DATED_DATA, by_hand.USUAL_SPAN)
    return data.end / by_hand.SPANS_IN_UNDATED_DATA


def log_rate(data: FailureData, span: float, speed: str) -> float:
    """The log of the failures in a span, at the moving average of that name."""
    return math.log(span * recent_rate(data, by_hand.HALF_LIVES_IN_SPANS[speed] * span) + by_hand.FEW)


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

    burst, fast, slow, long = (log_rate(data, span, speed) for speed in by_hand.HALF_LIVES_IN_SPANS)
    return {
        "one": 1,
        "fast": fast,
        "burst": burst - fast,
        "rise": fast - slow,
        "long_rise": slow - long,
        "silence": math.log(since(1) + by_hand.SHORTEST_SILENCE),
        "since_half": math.log(since(1 / 2) + by_hand.SHORTEST_AGE),
        "age": math.log(since(by_hand.START_SHARE) + by_hand.SHORTEST_AGE),
        "size": math.log(data.failures + 1),
        "dispersion": math.log(max(dispersion, 1)),
        "season": _season(data),
        "misses": _misses(data, span),
    }


def _misses(data: FailureData, span: float) -> float:
    """A period is half a span, which is four weeks for a release."""
    edges = data.end - np.arange(by_hand.PERIODS + 1) * span / 2
    times, totals = (np.append(0, column) for column in data.cumulative())
    if isinstance(data, FailureTimes):
        so_far = totals[np.searchsorted(times[1:], edges, "right")]
    else:
        so_far = np.interp(edges, times, totals)
    return misses(-np.diff(so_far), (edges[1:] >= 0).astype(float), by_hand.USUAL_MISS_OF_ARRIVALS)


def _season(data: FailureData) -> float:
    """How the next eight weeks compared with the last four in earlier years, as holidays and cycles recur."""
    if data.origin is None or not data.failures:
        return 0
    times, totals = data.cumulative()
    thens = data.end - by_hand.YEAR * np.arange(1, by_hand.YEARS_BACK + 1)
    thens, span, few = thens[thens > by_hand.YOUNGEST_SEASON], by_hand.USUAL_SPAN, by_hand.FEW_IN_A_SEASON
    earlier, then, later = (np.interp(thens + days, times, totals) for days in (-span / 2, 0, span))
    return float(np.log(((later - then) / 2 + few) / (then - earlier + few)).sum() / (len(thens) + 1))


def curve_signs(
    own: dict[str, float], log_rates: Array, disagreement: Array, spans: Array
) -> dict[str, float]:
    """From the curves' rates, and the spread among them, in steps that begin at these times."""
    soon = np.diff(np.minimum(spans, 1))
    lead = math.log(soon @ np.exp(log_rates) + by_hand.FEW) - own["fast"]
    return {
        "lead": lead,
        "curve_rise": max(lead + own["rise"], 0),
        "disagreement": math.log(float(soon @ disagreement) + by_hand.LEAST_DISAGREEMENT),
    }


def sibling_signs(own: dict[str, float], siblings: Siblings) -> dict[str, float]:
    fast, span = math.exp(own["fast"]), by_hand.USUAL_SPAN
    project, higher = span * siblings.project_rate + 1, span * siblings.higher_rate
    return {
        "siblings": 1,
        "patch": siblings.is_patch,
        "higher": higher / (higher + fast + 1),
        "share": max(math.log((fast + by_hand.LEAST_OWN_FAILURES) / project), by_hand.SMALLEST_SHARE),
        "project_burst": max(
            math.log(project / (span * siblings.usual_project_rate + 1)), by_hand.DEEPEST_LULL
        ),
        "project_misses": siblings.project_misses,
        **siblings.held,
    }
