"""Many issues in little memory."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from typing import Any, overload

from bugcast.issues.issue import Issue

_UNPACKED = 20_000
"""So many are kept as objects, which is quicker for those who go through them again and again."""


@dataclass(frozen=True)
class Batch:
    """Issues as columns, which take half the memory of objects."""

    own: Mapping[str, Sequence[Any]]
    """A column for each fact that differs from issue to issue. It has `id` and `created` at least."""
    shared_names: Sequence[str]
    shared: Sequence[tuple[Any, ...]]
    """For each issue its other facts, in a tuple that many have in common."""
    titles: str | None
    """A line for each issue."""

    def __len__(self) -> int:
        return len(self.shared)

    def __iter__(self) -> Iterator[Issue]:
        columns = dict(self.own)
        if self.titles is not None:
            columns["title"] = self.titles.split("\n")
        named = {values: dict(zip(self.shared_names, values, strict=True)) for values in set(self.shared)}
        issues = []
        for at, values in enumerate(self.shared):
            facts = named[values].copy()
            for name, column in columns.items():
                facts[name] = column[at]
            issues.append(Issue(**facts))
        return iter(issues)


class PackedIssues(Sequence[Issue]):
    """A list of issues, of which all but the first are made only while they are looked at."""

    def __init__(self) -> None:
        self._parts: list[list[Issue] | Batch] = []
        self._starts = [0]

    def extend(self, batch: Batch | list[Issue]) -> None:
        self._parts.append(list(batch) if len(self) < _UNPACKED else batch)
        self._starts.append(len(self) + len(batch))

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Issue]:
        return chain.from_iterable(self._parts)

    def __reversed__(self) -> Iterator[Issue]:
        return chain.from_iterable(reversed(list(part)) for part in reversed(self._parts))

    @overload
    def __getitem__(self, at: int) -> Issue: ...
    @overload
    def __getitem__(self, at: slice) -> list[Issue]: ...
    def __getitem__(self, at: int | slice) -> Issue | list[Issue]:
        """Asking for one issue unpacks its batch for good, since its neighbours may be next."""
        places = range(len(self))[at]
        if isinstance(places, int):
            part, start = self._unpacked_around(places)
            return part[places - start]
        first, last = (self._part_of(place) for place in sorted((places.start, places.stop)))
        first = max(first, 0)
        around = list(chain.from_iterable(self._parts[first : last + 1]))
        return [around[place - self._starts[first]] for place in places]

    def __setitem__(self, at: int, issue: Issue) -> None:
        part, start = self._unpacked_around(at)
        part[at - start] = issue

    def creations(self) -> Iterator[datetime]:
        return chain.from_iterable(
            part.own["created"] if isinstance(part, Batch) else creations_of(part) for part in self._parts
        )

    def _part_of(self, place: int) -> int:
        return bisect_right(self._starts, place) - 1

    def _unpacked_around(self, place: int) -> tuple[list[Issue], int]:
        number = self._part_of(place)
        if isinstance(part := self._parts[number], Batch):
            part = self._parts[number] = list(part)
        return part, self._starts[number]


def creations_of(issues: Iterable[Issue]) -> Iterator[datetime]:
    return issues.creations() if isinstance(issues, PackedIssues) else (issue.created for issue in issues)
