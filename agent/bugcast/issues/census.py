"""What a set of issues holds, and what is left out of it and why."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime

from bugcast.issues.tracker import Tracker

_MOST_NAMED = 10


@dataclass
class Census:
    records: int = 0
    failures: int = 0
    open: int | None = 0
    """None if nothing says which issues are open."""
    first: datetime | None = None
    """Of all the issues, whether they count or not."""
    last: datetime | None = None
    releases: Counter[str] = field(default_factory=Counter)
    """Of the failures. Those that name no release are under the empty name."""
    severities: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)


def take_census(tracker: Tracker, release: str | None = None) -> Census:
    created = tracker.columns.created[tracker.exists]
    census, still_open = Census(records=len(created)), 0
    if len(created):
        census.first, census.last = (datetime.fromtimestamp(time, UTC) for time in created[[0, -1]])
    for is_open, chosen in ((True, tracker.are_open), (False, tracker.exists & ~tracker.are_open)):
        for kind, count in tracker.columns.count_kinds(chosen).items():
            reason = kind.why_not_while_open if is_open else kind.why_not
            if release and release not in kind.versions.counts_in:
                reason = f"not in release {release}"
            if reason:
                census.left_out[reason] += count
                continue
            census.failures += count
            if is_open:
                still_open += count
            census.releases.update(dict.fromkeys(kind.versions.counts_in or [""], count))
            census.severities[kind.severity] += count
    census.open = still_open if tracker.says_what_is_open else None
    return census


def unsettled_statuses(tracker: Tracker) -> Counter[str]:
    """The statuses whose meaning is a guess even with the project's rules, and their issues."""
    statuses = Counter[str]()
    for kind, count in tracker.columns.count_kinds(tracker.exists).items():
        if kind.is_state_guessed and kind.status:
            statuses[kind.status] += count
    return statuses


def note_on_statuses(tracker: Tracker) -> str:
    """The note is empty if every status is understood."""
    commonest = unsettled_statuses(tracker).most_common(_MOST_NAMED)
    if not commonest:
        return ""
    named = ", ".join(f"{status!r} ({count:,})" for status, count in commonest)
    return f"statuses to sort into closed_statuses and open_statuses, under `failures`: {named}"
