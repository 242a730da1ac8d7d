"""A policy's limits on the bugs that are open."""

from collections.abc import Iterator, Set
from dataclasses import replace
from functools import partial

import numpy as np

from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.phrases import within_or_over
from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.limit import LIKELY, Change, Holds, Limit, Requirement
from bugcast.issues.stream import ALL, BLOCKERS, Gravity, Stream, Subset

OPEN_FAILURES, OPEN_BLOCKERS = "open failures", "open blockers"


def open_limits(stream: Stream, policy: Policy, against: Set[str] = frozenset()) -> dict[Subset, Limit]:
    """`against` has the kinds of doubt that are read against the release."""
    limits, scale = {}, stream.project.scale
    if policy.max_open is not None:
        limits[ALL] = _limit(OPEN_FAILURES, _failures(stream, ALL, against), policy.max_open)
    # Of two spellings of one severity, the stricter limit comes last and stays.
    for severity, most in sorted(policy.max_open_by_severity.items(), key=lambda pair: -pair[1]):
        name, subset = f"open {severity} failures", Subset.of([severity])
        if scale.could_have(severity):
            limits[subset] = _limit(name, _failures(stream, subset, against), most)
        else:
            limits[subset] = Limit(name, None, scale.lacks(severity))
    if policy.max_open_blockers is not None:
        limits[BLOCKERS] = _blocker_limit(stream, policy.max_open_blockers, against)
    if stream.project.says_what_is_open:
        return limits
    return {subset: _if_all_were_open(limit) for subset, limit in limits.items()}


def open_requirements(outlook: Outlook, policy: Policy) -> Iterator[Requirement]:
    for subset, limit in open_limits(outlook.stream, policy).items():
        if outlook.knows_closings and limit.is_met is not None:
            holds, least = partial(_holds, outlook, subset, limit), partial(_least_bound, outlook, subset)
            yield Requirement(limit, holds, subset, least_bound=least)
        else:
            yield Requirement(limit, None, subset)


def why_blockers_are_unknown(stream: Stream) -> str:
    """Empty if they can be told from other issues."""
    scale, named = stream.project.scale, stream.standings.rule.named
    for name in named:
        if not scale.could_mark(name):
            return scale.lacks(name)
    has_open_issues = stream.open_issues or stream.standings.lots
    if not stream.has_issues or (has_open_issues and not named and not scale.marks):
        return (
            "The policy limits open blockers, but the data does not say which those are. "
            "If a label marks them, name it with --blocker (`blockers` in a config). "
            "If a column grades them, give --column severity=NAME (the source's `columns`)."
        )
    return ""


def _failures(stream: Stream, subset: Subset, against: Set[str]) -> int | None:
    if (failures := stream.failures) is None:
        return None
    doubtful = sum(
        lot.count
        for standing, lot in stream.standings.lots.items()
        if Gravity(standing.severity, False) in subset and _is_added(standing.doubts_as_failure(), against)
    )
    return int(np.sum(failures.are_open & failures.are_in(subset))) + doubtful


def _blocker_limit(stream: Stream, most: int, against: Set[str]) -> Limit:
    if reason := why_blockers_are_unknown(stream):
        return Limit(OPEN_BLOCKERS, None, reason)
    standings = stream.standings
    doubtful = sum(
        lot.count for one, lot in standings.lots.items() if _is_added(one.doubts_as_blocker(), against)
    )
    remark = " No issue has a severity such as Blocker, Highest or Critical."
    if marks := standings.rule.named or stream.project.scale.top_marks():
        remark = f" This counts the issues marked {' or '.join(marks)}."
    return _limit(OPEN_BLOCKERS, len(standings.blockers) + doubtful, most, remark)


def _if_all_were_open(limit: Limit) -> Limit:
    """The count is only the most that there can be, so it can meet a limit but not miss one."""
    if limit.is_met is None:
        return limit
    text = (
        f"The data does not say which issues are open. It may have up to {limit.value:,.0f} {limit.name}, "
        f"and the limit is {limit.bound:,.0f}."
    )
    if limit.is_met:
        return replace(limit, text=text)
    remedy = "Export the status or the date of closing too, or name its column with --column status=NAME."
    return Limit(limit.name, None, f"{text} {remedy}")


def _is_added(doubts: frozenset[str] | None, against: Set[str]) -> bool:
    """Whether the doubts in `against` add an issue to a count. One that has no doubts is in it already."""
    return doubts is not None and bool(doubts) and doubts <= against


def _limit(name: str, count: int | None, most: int, remark: str = "") -> Limit:
    if count is None:
        return Limit(name, None, f"The policy limits {name}, but the data does not say which those are.")
    text = f"{name[0].upper()}{name[1:]}: {count:,}, {within_or_over(count <= most)} the limit of {most:,}."
    return Limit(name, count <= most, text + remark, count, most)


def _holds(outlook: Outlook, subset: Subset, limit: Limit, change: Change) -> Holds:
    backlog = outlook.open_bugs.backlog(subset, change.speed, change.until)
    now, most = limit.value or 0, limit.bound or 0
    deferred = max(now - most, 0) if change.defers_excess else 0
    return np.asarray(np.maximum(backlog.old - deferred, 0) + backlog.new <= most)


def _least_bound(outlook: Outlook, subset: Subset, days: float) -> int:
    backlog = outlook.open_bugs.backlog(subset, until=days)
    lowest = (backlog.old + backlog.new)[:, backlog.times <= days].min(axis=1)
    return int(np.quantile(lowest, LIKELY, method="higher"))
