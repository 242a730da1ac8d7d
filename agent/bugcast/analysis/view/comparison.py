"""What to expect of a release on its ship day, and how its predecessors stood."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from bugcast.analysis.outlook.interval import Interval, interval_of
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.view.course import Line
from bugcast.issues.moments import days_until, midnight
from bugcast.issues.shipped import Shipped, comparable
from bugcast.issues.stream import ALL, Stream, Subset

_MOST_FORERUNNERS, _MOST_DRAWN = 5, 3
_DAYS_DRAWN_BEFORE, _DAYS_DRAWN_AFTER = 120, 14


@dataclass(frozen=True)
class ShipDay:
    """The failures that will be open on the ship date, or that are today if there is none to come."""

    open: Interval[int] | None
    serious: Interval[int] | None
    serious_severities: tuple[str, ...]


@dataclass(frozen=True)
class Forerunner:
    """An earlier release, when it was as far from shipping as this one is today."""

    release: str
    shipped: date
    found: int
    open: int | None
    open_at_shipping: int | None
    escaped: int | None
    """In the horizon after it shipped. None until that has passed, or if the data does not show it."""
    serious_at_shipping: int | None = None


def ship_day_of(outlook: Outlook) -> ShipDay | None:
    stream, days = outlook.stream, outlook.days_to_ship
    failures = stream.failures
    if stream.dates.shipped or not failures or not stream.project.says_what_is_open:
        return None

    def still_open(subset: Subset) -> Interval[int] | None:
        if not days:
            now = int(np.sum(failures.are_open & failures.are_in(subset)))
            return Interval(now, now, now)
        if outlook.knows_closings and outlook.can_forecast:
            return interval_of(outlook.open(days, subset))
        return None

    serious = stream.project.scale.serious
    return ShipDay(still_open(ALL), still_open(Subset.of(serious)) if serious else None, serious)


def forerunners_of(outlook: Outlook, horizon: float) -> tuple[Forerunner, ...]:
    """The latest comes first."""
    stream, lead, serious = outlook.stream, outlook.days_to_ship, outlook.stream.project.scale.serious

    def forerunner(one: Shipped) -> Forerunner:
        assert stream.as_of
        knows_closings = outlook.knows_closings
        is_over = one.shows_escapes and days_until(stream.as_of, midnight(one.day)) >= horizon
        return Forerunner(
            one.release,
            one.day,
            found=one.runup(lead).total,
            open=one.still_open(-lead) if knows_closings else None,
            open_at_shipping=one.still_open(0) if knows_closings else None,
            escaped=one.reported(0, horizon) if is_over else None,
            serious_at_shipping=one.still_open(0, serious) if knows_closings and serious else None,
        )

    return tuple(map(forerunner, _latest(stream)[:_MOST_FORERUNNERS]))


def forerunners_lines(outlook: Outlook) -> tuple[tuple[str, Line], ...]:
    """The open failures of each of the latest, by the days from its shipping."""
    stream = outlook.stream
    if not outlook.knows_closings or not stream.as_of:
        return ()
    lines = []
    for one in _latest(stream)[:_MOST_DRAWN]:
        last = min(days_until(stream.as_of, midnight(one.day)), _DAYS_DRAWN_AFTER)
        days = np.linspace(-outlook.days_to_ship - _DAYS_DRAWN_BEFORE, last, 60).round(2).tolist()
        lines.append((one.release, (tuple(days), tuple(map(one.still_open, days)))))
    return tuple(lines)


def _latest(stream: Stream) -> list[Shipped]:
    return [] if stream.dates.shipped else comparable(stream.past.predecessors, stream.release)[::-1]
