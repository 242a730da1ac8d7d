"""Replaying a stream's history, to see how each method of forecasting would have done."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from bugcast.analysis.outlook import FitModel, look_ahead
from bugcast.analysis.policy import FEWEST_FAILURES
from bugcast.issues.stream import Stream, stream_of
from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.forecast.scoring import LEVELS, naive, textbook
from bugcast.stats.model import Array, Model

METHODS = ("bugcast", "naive", "textbook")
_MOST_FORECASTS = 200


@dataclass(frozen=True)
class Case:
    """A stream as it was at a cut, the length of the window after that, and the failures in the window."""

    known: Stream
    length: float
    outcome: int


def cases(stream: Stream, horizon: float, stream_at: Callable[[datetime], Stream] | None) -> Iterator[Case]:
    """`stream_at` gives a tracker's stream as it was at a moment. Plain failure data is just cut short."""
    data = stream.data
    for start, stop in _windows(data, horizon):
        before = data.until(start)
        known = (
            stream_at(data.origin + timedelta(days=start)) if stream_at and data.origin else stream_of(before)
        )
        yield Case(known, stop - start, data.until(stop).failures - before.failures)


def _windows(data: FailureData, horizon: float) -> list[tuple[float, float]]:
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


def replay(case: Case, fit: FitModel, models: Sequence[Model]) -> Array | None:
    """Each method's quantiles, or None if no model can be fitted."""
    outlook, length = look_ahead(case.known, models, fit=fit), case.length
    if not outlook.ensemble.fits:
        return None
    forecasts = outlook.arrivals(length), naive(case.known.data, length), textbook(outlook.fits, length)
    return np.array([forecast.quantile(LEVELS) for forecast in forecasts])
