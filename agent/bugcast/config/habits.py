"""What a tracker does that bugcast cannot read safely, so that a first config can settle it.

A setting is made only where the tracker's closed issues show a habit. The rest is left to the team, and
so is every status: a reopened issue often keeps its date of closing.
"""

from collections import Counter
from dataclasses import dataclass

from bugcast.issues.census import unsettled_statuses
from bugcast.issues.kinds import Kind
from bugcast.issues.release_names import is_no_release, is_rolling, spelling_of
from bugcast.issues.scale import doubtful_marks
from bugcast.issues.standing import WHOLE_PROJECT, Answer, Place, are_all_releases, place_of
from bugcast.issues.tracker import Tracker

_FEWEST_IN_A_HABIT = 10
_SHARE_OF_A_HABIT = 0.1


@dataclass(frozen=True)
class Habits:
    other_releases: tuple[str, ...]
    """They are not spelt like the release in work, but many closed failures count in them."""
    accepted: tuple[str, ...]
    """The doubts about issues that are filed with no release, or with no type, if many closed ones were."""
    strange_statuses: Counter[str]
    """Each word that only the team can place, with the number of its issues."""
    strange_marks: Counter[str]
    strange_types: Counter[str]


def habits_of(tracker: Tracker, release: str) -> Habits:
    count_kinds = tracker.columns.count_kinds
    marks, types = Counter[str](), Counter[str]()
    for kind, count in count_kinds(tracker.exists).items():
        marks.update(dict.fromkeys(doubtful_marks(kind, named=()), count))
        if kind.is_bug is Answer.CANNOT_TELL and kind.type:
            types[kind.type] += count
    closed_kinds = count_kinds(tracker.exists & ~tracker.are_open)
    all_closed = closed_kinds.total()
    rows = tracker.failures(WHOLE_PROJECT)
    fixed = count_kinds(rows[~tracker.are_open[rows]])
    others = _other_releases(fixed, release, tracker)
    listed = {*tracker.calendar, *others}
    unplaced = sum(
        count
        for kind, count in fixed.items()
        if place_of(kind.versions._replace(named=kind.versions.counts_in), release, listed) is Place.UNPLACED
    )
    untyped = sum(count for kind, count in closed_kinds.items() if kind.is_bug is Answer.CANNOT_TELL)
    habits = {
        "unplaced-failure": _is_a_habit(unplaced, fixed.total()),
        "type": _is_a_habit(untyped, all_closed) and not types,
    }
    accepted = tuple(kind for kind, is_a_habit in habits.items() if is_a_habit)
    return Habits(others, accepted, unsettled_statuses(tracker), marks, types)


def _other_releases(fixed: Counter[Kind], release: str, tracker: Tracker) -> tuple[str, ...]:
    if release == WHOLE_PROJECT:
        return ()
    sizes = Counter[str]()
    for kind, count in fixed.items():
        sizes.update(dict.fromkeys(kind.versions.counts_in - {release}, count))
    return tuple(
        name
        for name in sorted(sizes)
        if sizes[name] >= _FEWEST_IN_A_HABIT
        and not (is_rolling(name) or is_no_release(name) or name[:1].isdigit())
        and not are_all_releases(frozenset([name]), spelling_of(release), tracker.calendar)
    )


def _is_a_habit(count: int, among: int) -> bool:
    return count >= max(_FEWEST_IN_A_HABIT, _SHARE_OF_A_HABIT * among)
