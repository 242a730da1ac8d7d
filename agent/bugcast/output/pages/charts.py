"""A release's charts."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from markupsafe import Markup

from bugcast.analysis.plots import Line, Plots
from bugcast.output.pages.canvas import svg_chart

_INK, _BLUE, _AMBER = "#1c2530", "#1f62a8", "#c77700"


@lru_cache(maxsize=32)
def charts_of(plots: Plots, as_of: datetime | None) -> dict[str, Markup]:
    span = -plots.observed[0][0]

    def placed(line: Line) -> tuple[list[Any], tuple[float, ...]]:
        return [as_of + timedelta(days=min(time, 1e6)) if as_of else span + time for time in line[0]], line[1]

    def growth(axes: Any) -> None:
        low, median, high = map(placed, plots.fan)
        axes.plot(*placed(plots.observed), color=_INK, label="reported")
        axes.plot(
            *placed(plots.fitted), color=_AMBER, linewidth=1, linestyle="--", label=plots.models[0].model
        )
        axes.fill_between(*low, high[1], color=_BLUE, alpha=0.25, linewidth=0, label="90% interval")
        axes.plot(*median, color=_BLUE, label="forecast")
        axes.axvline(median[0][0], color="#888", linewidth=0.6)
        axes.set(ylabel="failures in all", ylim=(0, None))
        axes.legend()

    def trend(axes: Any) -> None:
        times, rates = placed(plots.rates)
        axes.fill_between(times, rates, step="pre", color="#8593a3", linewidth=0, label="reported")
        ahead = plots.fan[0][0][-1]
        low, median, high = ((values[-1] - values[0]) / ahead for _, values in plots.fan)
        window = placed(((0, ahead), ()))[0]
        axes.fill_between(window, low, high, color=_BLUE, alpha=0.25, linewidth=0)
        axes.plot(window, [median] * 2, color=_BLUE, label="forecast")
        axes.set(ylabel="failures a day" if as_of else "failures in a unit of time", ylim=(0, None))
        axes.legend()

    def costs(axes: Any) -> None:
        axes.plot(*placed(plots.costs or ((), ())), color=_BLUE)
        axes.set(ylabel="expected cost of releasing then")

    drawn = {"growth": growth, "trend": trend} | ({"costs": costs} if plots.costs else {})
    return {name: svg_chart(draw, f"A chart of the {name}") for name, draw in drawn.items()}
