"""An issue's standing: is it open, is it a blocker, and is it this release's?

Whatever is not recognised gets "cannot tell", so a new word is safe before anyone has taught it. Limits,
forecasts, doubts and pages read these answers, and never the tracker's words again.
"""

from collections.abc import Container
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from bugcast.issues.release_names import (
    Spelling,
    are_alike,
    is_placeholder,
    is_rolling,
    is_spelt_like,
    levels_of,
    spelling_of,
)

WHOLE_PROJECT = ""


class Answer(Enum):
    YES = auto()
    NO = auto()
    CANNOT_TELL = auto()


class State(Enum):
    """An issue is open, or it seems closed and may not be. The value is the kind of doubt about that."""

    OPEN = ""
    STRANGE_STATUS = "status"
    SWEPT = "mass-closing"
    UNDATED = "undated-closing"


class Place(Enum):
    HERE = auto()
    """It counts in the release."""
    AIMED_HERE = auto()
    """It is aimed at the release, or was found in it, but the rules count it elsewhere or nowhere."""
    ALIKE = auto()
    """It names a release that may be this one, spelt differently."""
    UNPLACED = auto()
    ELSEWHERE = auto()


class Versions(NamedTuple):
    """The releases that an issue names."""

    counts_in: frozenset[str]
    aimed_at: frozenset[str]
    named: frozenset[str]
    """All of them."""
    too_early_for: frozenset[str]
    """Those whose observation starts after it was created."""


@dataclass(frozen=True)
class BlockerRule:
    """The part of a policy that says what a blocker is."""

    named: tuple[str, ...] = ()
    defer_by_target: bool = False


@dataclass(frozen=True)
class Standing:
    """An issue counts against a limit for certain, or only if some doubts are read against the release."""

    state: State
    is_failure: Answer
    is_blocker: Answer
    place: Place
    severity: str
    """Its folded name."""

    def doubts_as_failure(self) -> frozenset[str] | None:
        """The doubts that must all go against the release for it to be an open failure. None if it is not."""
        if self.is_failure is Answer.NO or self.place is Place.ELSEWHERE:
            return None
        doubts = {self.state.value, _FAILURE_DOUBTS[self.place]}
        if self.is_failure is Answer.CANNOT_TELL:
            doubts.add("type")
        return frozenset(doubts - {""})

    def doubts_as_blocker(self) -> frozenset[str] | None:
        """The same, for it to be an open blocker."""
        if self.is_blocker is Answer.NO or self.place is Place.ELSEWHERE:
            return None
        doubts = {self.state.value, _BLOCKER_DOUBTS[self.place]}
        if self.is_blocker is Answer.CANNOT_TELL:
            doubts.add("severity")
        return frozenset(doubts - {""})


_BLOCKER_DOUBTS = {
    Place.HERE: "",
    Place.AIMED_HERE: "",
    Place.ALIKE: "similar-release",
    Place.UNPLACED: "unplaced-blocker",
}
_FAILURE_DOUBTS = _BLOCKER_DOUBTS | {Place.AIMED_HERE: "aimed-here", Place.UNPLACED: "unplaced-failure"}


def place_of(versions: Versions, release: str, listed: Container[str]) -> Place:
    """`listed` has the names that the calendar or the tracker gives as releases."""
    if release == WHOLE_PROJECT or release in versions.counts_in:
        return Place.HERE
    if release in versions.named:
        return Place.AIMED_HERE
    if any(_may_mean(name, release) for name in versions.named):
        return Place.ALIKE
    if are_all_releases(versions.named, spelling_of(release), listed):
        return Place.ELSEWHERE
    return Place.UNPLACED


def is_deferred(versions: Versions, release: str, listed: Container[str]) -> bool:
    """Whether it is aimed at other releases, and only at those."""
    if release == WHOLE_PROJECT or any(_may_mean(name, release) for name in versions.aimed_at):
        return False
    return are_all_releases(versions.aimed_at, spelling_of(release), listed)


def are_all_releases(names: frozenset[str], own: Spelling, listed: Container[str]) -> bool:
    """A name is shown to be a release by being listed as one, or by being spelt like the one in question."""

    def is_a_release(name: str) -> bool:
        return is_spelt_like(name, own) or (name in listed and not is_rolling(name))

    real = [name for name in names if not is_placeholder(name)]
    return bool(real) and all(any(map(is_a_release, levels_of(name))) for name in real)


def _may_mean(name: str, release: str) -> bool:
    return any(level == release or are_alike(level, release) for level in levels_of(name))
