"""The numbers behind the charts of the models. They are worked out with the fit, so no request fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bugcast.analysis.outlook.interval import LEVELS
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.view.course import Line
from bugcast.stats.diagnostics import trend_in_words
from bugcast.stats.fit import Fit
from bugcast.stats.model import Array
from bugcast.stats.release import Costs

_BARS = 24


@dataclass(frozen=True)
class ModelRow:
    model: str
    status: str
    aic: float | None
    intensity: float | None
    remaining_faults: float | None


@dataclass(frozen=True)
class Plots:
    observed: Line
    fitted: Line
    """The best model's curve."""
    fan: tuple[Line, ...]
    """The 5%, 50% and 95% points of the total failures."""
    rates: Line
    """The mean rate since the time before. The first is 0, and only marks the start."""
    trend: str
    costs: Line | None
    models: tuple[ModelRow, ...]


def plots_of(
    outlook: Outlook, ranked: Sequence[Fit], horizon: float, costs: Costs | None, cheapest_in: float
) -> Plots:
    best, data = ranked[0], ranked[0].data

    def line(times: Array, values: Array) -> Line:
        known = np.isfinite(values)
        return tuple((times - data.end)[known].tolist()), tuple(values[known].tolist())

    times, totals = (np.append(0, column) for column in data.cumulative())
    shown = np.unique(np.linspace(0, len(times) - 1, 100).round().astype(int))
    past, ahead = np.linspace(0, data.end, 50), np.linspace(0, horizon, 5)
    coming = np.maximum.accumulate(
        [np.zeros(3), *(outlook.reported(length).quantile(LEVELS) for length in ahead[1:])]
    )
    edges = np.linspace(0, data.end, _BARS + 1)
    if hasattr(data, "ends"):  # A bar of counts must end where one of their intervals does.
        edges = times[np.unique(np.searchsorted(times, edges).clip(max=len(times) - 1))]
    counts = np.diff(totals[np.searchsorted(times, edges[1:], side="right") - 1], prepend=0)
    later = np.linspace(0, max(2 * cheapest_in, data.end), 60) + data.end
    return Plots(
        line(times[shown], totals[shown]),
        line(past, best.mean(past)),
        tuple(line(data.end + ahead, data.failures + column) for column in coming.T),
        line(edges, np.append(0, counts / np.diff(edges))),
        trend_in_words(data),
        line(later, costs.at(best, later)) if costs else None,
        tuple(map(_row, ranked)),
    )


def _row(fit: Fit) -> ModelRow:
    intensity = fit.intensity(fit.data.end) if fit.usable else None
    aic = None if fit.log_likelihood is None else fit.criteria.get("aic")
    return ModelRow(fit.model.id, fit.status, aic, intensity, fit.remaining_faults)
