"""A project's streams, kept in step with its stored issues."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from threading import Event, Lock

from bugcast.config.schema import Project
from bugcast.issues.issue import Issue
from bugcast.issues.kinds import Kind, classifier
from bugcast.issues.release_names import are_alike, is_placeholder
from bugcast.issues.scale import Scale
from bugcast.issues.selection import Calendar, select_streams
from bugcast.issues.stream import Stream
from bugcast.issues.words import fold
from bugcast.store.store import SourceState, Store

_ISSUES_FOR_A_CHANGE = 5000
_MOST_CHANGES = 10
"""This is half of the smallest sweep or import, which only a whole selection sees."""
_SELECTING = Lock()
"""Threads share one interpreter, so selecting together would only starve requests and add up in memory."""


class Selector:
    """After a few changes in a large project, it reads only the releases that they touch.

    Those borrow the project's rates and closing times from the last whole selection.
    """

    def __init__(self, project: Project, store: Store, stop: Event) -> None:
        self._project, self._store, self._stop = project, store, stop
        self.left_out: Counter[str] = Counter()
        self.next_event: datetime | None = None
        """When the first issue that is dated ahead will change a stream without changing the store."""
        self._streams: dict[str, Stream] = {}
        self._kinds: dict[str, Kind] = {}
        self._ids_by_release: dict[str, list[str]] = defaultdict(list)
        self._changed: set[str] = set()
        self._changes_allowed = self._revision = 0
        self._basis: object = None

    def note(self, changed: Collection[str]) -> None:
        """Takes the ids that one stored page added or altered, which moved the revision by one."""
        self._revision += 1
        self._changes_allowed -= len(changed)
        if self._changes_allowed >= 0:
            self._changed.update(changed)

    def select(self, state: SourceState, clock_step: int) -> Mapping[str, Stream]:
        assert state.as_of
        calendar = self._project.calendar_over(self._store.calendar(self._project.name))
        basis = (state.origin, clock_step, state.as_of.date(), calendar)
        is_accounted_for = basis == self._basis and state.revision == self._revision and not self.next_event
        changed, self._changed, self._basis = self._changed, set(), None
        is_slight = is_accounted_for and changed and self._changes_allowed >= 0
        if not (is_slight and self._select_some(changed, state.as_of, calendar)):
            with _SELECTING:
                self._select_all(state.as_of, calendar)
        self._basis, self._revision = basis, state.revision
        return self._streams

    def _select_all(self, as_of: datetime, calendar: Calendar) -> None:
        project, left_out = self._project, Counter[str]()
        self._kinds, self._ids_by_release, self.next_event = {}, defaultdict(list), None
        issues = self._indexed(self._store.issues(project.name), as_of)
        self._streams = select_streams(
            issues, project.failures, project.chosen_releases, as_of, calendar, left_out, with_past=True
        )
        self.left_out = left_out
        self._changes_allowed = min(len(self._kinds) // _ISSUES_FOR_A_CHANGE, _MOST_CHANGES)

    def _indexed(self, issues: Iterable[Issue], as_of: datetime) -> Iterator[Issue]:
        kind_of, has_releases = classifier(self._project.failures), bool(self._project.chosen_releases)
        for issue in issues:
            if self._stop.is_set():
                return
            if issue.created > as_of:
                self.next_event = min(issue.created, self.next_event or issue.created)
            if has_releases:
                kind = self._kinds[issue.id] = kind_of(issue)
                for release in kind.touched:
                    self._ids_by_release[release].append(issue.id)
            yield issue

    def _select_some(self, changed: set[str], as_of: datetime, calendar: Calendar) -> bool:
        """Says whether that was enough. It is not where the change may be news to every release."""
        project, rules = self._project.name, self._project.failures
        before = [self._kinds[key] for key in changed if key in self._kinds]
        issues = list(self._store.issues(project, changed))
        after = list(map(classifier(rules), issues))
        touched = {release for kind in (*before, *after) for release in kind.touched}
        counted = {release for kind in after for release in kind.counts_in}
        if (
            len(issues) < len(changed)
            or any(issue.created > as_of for issue in issues)
            or any(all(map(is_placeholder, kind.touched)) for kind in (*before, *after))
            or not touched <= self._ids_by_release.keys()
            or not counted <= self._streams.keys()
        ):
            return False
        wanted = [name for name in _with_alike(touched, self._streams) if name in self._streams]
        old = [self._streams[name] for name in wanted]
        if not old or any(one.project_lull or not one.siblings for one in old):
            return False
        ids = changed.union(
            *(self._ids_by_release[name] for name in _with_alike(wanted, self._ids_by_release))
        )
        new = select_streams(self._store.issues(project, ids), rules, wanted, as_of, calendar, with_past=True)
        if not _is_the_same_scale(old[0].scale, new[wanted[0]].scale, before):
            return False
        self._streams = self._streams | {one.release: _in_project(new[one.release], one) for one in old}
        self.left_out += Counter(kind.why_not for kind in after if kind.why_not)
        self.left_out -= Counter(kind.why_not for kind in before if kind.why_not)
        for issue, kind in zip(issues, after, strict=True):
            self._kinds[issue.id] = kind
            for release in kind.touched:
                self._ids_by_release[release].append(issue.id)
        return True


def _with_alike(names: Collection[str], known: Iterable[str]) -> list[str]:
    return sorted({*names, *(other for other in known for name in names if are_alike(name, other))})


def _is_the_same_scale(whole: Scale, part: Scale, replaced: Iterable[Kind]) -> bool:
    """Whether a part of the project shows that no grade or label has come, and that no grade has gone."""
    grades = {fold(kind.severity) for kind in replaced}
    has_nothing_new = part.names.keys() <= whole.names.keys() and part.closed <= whole.closed
    has_lost_nothing = grades <= part.names.keys() and grades & whole.closed <= part.closed
    return has_nothing_new and has_lost_nothing and part.labels <= whole.labels


def _in_project(alone: Stream, earlier: Stream) -> Stream:
    """A stream that was selected from its own issues, with what an earlier one knew of the project."""
    assert alone.data.origin
    assert earlier.data.origin
    shift = (earlier.data.origin - alone.data.origin) / timedelta(days=1)
    week_ago, before = alone.past.week_ago, earlier.past.week_ago
    return replace(
        alone,
        unplaced_issues=earlier.unplaced_issues,
        siblings=earlier.siblings,
        project_closings=earlier.project_closings,
        is_release=earlier.is_release,
        scale=earlier.scale,
        imports=tuple((start + shift, stop + shift) for start, stop in earlier.imports),
        sweeps=tuple((start + shift, stop + shift) for start, stop in earlier.sweeps),
        project_lull=earlier.project_lull,
        idle_days=min(earlier.idle_days, alone.idle_days),
        past=replace(earlier.past, week_ago=week_ago and before and _in_project(week_ago, before)),
    )
