"""A release's charts. Lines differ in their dashes as well as their colour, so that they print in grey."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any

import numpy as np
from markupsafe import Markup

from bugcast.analysis.verdict.open_limits import OPEN_FAILURES
from bugcast.analysis.verdict.ready_date import ReadyDate
from bugcast.analysis.view.course import Course, Line
from bugcast.analysis.view.view import View
from bugcast.issues.moments import days_until, midnight
from bugcast.output.pages.canvas import AMBER, BLUE, CHARTS_KEPT, GREEN, INK, QUIET, SMALL, svg_chart
from bugcast.output.pages.model_charts import model_charts
from bugcast.output.terminal import printable

_FEWEST_DAYS_AHEAD, _MOST_DAYS_AHEAD = 14, 365
_FORERUNNER_LINES = ((AMBER, "-."), (GREEN, (0, (5, 1, 1, 1, 1, 1))), (QUIET, ":"))
_LONGEST_LABEL = 18


@dataclass(frozen=True)
class _Frame:
    as_of: datetime
    to_ship: float | None
    """The days until the end of the ship date, or until the start of the day on which it shipped."""
    has_shipped: bool

    def placed(self, line: Line) -> tuple[list[datetime], tuple[float, ...]]:
        return [self.as_of + timedelta(days=time) for time in line[0]], line[1]


def charts_of(view: View) -> dict[str, Markup]:
    charts = dict(model_charts(view.plots, view.as_of)) if view.plots else {}
    if not view.as_of:
        return charts
    day, readiness = view.dates.shipped or view.dates.ship_on, view.readiness
    has_shipped = bool(view.dates.shipped)
    to_ship = days_until(day, view.as_of) if day else None
    if to_ship is not None and has_shipped:
        to_ship -= 1
    frame = _Frame(view.as_of, to_ship, has_shipped)
    if view.course:
        bounds = (one.bound for one in (readiness.limits if readiness else ()) if one.name == OPEN_FAILURES)
        charts |= _course_charts(view.course, frame, next(bounds, None))
    if view.course and view.course.open and view.forerunners_lines:
        lead = max(days_until(midnight(day), view.as_of), 0) if day else 0
        charts["beside"] = _beside_chart(view.course, view.forerunners_lines, lead)
    if readiness and readiness.ready_date and readiness.held_back_by:
        charts["chances"] = _chance_chart(readiness.ready_date, frame)
    return charts


@lru_cache(maxsize=CHARTS_KEPT)
def _course_charts(course: Course, frame: _Frame, most_open: float | None) -> dict[str, Markup]:
    def found(axes: Any) -> None:
        axes.plot(*frame.placed(course.found), color=INK, label="found")
        if course.closed:
            axes.plot(*frame.placed(course.closed), color=GREEN, linestyle="-.", label="closed")
        _finish(axes, frame, course.found_fan, "Failures found and closed")

    def still_open(line: Line, axes: Any) -> None:
        axes.plot(*frame.placed(line), color=INK, label="open")
        if most_open is not None:
            axes.axhline(most_open, color=AMBER, linestyle="-.", linewidth=1.2, label="limit")
        _finish(axes, frame, course.open_fan, "Open failures")

    charts = {"found": svg_chart(found, "Failures found and closed over time, with the forecast", SMALL)}
    if course.open:
        label = "Open failures over time, with the forecast"
        charts["open"] = svg_chart(partial(still_open, course.open), label, SMALL)
    return charts


@lru_cache(maxsize=CHARTS_KEPT)
def _beside_chart(course: Course, forerunners: tuple[tuple[str, Line], ...], lead: float) -> Markup:
    """`lead` is the days until this release ships."""

    def shifted(line: Line) -> Line:
        return tuple(time - lead for time in line[0]), line[1]

    def draw(axes: Any) -> None:
        assert course.open
        lines = axes.plot(*shifted(course.open), color=INK, linewidth=2.2)
        if course.open_fan:
            low, median, high = map(shifted, course.open_fan)
            axes.plot(*median, color=BLUE, linestyle="--", linewidth=2.2)
            axes.fill_between(*low, high[1], color=BLUE, alpha=0.18, linewidth=0)
        for (_, line), (colour, dashes) in zip(forerunners, _FORERUNNER_LINES, strict=False):
            lines += axes.plot(*line, color=colour, linestyle=dashes, linewidth=1.3)
        axes.axvline(0, color=QUIET, linewidth=0.8)
        _, (days, _) = forerunners[0]
        axes.set(xlim=(days[0], _FEWEST_DAYS_AHEAD), ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.set_xlabel("Days from shipping")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.set_title("Open failures, beside earlier releases", loc="left", fontweight="bold")
        names = ["this one", *(printable(name)[-_LONGEST_LABEL:] for name, _ in forerunners)]
        axes.figure.legend(
            lines, names, loc="outside lower center", ncols=4, columnspacing=0.8, handlelength=1.6, fontsize=8
        )

    return svg_chart(draw, "Open failures by the days from shipping, beside earlier releases", (4.8, 2.8))


@lru_cache(maxsize=CHARTS_KEPT)
def _chance_chart(ready_date: ReadyDate, frame: _Frame) -> Markup:
    # The chart goes a little beyond both the 95% date and the ship date.
    reach = max(1.1 * ready_date.time_to(0.95), 1.2 * (frame.to_ship or 0), _FEWEST_DAYS_AHEAD)
    times = tuple(np.linspace(0, min(reach, _MOST_DAYS_AHEAD), 60).tolist())

    def draw(axes: Any) -> None:
        axes.plot(*frame.placed((times, tuple(map(ready_date.chance_by, times)))), color=BLUE)
        axes.set(ylim=(0, 1.02), yticks=[0, 0.5, 0.85, 1], yticklabels=["0%", "50%", "85%", "100%"])
        axes.margins(x=0)
        _mark_shipping(axes, frame)

    return svg_chart(draw, "The chance of being ready by each date", (SMALL[0], 2.1))


def _finish(axes: Any, frame: _Frame, fan: tuple[Line, ...], title: str) -> None:
    if fan:
        low, median, high = map(frame.placed, fan)
        axes.plot(*median, color=BLUE, linestyle="--", label="forecast")
        axes.fill_between(*low, high[1], color=BLUE, alpha=0.22, linewidth=0, label="likely range")
    axes.margins(x=0)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.set_title(title, loc="left", fontweight="bold", pad=14)
    _mark_shipping(axes, frame)
    axes.figure.legend(loc="outside lower center", ncols=4, columnspacing=1, handlelength=1.8)


def _mark_shipping(axes: Any, frame: _Frame) -> None:
    """A date that is off the chart gets no mark, and does not stretch it."""
    if frame.to_ship is None:
        return
    at, (left, right) = axes.xaxis.convert_units(frame.as_of) + frame.to_ship, axes.get_xlim()
    if left <= at <= right:
        axes.axvline(at, color=QUIET, linestyle=":", linewidth=1.4)
        is_in_last_tenth = at > (left + 9 * right) / 10
        side = "right" if is_in_last_tenth else "center"
        text = "shipped" if frame.has_shipped else "ship date"
        axes.text(at, 1.01, text, transform=axes.get_xaxis_transform(), color=QUIET, ha=side, va="bottom")
