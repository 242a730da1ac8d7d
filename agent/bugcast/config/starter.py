"""Choosing what a first config should say, from what a source holds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.open_limits import why_blockers_are_unknown
from bugcast.config.habits import Habits, habits_of
from bugcast.config.limits import HORIZON_WEEKS, Limits, limits_for
from bugcast.config.schema import Project
from bugcast.errors import InputError
from bugcast.issues.census import Census, take_census
from bugcast.issues.issue import Issue, ReleaseDates
from bugcast.issues.marks import Grade
from bugcast.issues.release_names import (
    is_placeholder,
    is_spelt_like,
    numbers_in,
    spelling_of,
    suggest_release,
)
from bugcast.issues.rules import Rules
from bugcast.issues.selection import RecentReleases, Selection
from bugcast.issues.shipped import Shipped
from bugcast.issues.standing import WHOLE_PROJECT
from bugcast.issues.stream import Stream
from bugcast.issues.tracker import Calendar, tracker_of

_MOST_OTHERS = 9
_ENOUGH_NAMED, _ENOUGH_SHARE_NAMED = 10, 0.25
"""Where fewer failures than either of these name a release, they are strays and not the team's practice."""


@dataclass(frozen=True)
class Sample:
    """What was read of a source."""

    issues: Sequence[Issue]
    calendar: Calendar
    as_of: datetime
    is_complete: bool


@dataclass(frozen=True)
class Figures:
    """The figures that the limits will be held against."""

    failures: int
    recent_failures: int
    open_failures: int
    open_blockers: int


@dataclass(frozen=True)
class Starter:
    rules: Rules
    census: Census
    habits: Habits
    release: str
    """The one that the calendar is about."""
    releases: str | tuple[str, ...] | None
    """As in a config: "auto", a list, or None for the whole project."""
    ship_on: date | None
    tracker_dates: ReleaseDates
    tags: Path | None
    shipped: Sequence[Shipped]
    limits_open: bool
    limits_blockers: bool
    figures: Figures | None
    """None if only a part of the source was read."""
    limits: Limits
    stream: Stream

    @property
    def policy(self) -> Policy:
        return Policy(
            7 * HORIZON_WEEKS,
            max_failures=self.limits.max_failures,
            max_open=self.limits.max_open if self.limits_open else None,
        )


def choose_starter(
    project: Project, directory: Path, sample: Sample, release: str | None, ship_on: date | None
) -> Starter:
    rules = project.failures
    # From here on, the dates of the tags count as the tracker's own.
    dated = project.tracker(sample.issues, sample.as_of, sample.calendar, project.read_tags(directory))
    sample = replace(sample, calendar=dated.calendar)
    failures = [issue for issue in sample.issues if not rules.why_not(issue)]
    rules = _with_named_releases(rules, failures, release)
    names_releases = _names_releases(failures, rules)
    if release is None and not names_releases and not sample.calendar:
        release = WHOLE_PROJECT
    elif release is None and sample.is_complete:
        selection = Selection(tracker_of(sample.issues, rules, sample.as_of, sample.calendar))
        release = selection.in_work() or WHOLE_PROJECT
    elif release is None and ship_on and names_releases:
        raise InputError(
            f"only the first {len(sample.issues):,} issues were read, and they do not show which release "
            "is in work; name it with --release, or read more with --max-pages"
        )
    elif release and sample.is_complete and not _is_new(release, ship_on, sample):
        _require_release(release, failures, rules, sample)
    release_is_unknown = release is None and names_releases
    release = release or WHOLE_PROJECT
    if release and _is_found_in_builds(release, failures, rules):
        rules = rules.model_copy(update={"release_from": "milestone"})
    tracker = tracker_of(sample.issues, rules, sample.as_of, sample.calendar)
    selection = Selection(tracker)
    stream = (selection.planned(release, ship_on) if ship_on else selection).stream(release)
    releases: str | tuple[str, ...] | None = None
    if release:
        releases = _releases(project, selection, sample, release)
    elif release_is_unknown:
        releases = "auto"
    return Starter(
        rules,
        take_census(tracker),
        habits_of(tracker, release),
        release,
        releases,
        ship_on,
        sample.calendar.get(release, ReleaseDates()),
        project.tags,
        selection.shipped,
        limits_open=tracker.says_what_is_open,
        limits_blockers=tracker.says_what_is_open and _can_tell_blockers(stream),
        figures=_figures(stream) if sample.is_complete else None,
        limits=limits_for(stream) if sample.is_complete else Limits(),
        stream=stream,
    )


def _release_sizes(failures: Sequence[Issue], rules: Rules) -> Counter[str]:
    return Counter(name for one in failures for name in rules.releases_of(one) if not is_placeholder(name))


def _names_releases(failures: Sequence[Issue], rules: Rules) -> bool:
    named = sum(not all(map(is_placeholder, rules.releases_of(one))) for one in failures)
    return named > 0 and named >= min(_ENOUGH_NAMED, _ENOUGH_SHARE_NAMED * len(failures))


def _with_named_releases(rules: Rules, failures: Sequence[Issue], release: str | None) -> Rules:
    """Failures count where they are aimed if few say where they were found, unless the user has chosen."""
    if "release_from" in rules.model_fields_set or _names_releases(failures, rules):
        return rules
    by_target = rules.model_copy(update={"release_from": "milestone"})
    if release:
        has_only_targets = not _release_sizes(failures, rules) and bool(_release_sizes(failures, by_target))
        return by_target if has_only_targets else rules
    return by_target if _names_releases(failures, by_target) else rules


def _is_found_in_builds(release: str, failures: Sequence[Issue], rules: Rules) -> bool:
    """Whether most of its failures are only aimed at it, and were found in nothing that is a release."""
    if "release_from" in rules.model_fields_set:
        return False
    spelling, aimed, found = spelling_of(release), 0, 0
    for issue in failures:
        names = rules.releases_of(issue)
        if release in names:
            found += 1
        elif release in rules.targets_of(issue) and not any(is_spelt_like(name, spelling) for name in names):
            aimed += 1
    return aimed > found


def _is_new(release: str, ship_on: date | None, sample: Sample) -> bool:
    """Whether it is planned, and is numbered above all that are known, so that no issue need name it yet."""
    known = {*sample.calendar, *(name for issue in sample.issues for name in issue.affected_versions)}
    numbers = [numbers_in(name) for name in known if is_spelt_like(name, spelling_of(release))]
    has_shipped = any(dates.shipped for dates in sample.calendar.values())
    return bool(ship_on and has_shipped and numbers) and numbers_in(release) > max(numbers)


def _require_release(release: str, failures: Sequence[Issue], rules: Rules, sample: Sample) -> None:
    known = {*sample.calendar, *(name for issue in sample.issues for name in rules.releases_touched(issue))}
    if release not in known:
        largest = ", ".join(repr(name) for name, _ in _release_sizes(failures, rules).most_common(8))
        listed = (
            f"; the largest are {largest}" if largest else "; leave out --release to watch the whole project"
        )
        raise InputError(f"the data has no release {release!r}{suggest_release(release, known) or listed}")
    if "release_from" in rules.model_fields_set or any(release in rules.releases_of(one) for one in failures):
        return
    if aimed := sum(release in rules.targets_of(one) for one in failures):
        raise InputError(
            f"no failure was found in release {release!r}, but it is the target of {aimed:,}; give "
            "--release-from milestone to count those, or --release-from versions to wait for its own"
        )


def _releases(project: Project, selection: Selection, sample: Sample, release: str) -> str | tuple[str, ...]:
    """`auto` if that is sure to include the release, and otherwise a list that starts with it."""
    if not sample.is_complete:
        return (release,)
    wanted = RecentReleases(project.active_within, project.max_releases)
    recent = selection.names(wanted)
    if release in recent:
        return "auto"
    busiest = sorted(recent, key=lambda name: -_figures(selection.stream(name)).recent_failures)
    return (release, *[name for name in busiest if not is_placeholder(name)][:_MOST_OTHERS])


def _can_tell_blockers(stream: Stream) -> bool:
    is_marked = any(mark.grade is not Grade.STRANGE for mark in stream.project.scale.marks)
    return is_marked and not why_blockers_are_unknown(stream)


def _figures(stream: Stream) -> Figures:
    days, end = 7 * HORIZON_WEEKS, stream.data.end
    return Figures(
        stream.data.failures,
        stream.reported(end - days, end),
        stream.open_failures or 0,
        len(stream.standings.blockers),
    )
