"""What would change the chance of being ready by the ship date. No real team's changes have tested these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.verdict.limit import Change, Requirement
from bugcast.analysis.verdict.ready_date import ReadyDate
from bugcast.issues.moments import days_until

_WEEKS_LATER = (2, 4)
_SPEEDS = (1.5, 2)
_ALL_BUT_SURE = 0.99
_RECENT_DAYS = 28


@dataclass(frozen=True)
class WhatIf:
    kind: str
    """One of later, faster and defer."""
    change: str
    chance: float


@dataclass(frozen=True)
class ClosingsNeeded:
    """How many must be closed in a week for a limit on open bugs to be met on the ship date."""

    limit: str
    needed: float
    lately: float


@dataclass(frozen=True)
class WhatIfs:
    changes: tuple[WhatIf, ...]
    closings: tuple[ClosingsNeeded, ...]


def what_ifs(
    outlook: Outlook, requirements: Sequence[Requirement], ready_date: ReadyDate, ship_on: date
) -> WhatIfs | None:
    as_of = outlook.stream.as_of
    assert as_of
    days = days_until(ship_on, as_of)
    if ready_date.chance_by(days) > _ALL_BUT_SURE or days > outlook.futures.times[-1]:
        return None
    start = ship_on if days > 0 else as_of.date()
    later = [start + timedelta(weeks=weeks) for weeks in _WEEKS_LATER]
    changes = [
        WhatIf("later", f"Shipping on {day.day} {day:%B %Y}", ready_date.chance_by(days_until(day, as_of)))
        for day in later
    ]
    on_open_bugs = [one for one in requirements if one.open_bugs and one.holds]
    if days <= 0 or not on_open_bugs:
        return WhatIfs(tuple(changes), ())

    def chance(change: Change) -> float:
        whole = [one.holds(replace(change, until=days)) for one in requirements if one.holds]
        count = min(one.shape[1] for one in whole)
        holds = (one[:, :count] for one in whole)
        # A change has draws of its own, and their noise must not put its chance below the unchanged one.
        return max(ReadyDate.of(outlook.futures.times, holds).chance_by(days), ready_date.chance_by(days))

    changes += [
        WhatIf("faster", f"Closing bugs {speed:g} times as fast", chance(Change(speed))) for speed in _SPEEDS
    ]
    if missed := [one for one in on_open_bugs if not one.limit.is_met]:
        excess = " and ".join(f"{_excess(one):,.0f} of the {one.limit.name}" for one in missed)
        changes.append(
            WhatIf(
                "defer",
                f"Deferring {excess}, so as to be within the limits today",
                chance(Change(defers_excess=True)),
            )
        )
    closings = (_closings_needed(outlook, one, days) for one in on_open_bugs)
    return WhatIfs(tuple(changes), tuple(one for one in closings if one.needed > 0))


def _excess(requirement: Requirement) -> float:
    return (requirement.limit.value or 0) - (requirement.limit.bound or 0)


def _closings_needed(outlook: Outlook, requirement: Requirement, days: float) -> ClosingsNeeded:
    """Only failures are counted on both sides, and not the reports that end as duplicates."""
    stream, subset = outlook.stream, requirement.open_bugs
    assert stream.failures
    assert subset
    coming = float(outlook.reported(days, subset).quantile(0.5))
    ago = stream.data.end - stream.failures.closings
    lately = int(np.sum((ago >= 0) & (ago < _RECENT_DAYS) & stream.failures.are_in(subset)))
    weeks_seen = min(_RECENT_DAYS, stream.data.end) / 7
    return ClosingsNeeded(
        requirement.limit.name, 7 * (_excess(requirement) + coming) / days, lately / weeks_seen
    )
