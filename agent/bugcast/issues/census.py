"""What a set of issues holds, and what is left out of it and why."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from bugcast.issues.issue import Issue
from bugcast.issues.rules import Rules


@dataclass
class Census:
    records: int = 0
    failures: int = 0
    open: int = 0
    first: datetime | None = None
    """Of all the issues, whether they count or not."""
    last: datetime | None = None
    releases: Counter[str] = field(default_factory=Counter)
    """Of the failures. Those that name no release are under the empty name."""
    severities: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)


def take_census(issues: Iterable[Issue], rules: Rules, release: str | None = None) -> Census:
    census = Census()
    for issue in issues:
        census.records += 1
        census.first = min(census.first or issue.created, issue.created)
        census.last = max(census.last or issue.created, issue.created)
        releases = rules.releases_of(issue)
        if (
            reason := f"not in release {release}"
            if release and release not in releases
            else rules.why_not(issue)
        ):
            census.left_out[reason] += 1
            continue
        census.failures += 1
        census.open += issue.is_open
        census.releases.update(releases or [""])
        census.severities[rules.severity_of(issue)] += 1
    return census
