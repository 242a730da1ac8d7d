"""What the rules make of an issue. A project has few kinds of issue, so each is worked out once."""

from dataclasses import dataclass, replace
from operator import attrgetter

from bugcast.issues.issue import Issue
from bugcast.issues.marks import Mark, marks_of
from bugcast.issues.moments import midnight
from bugcast.issues.rules import Rules
from bugcast.issues.standing import Answer, Versions
from bugcast.issues.vocabulary import fold, label_names

facts_of = attrgetter(
    *("type", "labels", "status", "resolution", "severity", "priority", "is_open", "is_state_guessed"),
    *("affected_versions", "milestone", "target_versions", "components", "flags"),
)
"""All that the rules look at, but for the day of creation."""


@dataclass(frozen=True, eq=False, slots=True)
class Kind:
    is_open: bool
    is_state_guessed: bool
    status: str
    type: str
    is_bug: Answer
    why_not: str
    """Why such an issue is no failure, or nothing if it is one."""
    why_not_while_open: str
    """The same before it was closed, since a duplicate is a failure until somebody finds that it is one."""
    declined_as: str
    """Its outcome, if it was closed without a fix."""
    is_in_scope: bool
    """Whether it would be a failure while open, if it were a bug."""
    could_block: bool
    severity: str
    priority: str
    marks: tuple[Mark, ...]
    words: frozenset[str]
    """The folded names by which a team can call it a blocker."""
    components: tuple[str, ...]
    versions: Versions
    says_where_found: bool
    """Whether it counts in the releases that it was found in, and not in those that it is aimed at."""
    is_reopened: bool
    is_regression: bool


def kind_of(issue: Issue, rules: Rules) -> Kind:
    issue = rules.restated(issue)
    while_open, severity, labels = replace(issue, is_open=True), rules.severity_of(issue), issue.labels or ()
    # A label that the config maps to a severity has no other meaning.
    mapped = set(map(str.casefold, rules.severity_map))
    wording = (
        *labels,
        *issue.flags,
        *(one for one in (issue.type or "", issue.status) if "block" in fold(one)),
    )
    unmapped = [label for label in wording if label.casefold() not in mapped]
    started_later = {name for name, day in rules.release_starts.items() if issue.created < midnight(day)}
    return Kind(
        is_open=issue.is_open,
        is_state_guessed=issue.is_state_guessed,
        status=issue.status,
        type=issue.type or "",
        is_bug=_is_bug(issue, rules),
        why_not=rules.why_not(issue),
        why_not_while_open=rules.why_not(while_open),
        declined_as=rules.declined_as(issue),
        is_in_scope=not rules.why_out_of_scope(issue),
        could_block=rules.could_block(issue),
        severity=severity,
        priority=issue.priority,
        marks=tuple(marks_of(severity, issue.priority, unmapped)),
        words=frozenset({fold(severity), fold(issue.priority)}.union(*map(label_names, wording))),
        components=issue.components,
        versions=Versions(
            counts_in=frozenset(rules.releases_of(issue)),
            aimed_at=frozenset(rules.targets_of(issue)),
            named=frozenset(rules.releases_touched(issue)),
            too_early_for=frozenset(started_later),
        ),
        says_where_found=rules.says_where_found(issue),
        is_reopened=issue.is_open and fold(issue.status) == "reopened",
        is_regression="regression" in map(fold, (issue.type or "", *labels)),
    )


def _is_bug(issue: Issue, rules: Rules) -> Answer:
    if rules.is_bug(issue):
        return Answer.YES
    return Answer.CANNOT_TELL if rules.has_a_strange_type(issue) else Answer.NO
