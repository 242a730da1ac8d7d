"""How a release stands to its policy."""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, Literal

from numpy.typing import ArrayLike

from bugcast.analysis.doubts.doubt import Doubt
from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.reach import OutOfReach
from bugcast.analysis.verdict.ready_date import ReadyDate
from bugcast.analysis.verdict.what_ifs import WhatIfs
from bugcast.errors import InputError
from bugcast.issues.ledger import Account
from bugcast.issues.moments import days_until

Verdict = Literal["ready", "not ready", "unknown"]
_NEVER = ReadyDate(chances=(0,))
NO_CLOSING_DATES = (
    "The data does not say when bugs were closed, so neither the open bugs to come nor the day on which "
    "they will be few enough can be known."
)


@dataclass(frozen=True, repr=False)
class Readiness:
    limits: tuple[Limit, ...]
    as_of: datetime | None = None
    probability: float | None = None
    """The chance that the budgets of failures all hold."""
    ready_date: ReadyDate | None = None
    """None if it cannot be told."""
    held_back_by: str | None = None
    """The name of the limit that is missed for longest, on the way to being ready."""
    ship_on: date | None = None
    what_ifs: WhatIfs | None = None
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    is_stale: bool = False
    account: Account | None = None
    """Of all the project's open issues."""
    out_of_reach: tuple[OutOfReach, ...] = ()

    def __repr__(self) -> str:
        return f"<Readiness: {self.verdict}. {' '.join(self.reasons)}>"

    @property
    def verdict(self) -> Verdict:
        outcomes = {limit.is_met for limit in self.limits}
        if False in outcomes:
            return "not ready"
        return "unknown" if None in outcomes else "ready"

    @property
    def reasons(self) -> tuple[str, ...]:
        """Each limit in words, with those that are met last."""
        in_order = sorted(self.limits, key=lambda limit: bool(limit.is_met))
        return (*(limit.text for limit in in_order), *self.notes)

    @property
    def days_to_ship(self) -> float:
        """Until the end of the ship date. It is 0 with none, and once that has passed."""
        return max(days_until(self.ship_on, self.as_of), 0) if self.ship_on and self.as_of else 0

    @property
    def ship_chance(self) -> float | None:
        """The chance that the release has been ready by the end of its ship date."""
        if self.ready_date is None or self.ship_on is None or self.as_of is None:
            return None
        return self.ready_date.chance_by(self.days_to_ship)

    def days_to_ready(self, level: ArrayLike) -> Any:
        """The days until the verdict first says ready, at each level. Infinity is out of sight."""
        return (self.ready_date or _NEVER).quantile(level)

    def chance_by(self, moment: datetime | date | timedelta | float) -> float:
        """That the verdict has said ready by a moment, by the end of a day, or within a length of time."""
        if isinstance(moment, date):
            if self.as_of is None:
                raise InputError("the data has no dates, so give a length of time as a number in its unit")
            moment = days_until(moment, self.as_of)
        elif isinstance(moment, timedelta):
            moment = moment / timedelta(days=1)
        elif not isinstance(moment, int | float) or math.isnan(moment):
            raise InputError(f"give a date, a datetime or a timedelta, not {moment!r}")
        return (self.ready_date or _NEVER).chance_by(max(moment, 0))
