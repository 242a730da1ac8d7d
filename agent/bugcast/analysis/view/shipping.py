"""What became of releases that have shipped."""

from dataclasses import dataclass
from datetime import date

from bugcast.analysis.outlook.interval import LEVELS, Interval
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.issues.moments import days_until, midnight
from bugcast.issues.stream import Stream


@dataclass(frozen=True)
class Escapes:
    """The failures that were reported after a release had shipped."""

    in_all: int
    in_horizon: int
    horizon: float
    days_seen: float
    """How much of the horizon has passed."""
    forecast: Interval[int] | None
    """For the whole horizon, from what was known when it shipped."""


@dataclass(frozen=True)
class Forerunner:
    """An earlier release, when it was as far from shipping as this one is today."""

    release: str
    shipped: date
    found: int
    open: int | None
    open_at_shipping: int | None
    escaped: int | None
    """In the horizon after it shipped. None until that has passed."""


def escapes_of(outlook: Outlook, horizon: float) -> Escapes | None:
    stream = outlook.selected
    if not stream.dates.shipped or not stream.failures:
        return None
    start, end = stream.shipping_time, stream.data.end
    then = stream.past.at_shipping
    before = outlook.of_other(then) if then else None
    counts = before.reported(horizon) if before and before.ensemble.fits else None
    return Escapes(
        stream.reported(start, end),
        stream.reported(start, min(start + horizon, end)),
        horizon,
        min(end - start, horizon),
        Interval(*counts.quantile(LEVELS).tolist()) if counts else None,
    )


def forerunners_of(stream: Stream, horizon: float) -> tuple[Forerunner, ...]:
    if not stream.dates.ship_on or stream.dates.shipped or not stream.as_of:
        return ()
    days_left = max(days_until(midnight(stream.dates.ship_on), stream.as_of), 0)

    def forerunner(other: Stream) -> Forerunner:
        assert other.dates.shipped
        shipped = other.shipping_time
        reports = other.reports if stream.project.closings else None
        return Forerunner(
            other.release,
            other.dates.shipped,
            other.reported(-float("inf"), shipped - days_left),
            int(reports.open_at(shipped - days_left)) if reports else None,
            int(reports.open_at(shipped)) if reports else None,
            other.reported(shipped, shipped + horizon) if shipped + horizon <= other.data.end else None,
        )

    return tuple(map(forerunner, stream.past.forerunners))
