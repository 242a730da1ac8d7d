"""A view in two sentences: the answer, and what stands in its way."""

from datetime import date

from bugcast.analysis.phrases import counted
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.view.shipping import Escaped
from bugcast.analysis.view.view import View
from bugcast.issues.moments import days_until
from bugcast.output.words import (
    DATE_LEVELS,
    capitalised,
    chance_in_words,
    day_in_words,
    day_of,
    interval_in_words,
    later,
    length_in_words,
    waits,
)

_DAYS_IN_SIGHT = 730
"""A date that is further off than this says no more than "not soon"."""


def state_of(view: View) -> str:
    """The verdict, or the reason why there is none."""
    if view.dates.shipped:
        return "shipped"
    return (
        view.readiness.verdict if view.readiness else "pending" if view.status == "pending" else "no policy"
    )


def prospect_of(view: View) -> str:
    """How a release that is not ready yet stands to its ship date."""
    if (
        not view.readiness
        or view.readiness.verdict != "not ready"
        or (chance := view.readiness.ship_chance) is None
    ):
        return ""
    return "on track" if chance >= 0.85 else "at risk" if chance >= 0.5 else "slipping"


def headline(view: View) -> str:
    if view.dates.shipped:
        return f"Shipped on {day_in_words(view.dates.shipped)}."
    if view.readiness:
        return _answer(view.readiness, view.dates.ship_on)
    if view.status == "pending":
        return "The first forecast is under way."
    if not view.expected:
        return "There is too little data to forecast from, or no model fits it."
    ahead = length_in_words(view.expected.horizon, view)
    return f"New failures expected in the next {ahead}: {interval_in_words(view.expected.failures)}."


def obstacle(view: View) -> str:
    """For a release that has shipped, it is what escaped."""
    if view.dates.shipped:
        return _escaped(view.escapes, view) if view.escapes else ""
    if not (readiness := view.readiness):
        return "" if view.status == "pending" else "There is no verdict, since no limit is set for it."
    if readiness.verdict == "ready":
        return "Every limit is met."
    # A limit that cannot be told is what takes the dates away, but only a missed one says "not ready".
    unmet = sorted(
        (one for one in readiness.limits if not one.is_met),
        key=lambda one: (one.is_met is None, one.name != readiness.held_back_by),
    )
    return unmet[0].text if unmet[0].is_met is None else f"Main obstacle: {_lowered(unmet[0].text)}"


def likely_by(readiness: Readiness) -> dict[float, float]:
    """The time until it is ready, for each level of chance at which that is in sight."""
    reach = max(_DAYS_IN_SIGHT, days_to_ship(readiness)) if readiness.as_of else float("inf")
    levels = zip(DATE_LEVELS, waits(readiness, DATE_LEVELS), strict=True)
    return {level: wait for level, wait in levels if wait is not None and wait <= reach}


def out_of_sight(readiness: Readiness, level: float) -> str:
    is_usual = readiness.as_of and days_to_ship(readiness) <= _DAYS_IN_SIGHT
    return f"no date {'within two years' if is_usual else 'in sight'} reaches {level:.0%}"


def days_to_ship(readiness: Readiness) -> float:
    """It is 0 with no ship date, and once that has passed."""
    return (
        max(days_until(readiness.ship_on, readiness.as_of), 0) if readiness.ship_on and readiness.as_of else 0
    )


def when(readiness: Readiness, wait: float, beside: date | None = None) -> str:
    moment = later(readiness.as_of, wait)
    return f"by {day_in_words(day_of(moment), beside)}" if moment else f"within {wait:.3g} time units"


def _answer(readiness: Readiness, ship_on: date | None) -> str:
    if not ship_on or not readiness.as_of:
        return "Ready now." if readiness.verdict == "ready" else _dates(readiness)
    planned, days_left = day_in_words(ship_on), (ship_on - day_of(readiness.as_of)).days
    if readiness.verdict == "ready":
        if days_left > 0:
            return f"Ready now, {counted(days_left, 'day')} before the ship date, {planned}."
        return f"Ready now. The ship date {'was' if days_left else 'is today,'} {planned}."
    if days_left < 0:
        return f"The ship date, {planned}, has passed. {_dates(readiness)}"
    if (chance := readiness.ship_chance) is None:
        return f"No chance can be given for the ship date, {planned}."
    first, dates = (
        f"{capitalised(chance_in_words(chance))} likely to be ready by {planned}",
        likely_by(readiness),
    )
    # The second date is a safe one to promise, if there is one to add, and else the likeliest.
    level = 0.85 if chance < 0.85 and 0.85 in dates else 0.5
    if level not in dates:
        return f"{first}; {out_of_sight(readiness, 0.5)}."
    # Without its year, an earlier date could be taken for one in the year after.
    return f"{first}; {level:.0%} {when(readiness, dates[level], ship_on if chance < level else None)}."


def _dates(readiness: Readiness) -> str:
    if readiness.ready_date is None:
        return "No ready date can be given."
    if 0.5 not in (dates := likely_by(readiness)):
        return "No ready date is in sight."
    likeliest = later(readiness.as_of, dates[0.5])
    safer = out_of_sight(readiness, 0.85)
    if 0.85 in dates and when(readiness, dates[0.85]) == when(readiness, dates[0.5]):
        return f"85% likely to be ready {when(readiness, dates[0.85])}."
    if 0.85 in dates:
        safer = f"85% {when(readiness, dates[0.85], likeliest and day_of(likeliest))}"
    return f"50% likely to be ready {when(readiness, dates[0.5])}; {safer}."


def _escaped(escapes: Escaped, view: View) -> str:
    horizon, found = length_in_words(escapes.horizon, view), counted(escapes.in_horizon, "failure")
    is_over = escapes.days_seen >= escapes.horizon
    seen = horizon if is_over else f"first {int(escapes.days_seen)} of {horizon}"
    forecast = "It had too few failures for a forecast on that day."
    if escapes.forecast:
        span = "" if is_over else f" for all {horizon}"
        forecast = f"The forecast on that day{span} was {interval_in_words(escapes.forecast)}."
    since = f" In all, {escapes.in_all:,} have escaped." if escapes.in_all > escapes.in_horizon else ""
    return f"{found} escaped in the {seen} after shipping. {forecast}{since}"


def _lowered(text: str) -> str:
    return text[:1].lower() + text[1:]
