"""Which limits put a date out of reach, and what they would have to be."""

from collections.abc import Sequence
from dataclasses import dataclass

from bugcast.analysis.verdict.limit import Requirement
from bugcast.analysis.verdict.ready_date import ReadyDate

DAYS_IN_SIGHT = 730
"""A date that is further off than this says no more than "not soon"."""
_OUT_OF_REACH = 0.05


@dataclass(frozen=True)
class OutOfReach:
    limit: str
    bound: int
    would_be_met: int


def out_of_reach(
    requirements: Sequence[Requirement], ready_date: ReadyDate, days_to_ship: float
) -> tuple[OutOfReach, ...]:
    """With no ship date to come, it is a policy that will likely not be met on any day in sight."""
    days, least_chance = (days_to_ship, _OUT_OF_REACH) if days_to_ship > 0 else (DAYS_IN_SIGHT, 0.5)
    if ready_date.chance_by(days) >= least_chance:
        return ()
    found = []
    for one in requirements:
        bound = int((one.limit.bound or 0) if one.limit.budget is None else one.limit.budget)
        if one.least_bound and (least := one.least_bound(days)) > bound:
            found.append(OutOfReach(one.limit.name, bound, least))
    return tuple(found)
