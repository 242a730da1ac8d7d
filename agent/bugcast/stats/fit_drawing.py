"""The parts of a fit's chart, drawn on matplotlib's Axes."""

import math
from numbers import Real
from typing import Any

import numpy as np

from bugcast.errors import InputError
from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.model import Array
from bugcast.stats.showing import draw_data, time_label

_BINS = 20
_POINTS = 301


def curve_times(data: FailureData, whole: FailureData | None, until: object = None) -> Array:
    """By default a curve runs to the end of what was held out, or else a quarter beyond its data."""
    if until is None:
        until = whole.end if whole else 1.25 * data.end
    if not isinstance(until, Real) or not 0 < float(until) < math.inf:
        raise InputError(f"until is {until!r}; give a positive number in the data's unit of time")
    return np.linspace(0, float(until), _POINTS)


def draw_observed(data: FailureData, kind: str, ax: Any) -> None:
    """Several fits may share the Axes, so only the first draws the data."""
    if any(one.get_label() == "observed" for one in (*ax.lines, *ax.patches)):
        return
    if kind == "mean":
        draw_data(data, ax)
    else:
        _draw_rates(data, ax)


def draw_curve(times: Array, values: Array, style: dict[str, Any], ax: Any) -> Any:
    try:
        (line,) = ax.plot(times, values, **style)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"plot takes ax, kind, until and the style of a matplotlib line: {error}") from None
    return line


def draw_poisson_band(times: Array, means: Array, color: Any, ax: Any) -> None:
    from scipy.stats import poisson

    low, high = poisson.ppf([[0.05], [0.95]], means)
    label = "90% of counts, if this curve is true"
    ax.fill_between(times, low, high, color=color, alpha=0.18, linewidth=0, label=label)


def _draw_rates(data: FailureData, ax: Any) -> None:
    if isinstance(data, FailureCounts):
        counts, edges = data.counts, np.append(0, data.ends)
    else:
        counts, edges = np.histogram(data.times, _BINS, (0, data.end))
    ax.stairs(counts / np.diff(edges), edges, fill=True, color="0.85", label="observed")
    ax.set(xlabel=time_label(data), ylabel="failures a day" if data.origin else "failures per unit of time")
