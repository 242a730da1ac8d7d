"""What is expected of a release once it ships, and what became of those that have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from bugcast.analysis.outlook.interval import Interval, interval_of
from bugcast.analysis.outlook.launches import lessons_on_its_day, why_shipping_changes_nothing
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.issues.moments import days_until, midnight
from bugcast.issues.shipped import Shipped
from bugcast.stats.forecast.distribution import Counts

_MOST_SCORED = 8
WAITING_DAYS = 28


@dataclass(frozen=True)
class EscapesForecast:
    """The failures in the horizon after the ship date, or after today if there is none or it has passed."""

    failures: Interval[int]
    horizon: float
    earlier_releases: int
    caveat: str = ""
    cut_by_waiting: float | None = None
    """The share by which `WAITING_DAYS` more would cut those of shipping today."""
    scored: int = 0
    """The predecessors for which such a forecast could have been made on their own ship days."""
    inside: int = 0
    above: int = 0


@dataclass(frozen=True)
class Escaped:
    """The failures that were reported after a release had shipped."""

    in_all: int
    in_horizon: int
    horizon: float
    days_seen: float
    """How much of the horizon has passed."""
    forecast: Interval[int] | None
    """For the whole horizon, from what was known when it shipped."""


def forecast_of_escapes(outlook: Outlook, horizon: float) -> EscapesForecast | None:
    stream = outlook.stream
    if stream.dates.shipped or not stream.data.end:
        return None
    escapes = outlook.escapes
    if not escapes.earlier_releases or not stream.as_of:
        if not outlook.can_forecast:
            return None
        caveat = why_shipping_changes_nothing(stream) if stream.has_issues else ""
        return EscapesForecast(interval_of(escapes.within(horizon)), horizon, 0, caveat)
    later = outlook.escapes_today.later(outlook.futures, horizon)
    log_change = np.interp(WAITING_DAYS, outlook.futures.times, np.median(later, axis=0))
    past = [
        (interval_of(said), came)
        for _, said, came in hindsight(stream.past.predecessors, stream.as_of, horizon, _MOST_SCORED)
    ]
    return EscapesForecast(
        interval_of(escapes.within(horizon)),
        horizon,
        escapes.earlier_releases,
        cut_by_waiting=float(-np.expm1(log_change)),
        scored=len(past),
        inside=sum(said.low <= came <= said.high for said, came in past),
        above=sum(came > said.high for said, came in past),
    )


def hindsight(
    releases: Sequence[Shipped], as_of: datetime, horizon: float, latest: int
) -> Iterator[tuple[Shipped, Counts, int]]:
    """For the latest whose horizon is over: what was to be expected on its ship day, and what came."""
    over = [one for one in releases if one.shows_escapes and days_until(as_of, midnight(one.day)) >= horizon]
    for release in over[-latest:]:
        if lessons := lessons_on_its_day(release, releases):
            yield (
                release,
                lessons.launch(0, midnight(release.day)).first(horizon),
                release.reported(0, horizon),
            )


def escaped_from(outlook: Outlook, horizon: float) -> Escaped | None:
    stream = outlook.selected
    if not stream.dates.shipped or not stream.failures:
        return None
    start, end = stream.shipping_time, stream.data.end
    counts = _forecast_on_its_day(outlook, horizon)
    return Escaped(
        stream.reported(start, end),
        stream.reported(start, min(start + horizon, end)),
        horizon,
        min(end - start, horizon),
        interval_of(counts) if counts else None,
    )


def _forecast_on_its_day(outlook: Outlook, horizon: float) -> Counts | None:
    past = outlook.stream.past
    if past.shipped and (lessons := lessons_on_its_day(past.shipped, past.predecessors)):
        return lessons.launch(0, midnight(past.shipped.day)).first(horizon)
    then = outlook.of_other(past.at_shipping) if past.at_shipping else None
    return then.escapes.within(horizon) if then and then.can_forecast else None
