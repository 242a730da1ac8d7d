"""The charts of the growth curves, which fold away on a release's page."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from markupsafe import Markup

from bugcast.analysis.view.course import Line
from bugcast.analysis.view.plots import Plots
from bugcast.output.pages.canvas import AMBER, BLUE, CHARTS_KEPT, INK, QUIET, SMALL, svg_chart
from bugcast.output.words import MOST_DAYS_LATER


@lru_cache(maxsize=CHARTS_KEPT)
def model_charts(plots: Plots, as_of: datetime | None) -> dict[str, Markup]:
    span = -plots.observed[0][0]

    def placed(line: Line) -> tuple[list[Any], tuple[float, ...]]:
        times, values = line
        if as_of:
            return [as_of + timedelta(days=min(time, MOST_DAYS_LATER)) for time in times], values
        return [span + time for time in times], values

    def growth(axes: Any) -> None:
        low, median, high = map(placed, plots.fan)
        axes.plot(*placed(plots.observed), color=INK, label="reported")
        axes.plot(
            *placed(plots.fitted), color=AMBER, linewidth=1, linestyle="--", label=plots.models[0].model
        )
        axes.fill_between(*low, high[1], color=BLUE, alpha=0.25, linewidth=0, label="90% interval")
        axes.plot(*median, color=BLUE, label="forecast")
        axes.axvline(median[0][0], color=QUIET, linewidth=0.6)
        axes.set(ylabel="failures in all", ylim=(0, None))
        axes.legend()

    def trend(axes: Any) -> None:
        times, rates = placed(plots.rates)
        axes.fill_between(times, rates, step="pre", color=QUIET, alpha=0.6, linewidth=0, label="reported")
        ahead = plots.fan[0][0][-1]
        low, median, high = ((values[-1] - values[0]) / ahead for _, values in plots.fan)
        window = placed(((0, ahead), ()))[0]
        axes.fill_between(window, low, high, color=BLUE, alpha=0.25, linewidth=0)
        axes.plot(window, [median] * 2, color=BLUE, label="forecast")
        axes.set(ylabel="failures a day" if as_of else "failures in a unit of time", ylim=(0, None))
        axes.legend()

    def costs(axes: Any) -> None:
        axes.plot(*placed(plots.costs or ((), ())), color=BLUE)
        axes.set(ylabel="expected cost of releasing then")

    drawn = {"growth": growth, "trend": trend} | ({"costs": costs} if plots.costs else {})
    return {name: svg_chart(draw, f"A chart of the {name}", SMALL) for name, draw in drawn.items()}
