"""Which open issues stand against a release."""

from collections.abc import Iterable
from dataclasses import replace

from bugcast.analysis.policy import Policy
from bugcast.issues.scale import Scale, is_blocking_label, is_blocking_priority, names_of_labels
from bugcast.issues.stream import OpenIssue, Stream
from bugcast.issues.words import fold


def is_blocker(issue: OpenIssue, scale: Scale, policy: Policy) -> bool | None:
    """By its severity, priority or a label, whatever its type. None if its severity is not understood."""
    if policy.defer_by_target and issue.is_aimed_elsewhere:
        return False
    if policy.blockers:
        return not {fold(issue.severity), fold(issue.priority), *names_of_labels(issue.labels)}.isdisjoint(
            map(fold, policy.blockers)
        )
    is_marked = any(map(is_blocking_label, issue.labels)) or is_blocking_priority(issue.priority)
    return is_marked or scale.is_top(issue.severity)


def blockers_among(issues: Iterable[OpenIssue], scale: Scale, policy: Policy) -> list[OpenIssue]:
    return [issue for issue in issues if is_blocker(issue, scale, policy)]


def counted_severities(scale: Scale, policy: Policy) -> tuple[str, ...]:
    return policy.blockers or tuple(sorted(name for name in scale.names.values() if scale.is_top(name)))


def why_blockers_are_unknown(stream: Stream, policy: Policy) -> str:
    """Empty if they can be told from other issues."""
    scale = stream.scale
    for name in policy.blockers:
        if not scale.could_have(name) and fold(name) not in scale.labels:
            return scale.lacks(name)
    is_marked = policy.blockers or scale.closed - {""} or any(map(is_blocking_label, scale.labels))
    is_marked = is_marked or any(issue.severity for issue in stream.open_issues)
    if stream.failures is None or not stream.has_issues or (stream.open_issues and not is_marked):
        return "The policy limits open blockers, but the data does not say which those are."
    return ""


def without_lesser_issues(stream: Stream, policy: Policy) -> Stream:
    """Without the open issues in no release that cannot be blockers, which all streams would carry."""
    kept = (issue for issue in stream.unplaced_issues if is_blocker(issue, stream.scale, policy))
    week_ago = stream.past.week_ago and without_lesser_issues(stream.past.week_ago, policy)
    return replace(stream, unplaced_issues=tuple(kept), past=replace(stream.past, week_ago=week_ago))
