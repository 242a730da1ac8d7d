"""What the rules make of an issue. A project has few kinds of issue, so each is worked out once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter

from bugcast.issues.issue import Issue
from bugcast.issues.moments import midnight
from bugcast.issues.rules import Rules
from bugcast.issues.words import fold

_MOST_KINDS = 50_000
_FACTS = attrgetter(
    *("type", "labels", "status", "resolution", "severity", "is_open"),
    *("affected_versions", "milestone", "target_versions", "components"),
)
"""All that the rules look at, but for the day of creation."""


@dataclass(frozen=True, eq=False, slots=True)
class Kind:
    why_not: str
    """Why such an issue is no failure, or nothing if it is one."""
    is_rejected: bool
    severity: str
    components: tuple[str, ...]
    counts_in: frozenset[str]
    touched: frozenset[str]
    could_block: bool
    is_reopened: bool
    is_regression: bool


def classifier(rules: Rules) -> Callable[[Issue], Kind]:
    start = midnight(rules.start) if rules.start else None
    usual, early = _known_under(repr(rules))

    def kind_of(issue: Issue) -> Kind:
        known = early if start and issue.created < start else usual
        if (kind := known.get(facts := _FACTS(issue))) is None:
            if len(known) >= _MOST_KINDS:
                known.clear()
            kind = known[facts] = _kind(issue, rules)
        return kind

    return kind_of


@lru_cache(maxsize=4)
def _known_under(rules: str) -> tuple[dict[object, Kind], dict[object, Kind]]:
    """The kinds outlive one selection, since a backtest selects from the same issues again and again."""
    return {}, {}


def _kind(issue: Issue, rules: Rules) -> Kind:
    return Kind(
        rules.why_not(issue),
        rules.is_rejected(issue),
        rules.severity_of(issue),
        issue.components,
        frozenset(rules.releases_of(issue)),
        frozenset(rules.releases_touched(issue)),
        rules.could_block(issue),
        is_reopened=issue.is_open and fold(issue.status) == "reopened",
        is_regression="regression" in map(fold, (issue.type or "", *(issue.labels or ()))),
    )
