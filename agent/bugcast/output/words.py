"""Phrases that the terminal and the pages share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from bugcast.analysis.interval import Interval
from bugcast.analysis.promises import DateRecord
from bugcast.analysis.readiness import Readiness
from bugcast.analysis.view import Expected
from bugcast.analysis.what_ifs import WhatIfs

_MOST_BLOCKERS = 30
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
    if not readiness.ship_on or not readiness.as_of:
        return ""
    if readiness.ship_on < readiness.as_of.astimezone(UTC).date():
        return f"The ship date, {readiness.ship_on}, has passed."
    if readiness.verdict == "ready":
        return f"It is ready now, ahead of the ship date, {readiness.ship_on}."
    if readiness.ship_chance is None:
        return f"No chance can be given for the ship date, {readiness.ship_on}, as things stand."
    chance = chance_in_words(readiness.ship_chance)
    return f"The chance that it becomes ready by the ship date, {readiness.ship_on}, is {chance}."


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
            f"If new failures come as expected, the limit on {one.limit} needs {one.needed:,.1f} closed in "
            f"every week up to the ship date. The last four weeks had {one.lately:,.1f} a week."
            for one in what_ifs.closings
        ),
    ]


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
    return "not bounded" if low is None or high is None else f"{low:,.0f} to {high:,.0f}"


def verdict_in_words(verdict: str, reasons: Iterable[str]) -> str:
    return "\n  ".join([verdict.upper(), *reasons])


def doubt_in_words(kind: str, message: str, is_decisive: bool) -> str:
    return f"{'Doubt' if is_decisive else 'Note'} ({kind}): {message}"


def blocker_lines(blockers: Sequence[Mapping[str, str]], count: int) -> list[str]:
    """Each has the keys of a blocker in JSON. Users' text is kept to one line, so that it can forge none."""
    lines = [
        "  " + " ".join(" ".join(one[key] for key in ("id", "severity", "title", "url")).split())
        for one in blockers[:_MOST_BLOCKERS]
    ]
    if count > len(lines):
        lines.append(f"  and {count - len(lines):,} more")
    return ["Open blockers:", *lines] if blockers else []
