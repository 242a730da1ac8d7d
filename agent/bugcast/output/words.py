"""Figures and dates in words, the same in every output."""

import math
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

from bugcast.analysis.outlook.interval import Interval
from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.view.promises import DateRecord
from bugcast.analysis.view.view import Expected

EVEN_ODDS, SAFE_ODDS = 0.5, 0.85
DATE_LEVELS = (EVEN_ODDS, SAFE_ODDS, 0.95)
MOST_DAYS_LATER = 1e6
"""A longer wait is given no date, since dates end with the year 9999."""


def later(moment: datetime | None, days: float | None) -> datetime | None:
    return moment + timedelta(days=days) if moment and days is not None and days < MOST_DAYS_LATER else None


def waits(readiness: Readiness, levels: Sequence[float]) -> list[float | None]:
    """The time until it is ready, at each level. None is out of sight, or not known."""
    return [wait if wait < math.inf else None for wait in readiness.days_to_ready(levels).tolist()]


def day_of(moment: datetime) -> date:
    return moment.astimezone(UTC).date()


def day_in_words(day: date, beside: date | None = None) -> str:
    """The year is left out if it is that of the day `beside` it."""
    return f"{day.day} {day:%B}" + ("" if beside and beside.year == day.year else f" {day.year}")


def interval_in_words(interval: Interval[int]) -> str:
    return f"{interval.median:,} (likely {interval.low:,} to {interval.high:,})"


def chance_in_words(chance: float) -> str:
    """It is never 0% or 100%, since a simulation cannot tell a rare event from an impossible one."""
    if chance < 0.01:
        return "under 1%"
    return "over 99%" if chance > 0.99 else f"{math.floor(100 * chance + 1e-9)}%"


def margin_in_words(limit: Limit) -> str:
    if limit.budget is not None and limit.up_to is not None:
        margin: float = limit.budget - limit.up_to
    elif limit.margin is not None and limit.unit != "chance":
        margin = limit.margin
    else:
        return ""
    if not margin:
        return "none to spare"
    amount = f"{abs(margin):.3g}" if limit.unit == "rate" else f"{abs(margin):,.0f}"
    return f"{amount} too many" if margin < 0 else f"{amount} to spare"


def date_record_in_words(record: DateRecord) -> str:
    dates = "It is too early to tell whether any ready date held."
    if record.scored:
        dates = f"{record.inside} of {record.scored} ready dates held their 90% interval."
    if not record.first_yeses:
        return dates
    broke = f"{record.broke_budget} of {record.first_yeses}"
    return f"{dates} Of the releases that were called ready, {broke} then broke their budget."


def remaining_in_words(expected: Expected) -> str:
    low, high = expected.fewest_in_all, expected.most_in_all
    if low is None or high is None:
        return "The curves alone put no bound on all the failures that are still to come."
    return f"By the curves alone, {low:,.0f} to {high:,.0f} failures are still to come in all."


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
