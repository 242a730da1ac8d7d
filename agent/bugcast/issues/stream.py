"""One release, or a whole project, as it was at one moment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bugcast.issues.issue import ReleaseDates
from bugcast.issues.ledger import OpenIssue, Standings
from bugcast.issues.moments import days_until, midnight
from bugcast.issues.scale import Scale
from bugcast.issues.shipped import Shipped
from bugcast.issues.standing import WHOLE_PROJECT
from bugcast.issues.vocabulary import fold
from bugcast.issues.waivers import Waiver
from bugcast.stats.data import FailureData
from bugcast.stats.forecast.closings import ClosingHistory, closing_history
from bugcast.stats.forecast.siblings import Siblings
from bugcast.stats.irregular import Lull, Window
from bugcast.stats.model import Array


class Gravity(NamedTuple):
    """All that a forecast knows of how grave a failure is."""

    severity: str
    """Its folded name."""
    is_blocker: bool


@dataclass(frozen=True)
class Subset:
    """The failures of some severities, or the blockers, or all."""

    severities: frozenset[str] | None = None
    """Their folded names."""
    only_blockers: bool = False

    @staticmethod
    def of(severities: Sequence[str] | None) -> Subset:
        return Subset(None if severities is None else frozenset(map(fold, severities)))

    def __contains__(self, gravity: Any) -> bool:
        if self.only_blockers:
            return bool(gravity.is_blocker)
        return self.severities is None or gravity.severity in self.severities


ALL, BLOCKERS = Subset(), Subset(only_blockers=True)


@dataclass(frozen=True, eq=False)
class Failures:
    """A column for each fact, in order of arrival. Times are days from the stream's origin."""

    arrivals: Array
    closings: Array
    """Infinity for one that is open, and NaN for one that was closed on a date that is not known."""
    severities: tuple[str, ...]
    components: tuple[tuple[str, ...], ...]
    ids: tuple[str, ...]
    gravities: tuple[Gravity, ...]

    @property
    def are_open(self) -> NDArray[np.bool_]:
        return np.isposinf(self.closings)

    def are_in(self, subset: Subset) -> NDArray[np.bool_]:
        members = {gravity for gravity in set(self.gravities) if gravity in subset}
        return np.array([gravity in members for gravity in self.gravities], dtype=bool)

    def __add__(self, other: Failures) -> Failures:
        """Both together, which are then not in order of arrival."""
        return Failures(
            np.append(self.arrivals, other.arrivals),
            np.append(self.closings, other.closings),
            self.severities + other.severities,
            self.components + other.components,
            self.ids + other.ids,
            self.gravities + other.gravities,
        )

    def where(self, chosen: NDArray[np.bool_]) -> Failures:
        return Failures(
            self.arrivals[chosen],
            self.closings[chosen],
            tuple(compress(self.severities, chosen)),
            tuple(compress(self.components, chosen)),
            tuple(compress(self.ids, chosen)),
            tuple(compress(self.gravities, chosen)),
        )

    def shifted(self, days: float) -> Failures:
        """Counted from an origin that is so much later."""
        return replace(self, arrivals=self.arrivals - days, closings=self.closings - days)

    def open_at(self, times: ArrayLike) -> Any:
        """How many were open at each time. One that was closed on an unknown date never was."""
        dated = ~np.isnan(self.closings)
        came, went = self.arrivals[dated], np.maximum(self.closings, self.arrivals)[dated]
        return np.searchsorted(np.sort(came), times, "right") - np.searchsorted(np.sort(went), times, "right")

    def closing_history(self, end: float) -> ClosingHistory:
        return closing_history(end - self.arrivals, self.closings - self.arrivals, self.gravities)


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What the rest of the project says about a stream. Times are days from `as_of`, and so negative."""

    scale: Scale = field(default_factory=Scale)
    scope: tuple[str, ...] = ()
    """The components and severities to which the project is narrowed, if any."""
    siblings: Siblings | None = None
    says_what_is_open: bool = True
    closings: ClosingHistory | None = None
    """Of all the project's reports. None if the data does not say when they were closed."""
    imports: tuple[Window, ...] = ()
    """When far too many failures were created at once."""
    lull: Lull | None = None
    idle_days: float = 0
    """Since the project's last failure."""
    traffic: int = 0
    """The project's failures in the last `TRAFFIC_DAYS`."""
    failures: int = 0


@dataclass(frozen=True, eq=False)
class Strays:
    """Reports that are missing from a stream's rate, and may belong in it."""

    future_ids: tuple[str, ...] = ()
    """Issues that are dated in the future. A failure among them is in `failures`, but not in `data`."""
    arrivals: Mapping[str, Array] = field(default_factory=dict)
    """For a kind of doubt, when the reports that it would add came, in days from `as_of`."""
    similar_releases: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Past:
    """What a release is set beside."""

    predecessors: tuple[Shipped, ...] = ()
    """The latest releases that shipped before it, oldest first."""
    shipped: Shipped | None = None
    """The release itself, if it has shipped."""
    at_shipping: Stream | None = None
    """Its stream as its ship day began, if it has shipped and no predecessor could tell what would escape."""


@dataclass(frozen=True, eq=False)
class Stream:
    data: FailureData
    """What models are fitted to. From issues, it is days from midnight UTC before the first failure."""
    release: str = WHOLE_PROJECT
    as_of: datetime | None = None
    """Where observation ends. None for data without dates."""
    failures: Failures | None = None
    """None for plain failure data, which has nothing but arrivals."""
    rejected: Failures | None = None
    """Reports that were open failures until they were closed as duplicates or as invalid."""
    dates: ReleaseDates = field(default_factory=ReleaseDates)
    is_release: bool = False
    """Whether its users will move on one day. A whole project counts if all its failures name one release."""
    given: Mapping[str, float] = field(default_factory=dict)
    """What the tracker shows of debugging: the shares of fixes that hold (p) and that cause a failure (r)."""
    is_named: bool = True
    """Whether any issue names the release."""
    standings: Standings = field(default_factory=Standings)
    waived: tuple[Waiver, ...] = ()
    strays: Strays = field(default_factory=Strays)
    project: Surroundings = field(default_factory=Surroundings)
    past: Past = field(default_factory=Past)

    @property
    def has_issues(self) -> bool:
        """It is False for plain data, even where `failures` were made up from counts."""
        return self.standings.account is not None

    @property
    def open_issues(self) -> tuple[OpenIssue, ...]:
        return self.standings.open_issues

    @property
    def failure_count(self) -> int:
        return len(self.failures.arrivals) if self.failures and self.has_issues else self.data.failures

    @property
    def open_failures(self) -> int | None:
        if self.failures is None or not self.project.says_what_is_open:
            return None
        return int(self.failures.are_open.sum())

    @cached_property
    def reports(self) -> Failures | None:
        """All that were ever open failures."""
        return self.failures + self.rejected if self.failures and self.rejected else self.failures

    def reported(self, start: float, stop: float) -> int:
        """The reports between two times that still counted as failures at the second."""
        before, by_then = (self.data.until(time).failures if time >= 0 else 0 for time in (start, stop))
        count = by_then - before
        if later := self.rejected:
            are_between = (start < later.arrivals) & (later.arrivals <= stop)
            count += int(np.sum(are_between & (later.closings > stop)))
        return count

    @property
    def shipping_time(self) -> float:
        """The start of the day on which it shipped, on the stream's own clock."""
        assert self.dates.shipped
        assert self.data.origin
        return days_until(midnight(self.dates.shipped), self.data.origin)


def plain_stream(data: FailureData) -> Stream:
    """A stream of nothing but arrivals."""
    return Stream(data, as_of=data.origin + timedelta(days=data.end) if data.origin else None)
