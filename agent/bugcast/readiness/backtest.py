"""Replaying a stream's history, to see how each method of forecasting would have done."""

from collections.abc import Sequence

import numpy as np

from bugcast.api import fit_in_time
from bugcast.readiness.verdict import FEWEST_FAILURES
from bugcast.registry import installed
from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.forecast.ensemble import weigh
from bugcast.stats.forecast.predict import predict
from bugcast.stats.forecast.scoring import LEVELS, naive, textbook
from bugcast.stats.model import Array

METHODS = ("bugcast", "naive", "textbook")
_MOST_FORECASTS = 200


def windows(data: FailureData, horizon: float) -> list[tuple[float, float]]:
    """One after another, from when there is enough data until three horizons after the last failure."""
    if data.failures < FEWEST_FAILURES:
        return []
    times, totals = data.cumulative()
    first, last = times[np.searchsorted(totals, [FEWEST_FAILURES, data.failures])]
    first, last = max(first, horizon), min(last + 3 * horizon, data.end - horizon * (1 - 1e-9))
    starts = np.arange(first, last, max(horizon, (last - first) / _MOST_FORECASTS))
    edges = np.column_stack([starts, starts + horizon])
    if isinstance(data, FailureCounts):
        edges = data.ends[np.searchsorted(data.ends, edges * (1 - 1e-9)).clip(max=len(data.ends) - 1)]
    return sorted({(start, stop) for start, stop in edges.tolist() if start < stop})


def replay(known: FailureData, horizon: float, models: Sequence[str]) -> Array | None:
    """Each method's quantiles, or None if no model can be fitted."""
    fits = [fit_in_time(installed().model(model), known) for model in models]
    if not any(fit.usable for fit in fits):
        return None
    forecasts = predict(weigh(known, fits), horizon), naive(known, horizon), textbook(fits, horizon)
    return np.array([forecast.quantile(LEVELS) for forecast in forecasts])
