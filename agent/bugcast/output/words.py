"""Phrases that the terminal and the pages share."""

import math
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

from bugcast.analysis.interval import Interval
from bugcast.analysis.promises import DateRecord
from bugcast.analysis.readiness import Readiness
from bugcast.analysis.view import Expected
from bugcast.analysis.what_ifs import WhatIfs

DATE_LEVELS = (0.5, 0.85, 0.95)
WHAT_IFS_ARE_UNTESTED = "What would change the chance, by the model's word alone (these are untested):"


def later(moment: datetime | None, days: float | None) -> datetime | None:
    return moment + timedelta(days=days) if moment and days is not None and days < 1e6 else None


def waits(readiness: Readiness, levels: Sequence[float]) -> list[float | None]:
    """The time until it is ready, at each level. None is out of sight, or not known."""
    return [wait if wait < math.inf else None for wait in readiness.days_to_ready(levels).tolist()]


def interval_in_words(interval: Interval[int]) -> str:
    return f"{interval.median:,} (90%: {interval.low:,} to {interval.high:,})"


def chance_in_words(chance: float) -> str:
    """A thousand futures cannot tell a rare event from an impossible one."""
    return (
        "under 1%"
        if chance < 0.01
        else "over 99%"
        if chance > 0.99
        else f"{math.floor(100 * chance + 1e-9)}%"
    )


def ship_chance_in_words(readiness: Readiness) -> str:
    if readiness.ship_chance is None or not readiness.ship_on or not readiness.as_of:
        return ""
    if readiness.ship_on < readiness.as_of.astimezone(UTC).date():
        return f"The ship date, {readiness.ship_on}, has passed."
    chance = chance_in_words(readiness.ship_chance)
    return f"The chance of being ready by the ship date, {readiness.ship_on}, is {chance}."


def ready_dates_in_words(readiness: Readiness) -> str:
    def when(wait: float) -> str:
        moment = later(readiness.as_of, wait)
        return f"by {moment:%Y-%m-%d}" if moment else f"within {wait:.3g} time units"

    levels = list(zip(DATE_LEVELS, waits(readiness, DATE_LEVELS), strict=True))
    known = [f"{level:.0%} likely {when(wait)}" for level, wait in levels if wait is not None]
    if not known:
        return "A ready date is not in sight."
    beyond = (
        ""
        if len(known) == len(levels)
        else f" A date that is {levels[len(known)][0]:.0%} sure is not in sight."
    )
    return f"Being ready is {', '.join(known)}.{beyond}"


def what_ifs_in_words(what_ifs: WhatIfs) -> list[str]:
    return [
        *(f"{one.change}: {chance_in_words(one.chance)}." for one in what_ifs.changes),
        *(
            f"The limit on {one.limit} needs {one.needed:,.1f} closed a week (lately {one.lately:,.1f})."
            for one in what_ifs.closings
        ),
    ]


def date_record_in_words(record: DateRecord) -> str:
    dates = "No ready date has met its outcome yet."
    if record.scored:
        dates = f"{record.inside} of {record.scored} ready dates held their 90% interval."
    if not record.first_yeses:
        return dates
    yeses = f"{record.broke_budget} of {record.first_yeses} first verdicts of ready"
    return f"{dates} The budget was then broken after {yeses}."


def remaining_in_words(expected: Expected) -> str:
    low, high = expected.fewest_in_all, expected.most_in_all
    return "not bounded" if low is None or high is None else f"{low:,.0f} to {high:,.0f}"


def verdict_in_words(verdict: str, reasons: Iterable[str]) -> str:
    return "\n  ".join([verdict.upper(), *reasons])
