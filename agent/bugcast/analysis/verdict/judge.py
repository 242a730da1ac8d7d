"""Holding a policy against an outlook. A release is ready only if it is so however each doubt is read."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from bugcast.analysis.doubts.doubt import UNKNOWABLE, Doubt, Suspicion
from bugcast.analysis.doubts.suspicions import suspicions_of
from bugcast.analysis.outlook.launches import why_shipping_changes_nothing
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.outlook.settling import with_times
from bugcast.analysis.outlook.signals import signals_of
from bugcast.analysis.policy import FEWEST_TO_JUDGE, DoubtKind, Policy
from bugcast.analysis.verdict.budgets import ALL_BUDGETS, budget_requirements, chance_of_budgets
from bugcast.analysis.verdict.finish import with_doubts
from bugcast.analysis.verdict.limit import Change, Limit, Requirement
from bugcast.analysis.verdict.open_limits import open_limits, open_requirements
from bugcast.analysis.verdict.reach import out_of_reach
from bugcast.analysis.verdict.readiness import NO_CLOSING_DATES, Readiness
from bugcast.analysis.verdict.ready_date import ReadyDate
from bugcast.analysis.verdict.what_ifs import what_ifs
from bugcast.issues.stream import BLOCKERS, Stream
from bugcast.stats.data import FailureTimes

_ONLY_WITH_BLOCKERS = Limit(
    "the forecast", None, "The policy is met only by the way an open blocker moves the forecast."
)


def judge(outlook: Outlook, policy: Policy) -> Readiness:
    """What the data says. `finish` adds what only the caller knows."""
    readiness = _by_the_data(outlook, policy)
    # One more failure can tip the fits toward a lower curve, or end a silence. So where a policy lets open
    # blockers through, the verdict is the worse of those with and without their reports.
    without = _without_open_blockers(outlook.selected) if readiness.verdict == "ready" else None
    if without and _by_the_data(outlook.of_other(without), policy).verdict != "ready":
        return replace(readiness, limits=(*readiness.limits, _ONLY_WITH_BLOCKERS), ready_date=None)
    return readiness


def objection_to_ready(stream: Stream, policy: Policy) -> Limit | None:
    """What already rules ready out, as far as that can be told without a forecast."""
    for limit in open_limits(stream, policy).values():
        if not limit.is_met:
            return limit
    if _counts_hold(stream, policy, set(get_args(DoubtKind)).difference(policy.accept_doubts)):
        return None
    return Limit("a doubt", None, "An issue that may count against a limit has just come in.")


def _by_the_data(outlook: Outlook, policy: Policy) -> Readiness:
    stream, obstacle = outlook.stream, _obstacle(outlook, policy)
    requirements = list(open_requirements(outlook, policy))
    if obstacle:
        requirements.append(Requirement(obstacle))
    else:
        requirements = [*_regression(outlook, policy), *budget_requirements(outlook, policy), *requirements]
    readiness = Readiness(
        tuple(one.limit for one in requirements),
        stream.as_of,
        probability=None if obstacle else chance_of_budgets(outlook, policy),
        ship_on=None if stream.dates.shipped else stream.dates.ship_on,
        notes=tuple(_notes(outlook, policy)),
        account=stream.standings.account if stream.project.says_what_is_open else None,
    )
    suspicions = suspicions_of(outlook, policy)
    decisive = []
    if readiness.verdict == "ready":
        readiness = replace(readiness, ready_date=ReadyDate())
        decisive = _decisive(stream, policy, requirements, suspicions)
    elif not obstacle:
        readiness = _with_dates(readiness, outlook, requirements)
    doubts = [replace(one.doubt, is_decisive=one.doubt in decisive) for one in suspicions]
    return with_doubts(readiness, doubts)


def _obstacle(outlook: Outlook, policy: Policy) -> Limit | None:
    """Why the policy cannot be held against the stream, if it cannot. Limits on counts need no forecast."""
    stream, scale = outlook.stream, outlook.stream.project.scale
    if not stream.data.end:
        return Limit("the data", None, "Too little data: no time has been observed.")
    failures, has_predecessors = stream.data.failures, outlook.escapes_today.earlier_releases > 0
    if not stream.is_named and not has_predecessors:
        return Limit("the data", None, f"No issue names the release {stream.release!r}. Check its spelling.")
    if stream.has_issues and not stream.project.failures:
        return Limit("the data", None, "No issue counts as a failure. `bugcast inspect` says why.")
    if policy.limits_arrivals and not has_predecessors:
        if failures < FEWEST_TO_JUDGE:
            return Limit(
                "the data", None, f"Too little data: {failures} of the {FEWEST_TO_JUDGE} failures needed."
            )
        if not outlook.ensemble.fits:
            return Limit("the models", None, "No model could be fitted.")
    if strange := [name for name in policy.max_by_severity if not scale.has(name)]:
        return Limit(f"new {strange[0]} failures", None, scale.lacks(strange[0]))
    return None


def _notes(outlook: Outlook, policy: Policy) -> Iterator[str]:
    if policy.limits_arrivals and outlook.stream.has_issues and not outlook.escapes_today.earlier_releases:
        yield why_shipping_changes_nothing(outlook.stream)


def _regression(outlook: Outlook, policy: Policy) -> Iterator[Requirement]:
    """A regression rules ready out. Every future takes it to be over after half a horizon."""
    if (signals := signals_of(outlook, policy.horizon)) and signals.is_regression:
        futures = outlook.futures
        passed = np.broadcast_to(
            futures.times >= policy.horizon / 2, (len(futures.levels), len(futures.times))
        )
        text = "A regression is under way, so the forecast cannot be trusted."
        yield Requirement(Limit("the regression", False, text), lambda _: passed)


def _decisive(
    stream: Stream, policy: Policy, requirements: Sequence[Requirement], suspicions: Sequence[Suspicion]
) -> list[Doubt]:
    """The doubts to blame, if the limits do not hold with all of them read against the release at once."""

    def holds(against: Sequence[Suspicion]) -> bool:
        rise = math.prod(one.rise for one in against)
        if rise == UNKNOWABLE or not all(one.bears(rise) for one in requirements if one.bears):
            return False
        return _counts_hold(stream, policy, {one.doubt.kind for one in against})

    unaccepted = [one for one in suspicions if one.doubt.kind not in policy.accept_doubts]
    if holds(unaccepted):
        return []
    alone = [one for one in unaccepted if not holds([one])]
    # Doubts that are each too small to matter may still matter together.
    needed = [one for one in unaccepted if holds([other for other in unaccepted if other is not one])]
    return [one.doubt for one in alone or needed or unaccepted]


def _counts_hold(stream: Stream, policy: Policy, against: Collection[str]) -> bool:
    return all(limit.is_met for limit in open_limits(stream, policy, set(against)).values())


def _without_open_blockers(stream: Stream) -> Stream | None:
    """The stream with its open blockers in the counts but not in the rate. None if the rate has none."""
    data, failures = stream.data, stream.failures
    if not failures or not isinstance(data, FailureTimes):
        return None
    are_blockers = (failures.are_open & failures.are_in(BLOCKERS))[: data.failures]
    return replace(stream, data=with_times(data, data.times[~are_blockers])) if are_blockers.any() else None


def _with_dates(readiness: Readiness, outlook: Outlook, requirements: Sequence[Requirement]) -> Readiness:
    if not outlook.knows_closings and any(one.open_bugs for one in requirements):
        readiness = replace(readiness, notes=(*readiness.notes, NO_CLOSING_DATES))
    if any(one.holds is None and not one.limit.is_met for one in requirements):
        return readiness
    times = outlook.futures.times
    limits = [(one.limit, one.holds(Change())) for one in requirements if one.holds]
    ready_date = ReadyDate.of(times, (holds for _, holds in limits))
    all_hold = np.logical_and.reduce([holds for _, holds in limits])
    waiting = ~np.logical_or.accumulate(all_hold, axis=1)
    # All budgets together are never easier than one alone, so they are blamed only if each alone is met.
    if any(not limit.is_met for limit, _ in limits if limit.name != ALL_BUDGETS):
        limits = [(limit, holds) for limit, holds in limits if limit.name != ALL_BUDGETS]
    missed_longest, _ = max(limits, key=lambda pair: np.count_nonzero(waiting & ~pair[1]))
    readiness = replace(readiness, ready_date=ready_date, held_back_by=missed_longest.name)
    if readiness.as_of is None:
        return readiness
    readiness = replace(
        readiness, out_of_reach=out_of_reach(requirements, ready_date, readiness.days_to_ship)
    )
    if readiness.ship_on is None:
        return readiness
    return replace(readiness, what_ifs=what_ifs(outlook, requirements, ready_date, readiness.ship_on))
