"""Blockers that left a release unfixed. A tracker shows the declined ones; an agent remembers the rest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from hashlib import sha256
from math import isnan
from typing import Literal

import numpy as np

from bugcast.issues.kinds import Kind
from bugcast.issues.ledger import OpenIssue, standing_of
from bugcast.issues.standing import WHOLE_PROJECT, Answer, BlockerRule, Place, State
from bugcast.issues.tracker import Rows, Tracker

How = Literal["downgraded", "moved", "declined", "deleted"]
_SHOWN_FOR = timedelta(days=90)
"""For a whole project, which never ships and would otherwise list them for ever."""


@dataclass(frozen=True)
class Waiver:
    id: str
    title: str
    url: str
    how: How
    at: datetime | None
    """When it was closed, or when the change was first seen. None for a closing without a date."""
    outcome: str = ""
    """The tracker's word for one that was declined."""


@dataclass(frozen=True)
class Remembered:
    """An issue that has been an open blocker of a release, as it was when it was last seen as one."""

    id: str
    title: str
    url: str
    origin: str
    """The source that had it."""
    facts: str
    """A digest of its marks, versions and components."""
    how: How | None = None
    """None while it still is one."""
    at: datetime | None = None


class Waivers:
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker

    def of(self, release: str, rule: BlockerRule, memory: Iterable[Remembered] = ()) -> tuple[Waiver, ...]:
        """The latest come first. A release that has shipped has none."""
        if self._tracker.dates_of(release).shipped:
            return ()
        found = {one.id: Waiver(one.id, one.title, one.url, one.how, one.at) for one in memory if one.how}
        found |= {one.id: one for one in self._declined(release, rule)}
        now = self._tracker.as_of
        shown = [one for one in found.values() if release or (one.at and now - one.at <= _SHOWN_FOR)]
        return tuple(sorted(shown, key=lambda one: (now - one.at if one.at else timedelta.max, one.id)))

    def remembered(
        self,
        release: str,
        rule: BlockerRule,
        blockers: Sequence[OpenIssue],
        before: Iterable[Remembered],
        origin: str,
    ) -> list[Remembered]:
        """What to remember of a release that has these open blockers now."""
        if self._tracker.dates_of(release).shipped:
            return []
        now = {
            one.id: Remembered(
                one.id, one.title, one.url, origin, _facts_of(self._kind_at(self._rows[one.id]))
            )
            for one in blockers
        }
        left = (self._followed(one, release, rule, origin) for one in before if one.id not in now)
        return sorted([*now.values(), *filter(None, left)], key=lambda one: one.id)

    def _followed(self, one: Remembered, release: str, rule: BlockerRule, origin: str) -> Remembered | None:
        """None if it was not waived after all."""
        how, at = self._how_it_left(one, release, rule, origin), self._tracker.as_of
        if how is None:
            return None
        if how == "declined":
            at = self._closing_at(self._rows[one.id]) or at
        return one if how == one.how else replace(one, how=how, at=at)

    def _how_it_left(self, one: Remembered, release: str, rule: BlockerRule, origin: str) -> How | None:
        if one.id not in self._rows:
            # Another source has other issues, and that is no waiver.
            return one.how or ("deleted" if origin == one.origin else None)
        kind = self._kind_at(self._rows[one.id])
        is_marked = self._tracker.scale.is_blocker(kind, rule.named) is Answer.YES
        if not kind.is_open and not kind.declined_as:
            # A fix in the release that it was moved to does nothing for this one.
            is_fixed_elsewhere = one.how == "moved" and not self._would_block(kind, release, rule)
            return "moved" if is_fixed_elsewhere else None
        if one.how in ("downgraded", "moved"):
            return one.how
        if kind.declined_as:
            return "declined"
        if _facts_of(kind) == one.facts:  # It was the config or the tracker's scale that changed.
            return None
        return "moved" if is_marked else "downgraded"

    def _declined(self, release: str, rule: BlockerRule) -> Iterator[Waiver]:
        columns = self._tracker.columns
        for kind, rows in self._declined_by_release[release]:
            if self._would_block(kind, release, rule):
                for row in rows.tolist():
                    title, url = columns.details[row]
                    yield Waiver(
                        columns.ids[row], title, url, "declined", self._closing_at(row), kind.declined_as
                    )

    def _would_block(self, kind: Kind, release: str, rule: BlockerRule) -> bool:
        standing = standing_of(kind, State.OPEN, release, rule, self._tracker.scale, self._tracker.calendar)
        return standing.is_blocker is Answer.YES and standing.place in (Place.HERE, Place.AIMED_HERE)

    def _kind_at(self, row: int) -> Kind:
        kind: Kind = self._tracker.columns.kinds[self._tracker.columns.kind_numbers[row]]
        return kind

    def _closing_at(self, row: int) -> datetime | None:
        closed = self._tracker.closed[row]
        return None if isnan(closed) else datetime.fromtimestamp(closed, UTC)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._tracker.columns.ids.tolist())}

    @cached_property
    def _declined_by_release(self) -> dict[str, list[tuple[Kind, Rows]]]:
        tracker, found = self._tracker, defaultdict(list)
        for kind, rows in tracker.columns.by_kind(np.flatnonzero(tracker.exists & ~tracker.are_open)).items():
            if kind.declined_as:
                for name in {WHOLE_PROJECT, *kind.versions.named}:
                    found[name].append((kind, rows))
        return found


def _facts_of(kind: Kind) -> str:
    facts = (kind.words, kind.versions.named, kind.versions.aimed_at, kind.components)
    return sha256(ascii([sorted(names) for names in facts]).encode()).hexdigest()[:16]
