"""A view in two sentences: the answer, and what stands in its way."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from bugcast.analysis.phrases import counted, joined, length_in_words
from bugcast.analysis.verdict.open_limits import OPEN_BLOCKERS
from bugcast.analysis.verdict.reach import DAYS_IN_SIGHT, OutOfReach
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.view.shipping import Escaped
from bugcast.analysis.view.view import View
from bugcast.output.words import (
    DATE_LEVELS,
    EVEN_ODDS,
    SAFE_ODDS,
    capitalised,
    chance_in_words,
    day_in_words,
    day_of,
    interval_in_words,
    later,
    waits,
)

_CLEARLY_BELOW = 0.05
"""A second date is given only for a chance that is so much above the ship date's."""


def state_of(view: View) -> str:
    """The verdict, or the reason why there is none."""
    if view.dates.shipped:
        return "shipped"
    if view.readiness:
        return view.readiness.verdict
    return "pending" if view.status == "pending" else "no policy"


def prospect_of(view: View) -> str:
    """How a release that is not ready yet stands to its ship date."""
    readiness = view.readiness
    if not readiness or readiness.verdict != "not ready" or readiness.ship_chance is None:
        return ""
    if readiness.ship_chance >= SAFE_ODDS:
        return "on track"
    return "at risk" if readiness.ship_chance >= EVEN_ODDS else "off track"


def headline(view: View) -> str:
    if view.dates.shipped:
        return f"Shipped on {day_in_words(view.dates.shipped)}."
    if view.readiness:
        return _answer(view.readiness, view.dates.ship_on)
    if view.status == "pending":
        return "The first forecast is under way."
    if not view.expected:
        return "There is too little data to forecast from, or no model fits it."
    ahead = length_in_words(view.expected.horizon, view.as_of)
    return f"New failures expected in the next {ahead}: {interval_in_words(view.expected.failures)}."


def obstacle(view: View) -> str:
    """For a release that has shipped, it is what escaped."""
    if view.dates.shipped:
        return _escaped(view.escapes, view) if view.escapes else ""
    if not (readiness := view.readiness):
        return "" if view.status == "pending" else "There is no verdict, since no limit is set for it."
    if readiness.verdict == "ready":
        return "Every limit is met."
    if readiness.out_of_reach:
        return out_of_reach_in_words(readiness.out_of_reach)
    # Missed limits come before unknown ones, since only a missed one makes the verdict "not ready".
    unmet = sorted(
        (one for one in readiness.limits if not one.is_met),
        key=lambda one: (one.is_met is None, one.name != readiness.held_back_by),
    )
    if unmet[0].is_met is None and (outage := [one for one in readiness.doubts if one.kind == "source"]):
        return outage[0].message
    return unmet[0].text if unmet[0].is_met is None else f"Main obstacle: {_lowered(unmet[0].text)}"


def out_of_reach_in_words(limits: Sequence[OutOfReach]) -> str:
    names = joined([f"{one.bound:,} {one.limit}" for one in limits])
    values = joined([f"{one.would_be_met:,}" for one in limits])
    if len(limits) == 1:
        return (
            f"At the pace so far, the limit of {names} puts it out of reach; a limit of {values} "
            "would likely be met."
        )
    return (
        f"At the pace so far, the limits of {names} put it out of reach; limits of {values} would "
        "likely be met."
    )


def advice(view: View) -> str:
    """What a release manager can do about a verdict of not ready."""
    if not (readiness := view.readiness) or readiness.verdict != "not ready":
        return ""
    steps = []
    for limit in sorted(readiness.limits, key=lambda one: one.name != OPEN_BLOCKERS):
        if limit.is_met is False and limit.unit == "count" and limit.margin:
            is_too_far = any(one.limit == limit.name for one in readiness.out_of_reach)
            if limit.name == OPEN_BLOCKERS:
                steps.append(f"fix {counted(-limit.margin, 'open blocker')}")
            elif not is_too_far:
                steps.append(f"close {-limit.margin:,.0f} of the {limit.name}")
    if any(one.kind in ("unplaced-blocker", "severity") for one in readiness.doubts):
        steps.append("look at the issues that may be blockers, under Doubts")
    if any(one.limit != OPEN_BLOCKERS for one in readiness.out_of_reach):
        steps.append("agree on limits that can be met, or on another date")
    elif any(one.is_met is False and (one.unit != "count" or one.value is None) for one in readiness.limits):
        steps.append("go on testing and fixing, until fewer failures are expected")
    return f"Next: {'; '.join(steps)}."


def waivers(view: View) -> str:
    if not view.waived:
        return ""
    ways = joined(
        [f"{count:,} {how}" for how, count in Counter(one.how for one in view.waived).most_common()]
    )
    count = counted(len(view.waived), "blocker")
    verb = "was" if len(view.waived) == 1 else "were"
    return f"{count if view.sees_all_waivers else f'At least {count}'} {verb} waived without a fix: {ways}."


def likely_by(readiness: Readiness) -> dict[float, float]:
    """The time until it is ready, for each level of chance at which that is in sight."""
    reach = max(DAYS_IN_SIGHT, readiness.days_to_ship) if readiness.as_of else float("inf")
    levels = zip(DATE_LEVELS, waits(readiness, DATE_LEVELS), strict=True)
    return {level: wait for level, wait in levels if wait is not None and wait <= reach}


def out_of_sight(readiness: Readiness, level: float) -> str:
    is_usual = readiness.as_of and readiness.days_to_ship <= DAYS_IN_SIGHT
    return f"no date {'within two years' if is_usual else 'in sight'} reaches {level:.0%}"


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
    first = f"{capitalised(chance_in_words(chance))} likely to be ready by {planned}."
    if readiness.out_of_reach:
        first = f"The ship date, {planned}, is out of reach."
    dates = likely_by(readiness)
    # The second date is a safe one to promise, if there is one to add, and else the likeliest.
    for level, kind in ((SAFE_ODDS, "A safe date, at 85%, is"), (EVEN_ODDS, "The odds are even by")):
        if (
            chance < level - _CLEARLY_BELOW
            and level in dates
            and (moment := later(readiness.as_of, dates[level]))
        ):
            return f"{first} {kind} {day_in_words(day_of(moment), ship_on)}."
    return first


def _dates(readiness: Readiness) -> str:
    if readiness.ready_date is None:
        return "No ready date can be given."
    dates = likely_by(readiness)
    if EVEN_ODDS not in dates:
        return "No ready date is in sight."
    even = when(readiness, dates[EVEN_ODDS])
    if SAFE_ODDS not in dates:
        return f"50% likely to be ready {even}; {out_of_sight(readiness, SAFE_ODDS)}."
    if when(readiness, dates[SAFE_ODDS]) == even:
        return f"85% likely to be ready {even}."
    even_on = later(readiness.as_of, dates[EVEN_ODDS])
    safe = when(readiness, dates[SAFE_ODDS], beside=day_of(even_on) if even_on else None)
    return f"50% likely to be ready {even}; 85% {safe}."


def _escaped(escapes: Escaped, view: View) -> str:
    horizon, found = length_in_words(escapes.horizon, view.as_of), counted(escapes.in_horizon, "failure")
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
