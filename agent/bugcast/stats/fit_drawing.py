"""Drawing a fit on matplotlib's Axes."""

from __future__ import annotations

import math
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from bugcast.errors import InputError
from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.model import Array
from bugcast.stats.showing import axes_of, draw_data, time_label

if TYPE_CHECKING:
    from bugcast.stats.fit import Fit

_BINS = 20


def curve_times(fit: Fit, until: object = None) -> Array:
    """By default a curve runs to the end of what was held out, or else a quarter beyond its data."""
    if until is None:
        until = fit.whole.end if fit.whole else 1.25 * fit.data.end
    if not isinstance(until, Real) or not 0 < float(until) < math.inf:
        raise InputError(f"until is {until!r}; give a positive number in the data's unit of time")
    return np.linspace(0, float(until), 301)


def draw_fit(
    fit: Fit, ax: Any, kind: str, until: float | None, is_poisson: bool, style: dict[str, Any]
) -> Any:
    if kind not in ("mean", "intensity"):
        raise InputError(f"kind is {kind!r}; it must be 'mean' or 'intensity'")
    times, data = curve_times(fit, until), fit.whole or fit.data
    # Many intensities are infinite at 0, which would flatten the rest of the chart.
    times = times if kind == "mean" else times[2:]
    values = fit.mean(times) if kind == "mean" else fit.intensity(times)
    ax = axes_of(ax)
    if not any(one.get_label() == "observed" for one in (*ax.lines, *ax.patches)):
        (draw_data if kind == "mean" else _draw_rates)(data, ax)
    try:
        (line,) = ax.plot(times, values, **{"label": fit.model.id, **style})
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"plot takes ax, kind, until and the style of a matplotlib line: {error}") from None
    if kind == "mean" and is_poisson:
        from scipy.stats import poisson

        low, high = poisson.ppf([[0.05], [0.95]], values)
        label = "90% of counts, if this curve is true"
        ax.fill_between(times, low, high, color=line.get_color(), alpha=0.18, linewidth=0, label=label)
    if fit.whole:
        ax.axvline(fit.data.end, color="0.5", linestyle=":", label="end of training")
    ax.legend()
    return ax


def _draw_rates(data: FailureData, ax: Any) -> None:
    if isinstance(data, FailureCounts):
        counts, edges = data.counts, np.append(0, data.ends)
    else:
        counts, edges = np.histogram(data.times, _BINS, (0, data.end))
    ax.stairs(counts / np.diff(edges), edges, fill=True, color="0.85", label="observed")
    ax.set(xlabel=time_label(data), ylabel="failures a day" if data.origin else "failures per unit of time")
