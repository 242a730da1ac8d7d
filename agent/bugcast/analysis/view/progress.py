"""Where a stream's failures stand: what the last week changed, and how they divide."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import compress

import numpy as np

from bugcast.analysis.verdict.readiness import Verdict
from bugcast.issues.moments import WEEK
from bugcast.issues.stream import Stream

_MOST_GROUPS = 8


@dataclass(frozen=True)
class Earlier:
    """What was said of a release on an earlier day."""

    as_of: datetime
    verdict: Verdict
    ship_chance: float | None


@dataclass(frozen=True)
class LastWeek:
    """Reports that turned out to be duplicates or invalid count as found and as closed."""

    found: int
    closed: int | None = None
    open_before: int | None = None
    new_blockers: int = 0
    """Those that were created in the week and are still open."""
    verdict_before: Verdict | None = None
    ship_chance_before: float | None = None


@dataclass(frozen=True)
class Group:
    """The failures of one severity or one component."""

    name: str | None
    """Empty for those that have none, and None for all the smaller groups together."""
    found: int
    open: int | None
    found_last_week: int


def last_week_of(stream: Stream, before: Earlier | None) -> LastWeek | None:
    if not stream.as_of or not stream.reports:
        return None
    start, reports = stream.data.end - WEEK / timedelta(days=1), stream.reports
    found = int(np.count_nonzero(reports.arrivals > start))
    open_before = int(reports.open_at(start)) if stream.project.closings else None
    return LastWeek(
        found,
        None if open_before is None else open_before + found - (stream.open_failures or 0),
        open_before,
        sum(one.created > stream.as_of - WEEK for one in stream.standings.blockers),
        before.verdict if before else None,
        before.ship_chance if before else None,
    )


def by_severity(stream: Stream) -> tuple[Group, ...]:
    return _groups(stream, [(name,) for name in stream.failures.severities] if stream.failures else [])


def by_component(stream: Stream) -> tuple[Group, ...]:
    """A failure in several components counts in each."""
    return _groups(
        stream, [names or ("",) for names in stream.failures.components] if stream.failures else []
    )


def _groups(stream: Stream, names: Sequence[tuple[str, ...]]) -> tuple[Group, ...]:
    """Those with most open failures come first. There are none if no failure names a group."""
    if not stream.failures or not any(map(any, names)):
        return ()
    are_open = stream.failures.are_open
    are_new = stream.failures.arrivals > stream.data.end - WEEK / timedelta(days=1)

    # Many failures have the same names, so each distinct set of names is counted only once.
    found = Counter(names)
    still_open, new = Counter(compress(names, are_open)), Counter(compress(names, are_new))

    def count(failures: Counter[tuple[str, ...]], group: set[str]) -> int:
        return sum(number for own, number in failures.items() if not group.isdisjoint(own))

    open_in, found_in = _by_name(still_open), _by_name(found)
    ranked = sorted(found_in, key=lambda name: (-open_in[name], -found_in[name], name))
    listed = ranked if len(ranked) <= _MOST_GROUPS else ranked[: _MOST_GROUPS - 1]
    groups: dict[str | None, set[str]] = {name: {name} for name in listed}
    if smaller := set(ranked).difference(listed):
        groups[None] = smaller
    is_known = stream.project.says_what_is_open
    return tuple(
        Group(name, count(found, group), count(still_open, group) if is_known else None, count(new, group))
        for name, group in groups.items()
    )


def _by_name(failures: Counter[tuple[str, ...]]) -> Counter[str]:
    counts = Counter[str]()
    for names, number in failures.items():
        counts.update(dict.fromkeys(names, number))
    return counts
