"""One release, or a whole project, as it was at one moment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bugcast.issues.issue import ReleaseDates
from bugcast.issues.scale import Scale
from bugcast.issues.words import fold
from bugcast.stats.data import FailureCounts, FailureData, FailureTimes
from bugcast.stats.forecast.closings import ClosingHistory, closing_history
from bugcast.stats.forecast.siblings import Siblings
from bugcast.stats.irregular import Lull, Window
from bugcast.stats.model import Array

WHOLE_PROJECT = ""
DAY = 86_400
WEEK = timedelta(weeks=1)


@dataclass(frozen=True, eq=False)
class Failures:
    """A column for each fact, in order of arrival. Times are days from the stream's origin."""

    arrivals: Array
    closings: Array
    """Infinity for one that is open, and NaN for one that was closed on a date that is not known."""
    severities: tuple[str, ...]
    components: tuple[tuple[str, ...], ...]
    ids: tuple[str, ...] = ()

    @property
    def are_open(self) -> NDArray[np.bool_]:
        return np.isposinf(self.closings)

    def __add__(self, other: Failures) -> Failures:
        """Both together, though no longer in order."""
        return Failures(
            np.append(self.arrivals, other.arrivals),
            np.append(self.closings, other.closings),
            self.severities + other.severities,
            self.components + other.components,
            self.ids + other.ids,
        )

    def where(self, chosen: Sequence[bool]) -> Failures:
        mask = np.array(chosen, dtype=bool)
        return Failures(
            self.arrivals[mask],
            self.closings[mask],
            tuple(compress(self.severities, chosen)),
            tuple(compress(self.components, chosen)),
            tuple(compress(self.ids, chosen)),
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
        return closing_history(
            end - self.arrivals, self.closings - self.arrivals, [*map(fold, self.severities)]
        )


@dataclass(frozen=True, slots=True)
class OpenIssue:
    """An open issue of any type, as a reader should see it."""

    id: str
    title: str = field(compare=False)
    url: str
    severity: str
    created: datetime
    labels: tuple[str, ...] = ()
    is_aimed_elsewhere: bool = False
    """Whether it was found in this release, but is aimed only at others."""
    priority: str = ""
    is_failure: bool = False


@dataclass(frozen=True, eq=False)
class Past:
    """What a view sets a stream beside. No forecast of the stream itself uses it."""

    week_ago: Stream | None = None
    """For a release with a planned date."""
    forerunners: tuple[Stream, ...] = ()
    """For the same: the releases that shipped last, with nothing but their reports and dates."""
    counting_spans: Mapping[str, Array] = field(default_factory=dict)
    """For one that has shipped: when each of the project's reports counted as a failure, by release."""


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
    open_issues: tuple[OpenIssue, ...] = ()
    """Those that are aimed at the release or were found in it, whether or not they are failures."""
    lookalike_issues: tuple[OpenIssue, ...] = ()
    """Open issues that name only a release whose name is nearly the same."""
    unplaced_issues: tuple[OpenIssue, ...] = ()
    """The project's open issues that name no release."""
    dates: ReleaseDates = field(default_factory=ReleaseDates)
    siblings: Siblings | None = None
    project_closings: ClosingHistory | None = None
    """Of all the project's reports. None if the data does not say when they were closed."""
    is_release: bool = False
    """Whether its users will move on one day. So they will from a project whose failures name one release."""
    given: Mapping[str, float] = field(default_factory=dict)
    """What the tracker shows of debugging: the shares of fixes that hold (p) and that cause a failure (r)."""
    scale: Scale = field(default_factory=Scale)
    future_ids: tuple[str, ...] = ()
    """Issues that are dated in the future. A failure among them is in `failures`, but not in `data`."""
    imports: tuple[Window, ...] = ()
    """When the project had far too many failures created at once."""
    sweeps: tuple[Window, ...] = ()
    """When it had far too many closed at once."""
    project_lull: Lull | None = None
    idle_days: float = 0
    """Since the project's last failure."""
    is_replay: bool = False
    """Whether the issues were taken back to an earlier day, as far as their dates allow."""
    scope: tuple[str, ...] = ()
    """The components and severities to which it is narrowed, if any."""
    has_issues: bool = True
    """It is False where `failures` were made up from counts, so that nothing is known of any single bug."""
    past: Past = field(default_factory=Past)

    @property
    def failure_count(self) -> int:
        return len(self.failures.arrivals) if self.failures and self.has_issues else self.data.failures

    @property
    def open_failures(self) -> int | None:
        return None if self.failures is None else int(self.failures.are_open.sum())

    @cached_property
    def reports(self) -> Failures | None:
        """All that were ever open failures."""
        return self.failures + self.rejected if self.failures and self.rejected else self.failures

    def reported(self, start: float, stop: float) -> int:
        """The reports between two times that still counted as failures at the second."""
        before, by_then = (self.data.until(time).failures if time >= 0 else 0 for time in (start, stop))
        count = by_then - before
        if later := self.rejected:
            count += int(
                np.sum((start < later.arrivals) & (later.arrivals <= stop) & (later.closings > stop))
            )
        return count

    @cached_property
    def open_severities(self) -> Counter[str]:
        if self.failures is None:
            return Counter()
        return Counter(fold(self.failures.severities[at]) for at in np.flatnonzero(self.failures.are_open))


Replayer = Callable[[datetime], Stream]
"""Gives a stream as it was at a moment."""


class StreamTimes(FailureTimes):
    """The failure times of a tracker's release, together with the stream that they come from."""

    stream: Stream

    def __init__(self, stream: Stream) -> None:
        assert isinstance(stream.data, FailureTimes)
        super().__init__(stream.data.times, stream.data.end, origin=stream.data.origin)
        vars(self)["stream"] = stream


class StreamCounts(FailureCounts):
    """Counts of bugs opened, together with the stream that also has those closed."""

    stream: Stream

    def __init__(self, stream: Stream) -> None:
        assert isinstance(stream.data, FailureCounts)
        super().__init__(stream.data.counts, stream.data.ends, origin=stream.data.origin)
        vars(self)["stream"] = stream


def carrying(stream: Stream, replayer: Replayer | None = None) -> FailureData:
    """The stream's data, which carries the stream if that knows more, and the way back to its past."""
    if stream.failures is None:
        return stream.data
    data = StreamTimes(stream) if isinstance(stream.data, FailureTimes) else StreamCounts(stream)
    vars(data)["_replayer"] = replayer
    return data


def replayer_of(data: FailureData) -> Replayer | None:
    """It is None where the data need only be cut short."""
    return vars(data).get("_replayer")


def stream_of(data: FailureData) -> Stream:
    """The stream that the data carries or, for plain failure data, one of nothing but its arrivals."""
    if isinstance(data, StreamTimes | StreamCounts):
        return data.stream
    return Stream(data, as_of=data.origin and data.origin + timedelta(days=data.end))
