"""A policy's limits on the bugs that are open."""

from collections.abc import Iterator

import numpy as np

from bugcast.analysis.limit import Change, Holds, Limit, Requirement, within_or_over
from bugcast.analysis.outlook import Outlook
from bugcast.analysis.policy import BLOCKERS, Policy
from bugcast.analysis.severities import is_in_use, not_in_use
from bugcast.issues.words import fold


def open_requirements(outlook: Outlook, policy: Policy) -> Iterator[Requirement]:
    seen = outlook.stream.severities_in_use
    if policy.max_open is not None:
        yield _requirement(outlook, "open failures", None, policy.max_open)
    for severity, most in policy.max_open_by_severity.items():
        name = f"open {severity} failures"
        if is_in_use(severity, seen):
            yield _requirement(outlook, name, (severity,), most)
        else:
            yield Requirement(Limit(name, None, not_in_use(severity, seen)))
    if policy.max_open_blockers is not None:
        yield _blockers(outlook, policy, policy.max_open_blockers)


def _blockers(outlook: Outlook, policy: Policy, most: int) -> Requirement:
    stream, name = outlook.stream, "open blockers"
    seen = stream.severities_in_use
    strange = [severity for severity in policy.blockers if not is_in_use(severity, seen)]
    if stream.open_failures and not any(stream.severities):
        return Requirement(
            Limit(name, None, f"The policy limits {name}, but the data does not say which those are.")
        )
    if stream.open_failures and strange and (policy.blockers != BLOCKERS or len(strange) == len(BLOCKERS)):
        return Requirement(Limit(name, None, not_in_use(strange[0], seen)))
    return _requirement(outlook, name, tuple(one for one in policy.blockers if one not in strange), most)


def _requirement(outlook: Outlook, name: str, severities: tuple[str, ...] | None, most: int) -> Requirement:
    stream = outlook.stream
    if stream.open_failures is None:
        return Requirement(
            Limit(name, None, f"The policy limits {name}, but the data does not say which those are.")
        )
    count = stream.open_failures
    if severities is not None:
        count = sum(stream.open_severities[severity] for severity in set(map(fold, severities)))
    text = f"{name[0].upper()}{name[1:]}: {count:,}, {within_or_over(count <= most)} the limit of {most:,}."

    def holds(change: Change) -> Holds:
        backlog = outlook.open_bugs.backlog(severities, change.speed)
        deferred = max(count - most, 0) * change.defers_excess
        return np.asarray(np.maximum(backlog.old - deferred, 0) + backlog.new <= most)

    is_foreseeable = outlook.knows_closings and severities != ()
    return Requirement(
        Limit(name, count <= most, text, count, most), holds if is_foreseeable else None, severities, True
    )
