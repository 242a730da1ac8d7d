"""The numbers behind the charts of a release's course: found, closed and open, so far and to come."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bugcast.analysis.outlook.interval import LEVELS
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.issues.moments import days_until
from bugcast.stats.model import Array

Line = tuple[tuple[float, ...], tuple[float, ...]]
"""Times, counted from the end of the data so that the past is negative; and a value at each."""
_STRAYS = 0.03
"""The share of the first failures that may fall off a chart's left edge, since they can be years early."""
_PAST_DAYS = 182
_MOST_DAYS_AHEAD = 365
_DAYS_AFTER_SHIPPING = 14


@dataclass(frozen=True)
class Course:
    """A fan has the 5%, 50% and 95% points. What needs the dates of closing is None or empty without them."""

    found: Line
    found_fan: tuple[Line, ...]
    closed: Line | None = None
    open: Line | None = None
    open_fan: tuple[Line, ...] = ()


def course_of(outlook: Outlook, horizon: float) -> Course | None:
    stream = outlook.selected
    if not stream.as_of or not stream.failures or not stream.failure_count:
        return None
    end, failures, reach = stream.data.end, stream.failures, horizon
    if stream.dates.ship_on and not stream.dates.shipped:
        to_ship = days_until(stream.dates.ship_on, stream.as_of)
        reach = max(horizon, min(to_ship + _DAYS_AFTER_SHIPPING, _MOST_DAYS_AHEAD))
    start = max(float(np.quantile(failures.arrivals, _STRAYS)), end - max(_PAST_DAYS, 3 * reach))
    past, ahead = np.linspace(min(start, end - reach / 2), end, 90), np.linspace(0, reach, 9)

    def line(times: Array, values: np.ndarray) -> Line:
        return tuple(times.round(4).tolist()), tuple(values.tolist())

    def fan(today: int, points_at: Callable[[float], Array]) -> tuple[Line, ...]:
        if not outlook.can_forecast:
            return ()
        points = np.array([np.full(3, today), *map(points_at, ahead[1:])])
        return tuple(line(ahead, column) for column in points.T)

    found = np.searchsorted(failures.arrivals, past, side="right")
    found_fan = fan(found[-1], lambda length: found[-1] + outlook.reported(length).quantile(LEVELS))
    if not outlook.knows_closings:
        return Course(line(past - end, found), found_fan)
    still_open = failures.open_at(past)
    return Course(
        line(past - end, found),
        found_fan,
        line(past - end, found - still_open),
        line(past - end, still_open),
        fan(still_open[-1], lambda length: outlook.open(length).quantile(LEVELS)),
    )
