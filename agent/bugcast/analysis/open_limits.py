"""A policy's limits on the bugs that are open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bugcast.analysis.blockers import blockers_among, counted_severities, why_blockers_are_unknown
from bugcast.analysis.limit import Change, Holds, Limit, Requirement
from bugcast.analysis.outlook import Outlook
from bugcast.analysis.policy import Policy
from bugcast.analysis.wording import within_or_over
from bugcast.issues.stream import OpenIssue, Stream
from bugcast.issues.words import fold

OPEN_FAILURES, OPEN_BLOCKERS = "open failures", "open blockers"


@dataclass(frozen=True)
class _Count:
    limit: Limit
    severities: tuple[str, ...] | None = None
    issues: Sequence[OpenIssue] | None = None
    """What is counted, where that is not just the stream's open failures of those severities."""


def open_limits(stream: Stream, policy: Policy) -> list[Limit]:
    return [count.limit for count in _counts(stream, policy)]


def open_requirements(outlook: Outlook, policy: Policy) -> Iterator[Requirement]:
    for count in _counts(outlook.stream, policy):
        is_foreseeable = outlook.knows_closings and count.limit.is_met is not None
        yield Requirement(
            count.limit, partial(_holds, outlook, count) if is_foreseeable else None, count.severities, True
        )


def _counts(stream: Stream, policy: Policy) -> Iterator[_Count]:
    if policy.max_open is not None:
        yield _Count(_limit(OPEN_FAILURES, stream.open_failures, policy.max_open))
    for severity, most in policy.max_open_by_severity.items():
        name = f"open {severity} failures"
        if stream.scale.could_have(severity):
            yield _Count(_limit(name, stream.open_severities[fold(severity)], most), (severity,))
        else:
            yield _Count(Limit(name, None, stream.scale.lacks(severity)))
    if policy.max_open_blockers is not None:
        yield _blockers(stream, policy, policy.max_open_blockers)


def _blockers(stream: Stream, policy: Policy, most: int) -> _Count:
    if reason := why_blockers_are_unknown(stream, policy):
        return _Count(Limit(OPEN_BLOCKERS, None, reason))
    issues, severities = (
        blockers_among(stream.open_issues, stream.scale, policy),
        counted_severities(stream.scale, policy),
    )
    counted = f" This counts the issues marked {' or '.join(severities)}."
    if not severities:
        severities, counted = ("Blocker",), " No issue has a severity such as Blocker, Highest or Critical."
    if marked := sum(fold(issue.severity) not in map(fold, severities) for issue in issues):
        counted += f" A priority or a label marks {marked:,}."
    failures = sum(stream.open_severities[name] for name in set(map(fold, severities)))
    return _Count(
        _limit(OPEN_BLOCKERS, len(issues), most, counted),
        severities,
        None if failures == len(issues) else issues,
    )


def _limit(name: str, count: int | None, most: int, remark: str = "") -> Limit:
    if count is None:
        return Limit(name, None, f"The policy limits {name}, but the data does not say which those are.")
    text = f"{name[0].upper()}{name[1:]}: {count:,}, {within_or_over(count <= most)} the limit of {most:,}."
    return Limit(name, count <= most, text + remark, count, most)


def _holds(outlook: Outlook, count: _Count, change: Change) -> Holds:
    if count.issues is None:
        backlog = outlook.open_bugs.backlog(count.severities, change.speed, change.until)
    else:
        backlog = outlook.open_bugs.backlog_from(
            count.issues, count.severities or (), change.speed, change.until
        )
    now, most = count.limit.value or 0, count.limit.bound or 0
    deferred = max(now - most, 0) * change.defers_excess
    return np.asarray(np.maximum(backlog.old - deferred, 0) + backlog.new <= most)
