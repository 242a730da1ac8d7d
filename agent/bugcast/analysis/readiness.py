"""A policy, held against an outlook."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bugcast.analysis.budgets import ALL_BUDGETS, budget_requirements, chance_of_budgets
from bugcast.analysis.doubt import Doubt
from bugcast.analysis.limit import Change, Limit, Requirement
from bugcast.analysis.open_limits import open_requirements
from bugcast.analysis.outlook import Outlook
from bugcast.analysis.policy import FEWEST_FAILURES, Policy
from bugcast.analysis.ready_date import ReadyDate
from bugcast.analysis.signals import Signals
from bugcast.analysis.what_ifs import WhatIfs, what_ifs
from bugcast.errors import InputError
from bugcast.issues.moments import days_until

Verdict = Literal["ready", "not ready", "unknown"]
NO_CLOSING_DATES = (
    "The data does not say when bugs were closed, so neither the open bugs to come nor the day on which "
    "they will be few enough can be known."
)


@dataclass(frozen=True, repr=False)
class Readiness:
    limits: tuple[Limit, ...]
    as_of: datetime | None = None
    probability: float | None = None
    """That the budgets of failures all hold."""
    ready_date: ReadyDate | None = None
    """None if it cannot be told."""
    held_back_by: str | None = None
    """The name of the limit that is missed for longest, on the way to being ready."""
    ship_on: date | None = None
    what_ifs: WhatIfs | None = None
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    is_stale: bool = False

    def __repr__(self) -> str:
        return f"<Readiness: {self.verdict}. {' '.join(self.reasons)}>"

    @property
    def verdict(self) -> Verdict:
        outcomes = {limit.is_met for limit in self.limits}
        return "not ready" if False in outcomes else "unknown" if None in outcomes else "ready"

    @property
    def reasons(self) -> tuple[str, ...]:
        """Each limit in words, with those that are met last."""
        in_order = sorted(self.limits, key=lambda limit: bool(limit.is_met))
        return (*(limit.text for limit in in_order), *self.notes)

    @property
    def ship_chance(self) -> float | None:
        """That the release has been ready by the end of its ship date."""
        if self.ready_date is None or self.ship_on is None or self.as_of is None:
            return None
        return self.ready_date.chance_by(max(days_until(self.ship_on, self.as_of), 0))

    def with_doubts(self, doubts: Iterable[Doubt]) -> "Readiness":
        """Each that is decisive becomes a limit that cannot be told."""
        added = tuple(doubts)
        limits = [Limit("a doubt", None, _objection(one)) for one in added if one.is_decisive]
        doubted = replace(self, limits=(*self.limits, *dict.fromkeys(limits)), doubts=self.doubts + added)
        return replace(doubted, ready_date=None) if limits else doubted

    def unless_stale(self, now: datetime, limit: timedelta) -> "Readiness":
        if self.as_of is None or now - self.as_of <= limit:
            return self
        reason = f"The data is stale: it ends on {self.as_of.astimezone(UTC):%Y-%m-%d at %H:%M} UTC."
        return Readiness(
            (Limit("the data", None, reason),),
            self.as_of,
            ship_on=self.ship_on,
            doubts=self.doubts,
            is_stale=True,
        )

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


def _objection(doubt: Doubt) -> str:
    """A source that is down is to be mended, since accepting that would let any later outage pass."""
    if doubt.kind == "source":
        return doubt.message
    return (
        f"It is ready only if the doubt {doubt.kind!r} is harmless. If it is, "
        "name it in --accept-doubt, or in a config's accept_doubts."
    )


_NEVER = ReadyDate(chances=(0,))


def judge(outlook: Outlook, policy: Policy, signals: Signals | None = None) -> Readiness:
    stream, requirements = outlook.stream, list(open_requirements(outlook, policy))
    readiness = Readiness((), stream.as_of, ship_on=None if stream.dates.shipped else stream.dates.ship_on)
    if obstacle := _obstacle(outlook, policy):
        return replace(readiness, limits=(*(one.limit for one in requirements), obstacle))
    requirements = [
        *_regression(outlook, policy, signals),
        *budget_requirements(outlook, policy),
        *requirements,
    ]
    readiness = replace(
        readiness,
        limits=tuple(one.limit for one in requirements),
        probability=chance_of_budgets(outlook, policy),
    )
    if readiness.verdict == "ready":
        return replace(readiness, ready_date=ReadyDate())
    if not outlook.knows_closings and any(one.is_on_open_bugs for one in requirements):
        readiness = replace(readiness, notes=(NO_CLOSING_DATES,))
    if any(one.holds is None and not one.limit.is_met for one in requirements):
        return readiness
    return _with_dates(readiness, outlook, requirements)


def meets_every_limit(outlook: Outlook, policy: Policy) -> bool:
    if _obstacle(outlook, policy):
        return False
    return all(
        one.limit.is_met
        for one in (*open_requirements(outlook, policy), *budget_requirements(outlook, policy))
    )


def _obstacle(outlook: Outlook, policy: Policy) -> Limit | None:
    """Why no forecast can be held against the policy, if none can."""
    failures, scale = outlook.stream.data.failures, outlook.stream.scale
    if failures < FEWEST_FAILURES:
        return Limit(
            "the data", None, f"Too little data: {failures} of the {FEWEST_FAILURES} failures needed."
        )
    if not outlook.ensemble.fits:
        return Limit("the models", None, "No model could be fitted.")
    if strange := [name for name in policy.max_by_severity if not scale.has(name)]:
        return Limit(f"new {strange[0]} failures", None, scale.lacks(strange[0]))
    return None


def _regression(outlook: Outlook, policy: Policy, signals: Signals | None) -> Iterator[Requirement]:
    """A surge stops being one when it is no longer the latest news."""
    if signals and signals.is_regression:
        futures = outlook.futures
        passed = np.broadcast_to(
            futures.times >= policy.horizon / 2, (len(futures.levels), len(futures.times))
        )
        text = "A regression is under way, so the forecast cannot be trusted."
        yield Requirement(Limit("the regression", False, text), lambda _: passed)


def _with_dates(readiness: Readiness, outlook: Outlook, requirements: Sequence[Requirement]) -> Readiness:
    times = outlook.futures.times
    holds = [(one.limit, one.holds(Change())) for one in requirements if one.holds]
    ready_date = ReadyDate.of(times, (one for _, one in holds))
    waiting = ~np.logical_or.accumulate(np.logical_and.reduce([one for _, one in holds]), axis=1)
    # All budgets together are never easier than one alone, so they are blamed only if each alone is met.
    if any(not limit.is_met for limit, _ in holds if limit.name != ALL_BUDGETS):
        holds = [pair for pair in holds if pair[0].name != ALL_BUDGETS]
    last, _ = max(holds, key=lambda pair: np.count_nonzero(waiting & ~pair[1]))
    readiness = replace(readiness, ready_date=ready_date, held_back_by=last.name)
    if readiness.ship_on is None or readiness.as_of is None:
        return readiness
    return replace(readiness, what_ifs=what_ifs(outlook, requirements, ready_date, readiness.ship_on))
