"""Giving a standing to each issue that is open or may be, and accounting for all that are."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from heapq import nsmallest

import numpy as np

from bugcast.issues.kinds import Kind
from bugcast.issues.moments import DAY
from bugcast.issues.release_names import Spelling, levels_of, numbers_in, spelling_of
from bugcast.issues.scale import Scale, doubtful_marks
from bugcast.issues.standing import (
    WHOLE_PROJECT,
    Answer,
    BlockerRule,
    Place,
    Standing,
    State,
    Versions,
    are_all_releases,
    is_deferred,
    place_of,
)
from bugcast.issues.tracker import Mask, Rows, Tracker
from bugcast.issues.vocabulary import fold
from bugcast.stats.irregular import are_within, bursts

MOST_IDS = 50
_FEWEST_IN_A_SWEEP = 20
_SWEEPS_MATTER_FOR = 90
"""In days. By then, whoever misses a bug that a bot closed has reopened it or filed it again."""


@dataclass(frozen=True, slots=True)
class OpenIssue:
    """An open issue of any type, as a reader should see it."""

    id: str
    title: str
    url: str
    severity: str
    created: datetime
    is_blocker: bool = False


@dataclass(frozen=True)
class Lot:
    """The issues that have one standing."""

    count: int
    ids: tuple[str, ...]
    """The first of them."""
    words: Mapping[str, frozenset[str]]
    """For a kind of doubt, the tracker's words that raise it."""


@dataclass(frozen=True)
class Account:
    """Where each of a project's open issues stands, as one release sees it."""

    here: int = 0
    aimed_here: int = 0
    elsewhere: int = 0
    unplaced: int = 0
    not_bugs: int = 0
    left_out: int = 0
    """Bugs of other components or severities than those that are watched, or from before the start."""


@dataclass(frozen=True)
class Standings:
    """The issues that stand against a release, or may."""

    rule: BlockerRule = BlockerRule()
    open_issues: tuple[OpenIssue, ...] = ()
    """Those that are aimed at the release or were found in it, whether or not they are failures."""
    lots: Mapping[Standing, Lot] = field(default_factory=dict)
    account: Account | None = None

    @property
    def blockers(self) -> list[OpenIssue]:
        return [issue for issue in self.open_issues if issue.is_blocker]


@dataclass(frozen=True, eq=False)
class _Group:
    """Issues that have the same standing toward every release."""

    kind: Kind
    state: State
    rows: Rows
    ids: list[str]


class Ledger:
    """A tracker's open and doubtfully closed issues, indexed so that a release need not look at all."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self.are_swept = _swept(tracker)
        self._groups: dict[Versions, list[_Group]] = defaultdict(list)
        for state, chosen in _states(tracker, self.are_swept):
            for kind, rows in tracker.columns.by_kind(np.flatnonzero(chosen)).items():
                ids = first_ids(tracker.columns.ids[rows])
                self._groups[kind.versions].append(_Group(kind, state, rows, ids))
        self._by_number: dict[tuple[int, ...], set[Versions]] = defaultdict(set)
        for versions in self._groups:
            for level in (level for name in versions.named for level in levels_of(name)):
                self._by_number[numbers_in(level)].add(versions)
        self._unplaced: dict[Spelling, set[Versions]] = {}
        self._if_all_were_elsewhere: Counter[str] = Counter()
        for kind, count in tracker.columns.count_kinds(tracker.are_open).items():
            self._if_all_were_elsewhere[_heading(kind, None)] += count

    def standings(self, release: str, rule: BlockerRule) -> Standings:
        tracker, account = self._tracker, self._if_all_were_elsewhere.copy()
        by_standing: dict[Standing, list[_Group]] = defaultdict(list)
        own: list[OpenIssue] = []
        for group in self._not_surely_elsewhere(release):
            standing = standing_of(group.kind, group.state, release, rule, tracker.scale, tracker.calendar)
            if standing.doubts_as_failure() is not None or standing.doubts_as_blocker() is not None:
                by_standing[standing].append(group)
            if group.state is not State.OPEN:
                continue
            account[_heading(group.kind, None)] -= len(group.rows)
            account[_heading(group.kind, standing)] += len(group.rows)
            if standing.place in (Place.HERE, Place.AIMED_HERE) and group.kind.could_block:
                own += self._open_issues(group, standing.is_blocker is Answer.YES)
        return Standings(
            rule,
            tuple(sorted(own, key=lambda issue: (issue.created, issue.id))),
            {one: _lot(groups, release, rule, tracker.calendar) for one, groups in by_standing.items()},
            Account(**account),
        )

    def _not_surely_elsewhere(self, release: str) -> Iterator[_Group]:
        chosen: Iterable[Versions] = self._groups
        if release != WHOLE_PROJECT:
            spelling, listed = spelling_of(release), self._tracker.calendar
            if spelling not in self._unplaced:
                self._unplaced[spelling] = {
                    one for one in self._groups if not are_all_releases(one.named, spelling, listed)
                }
            chosen = self._unplaced[spelling] | self._by_number[numbers_in(release)]
        return (group for versions in chosen for group in self._groups[versions])

    def _open_issues(self, group: _Group, is_blocker: bool) -> Iterator[OpenIssue]:
        columns = self._tracker.columns
        for row in group.rows.tolist():
            title, url = columns.details[row] or ("", "")
            created = datetime.fromtimestamp(columns.created[row], UTC)
            yield OpenIssue(columns.ids[row], title, url, group.kind.severity, created, is_blocker)


def standing_of(
    kind: Kind, state: State, release: str, rule: BlockerRule, scale: Scale, listed: Container[str]
) -> Standing:
    """`listed` has the names that the calendar or the tracker gives as releases."""
    place, deferred = place_of(kind.versions, release, listed), is_deferred(kind.versions, release, listed)
    is_blocker, is_failure = scale.is_blocker(kind, rule.named), kind.is_bug
    if not kind.could_block or (deferred and rule.defer_by_target):
        is_blocker = Answer.NO
    # A bug that does not count here, and that is aimed at another release, is that one's to fix.
    is_anothers = deferred and place in (Place.AIMED_HERE, Place.UNPLACED)
    if is_anothers or not kind.is_in_scope or release in kind.versions.too_early_for:
        is_failure = Answer.NO
    return Standing(state, is_failure, is_blocker, place, fold(kind.severity))


def first_ids(ids: Iterable[str]) -> list[str]:
    """In an order that does not depend on the source's, and in which A-9 comes before A-10."""
    return nsmallest(MOST_IDS, ids, key=lambda one: (len(one), one))


def _swept(tracker: Tracker) -> Mask:
    """The issues that were lately closed among far too many in one day, of the failures or of all issues."""
    days = (tracker.closed - tracker.as_of.timestamp()) / DAY
    are_swept = np.zeros(len(days), bool)
    for among in (days[tracker.reports(WHOLE_PROJECT)], days[tracker.exists]):
        for window in bursts(np.sort(among[np.isfinite(among)]), 1, _FEWEST_IN_A_SWEEP):
            if window[1] >= -_SWEEPS_MATTER_FOR:
                are_swept |= are_within(days, window)
    return are_swept & tracker.exists


def _states(tracker: Tracker, are_swept: Mask) -> Iterator[tuple[State, Mask]]:
    """Each issue has the first state that fits it, and is surely closed if none does."""
    columns, left = tracker.columns, tracker.exists
    are_guessed = np.array([kind.is_state_guessed for kind in columns.kinds], bool)[columns.kind_numbers]
    for state, fits in (
        (State.OPEN, tracker.are_open),
        (State.SWEPT, are_swept),
        (State.UNDATED, np.isnan(tracker.closed) & tracker.is_replay),
        (State.STRANGE_STATUS, are_guessed),
    ):
        yield state, left & fits
        left = left & ~fits


def _heading(kind: Kind, standing: Standing | None) -> str:
    """The field of `Account` that an open issue goes under. With no standing, it is another release's."""
    if kind.is_bug is not Answer.YES:
        return "not_bugs"
    if not kind.is_in_scope:
        return "left_out"
    if standing is None or standing.place is Place.ELSEWHERE:
        return "elsewhere"
    if standing.is_failure is Answer.NO:
        return "left_out" if standing.place is Place.HERE else "elsewhere"
    return {Place.HERE: "here", Place.AIMED_HERE: "aimed_here"}.get(standing.place, "unplaced")


def _lot(groups: list[_Group], release: str, rule: BlockerRule, listed: Container[str]) -> Lot:
    kinds = [group.kind for group in groups]
    names = frozenset().union(*(kind.versions.named for kind in kinds))
    own = spelling_of(release)
    strange = frozenset(name for name in names if not are_all_releases(frozenset({name}), own, listed))
    return Lot(
        sum(len(group.rows) for group in groups),
        tuple(first_ids(one for group in groups for one in group.ids)),
        {
            "status": frozenset(kind.status for kind in kinds),
            "type": frozenset(kind.type for kind in kinds),
            "severity": frozenset(text for kind in kinds for text in doubtful_marks(kind, rule.named)),
            "similar-release": names,
            "unplaced-blocker": strange,
            "unplaced-failure": strange,
        },
    )
