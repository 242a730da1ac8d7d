"""Whatever streams are selected from, and failure data that remembers where it came from."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, timedelta
from typing import Protocol

from bugcast.errors import InputError
from bugcast.issues.counted import stream_of_counts
from bugcast.issues.issue import ReleaseDates
from bugcast.issues.standing import WHOLE_PROJECT, BlockerRule
from bugcast.issues.stream import Stream, plain_stream
from bugcast.stats.data import FailureCounts, FailureData, FailureTimes
from bugcast.stats.model import Array


class History(Protocol):
    def at(self, moment: datetime) -> History:
        """As it was at an earlier moment."""

    def planned(self, release: str, day: date) -> History:
        """With this ship date in place of all that the calendar says about the release."""

    def stream(self, release: str = ..., rule: BlockerRule = ...) -> Stream: ...


@dataclass(frozen=True, eq=False)
class PlainHistory:
    """Failure data that has no issues, though it may have counts of those that were closed."""

    data: FailureData
    closed: Array | None = None
    open_at_start: int = 0
    dates: ReleaseDates = field(default_factory=ReleaseDates)

    def at(self, moment: datetime) -> PlainHistory:
        assert self.data.origin
        return replace(self, data=self.data.until(max((moment - self.data.origin) / timedelta(days=1), 0)))

    def planned(self, release: str, day: date) -> PlainHistory:
        if self.data.origin is None:
            raise InputError("the ship date is a date, but the data has no dates")
        return replace(self, dates=ReleaseDates(ship_on=day))

    def stream(self, release: str = WHOLE_PROJECT, rule: BlockerRule = BlockerRule()) -> Stream:
        if self.closed is None or not isinstance(self.data, FailureCounts):
            return replace(plain_stream(self.data), dates=self.dates)
        stream = stream_of_counts(self.data, self.closed[: len(self.data.counts)], self.open_at_start)
        return replace(stream, dates=self.dates)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class _Selected:
    """A stream's data that keeps hold of the stream, so that the Python API can judge what it has read."""

    stream: Stream
    history: History

    def __init__(self, stream: Stream, history: History) -> None:
        for one in fields(stream.data):
            object.__setattr__(self, one.name, getattr(stream.data, one.name))
        object.__setattr__(self, "stream", stream)
        object.__setattr__(self, "history", history)


class StreamTimes(_Selected, FailureTimes):
    """The failure times of a tracker's release, together with the stream that they come from."""


class StreamCounts(_Selected, FailureCounts):
    """Counts of bugs opened, together with the stream that also has those closed."""


def carrying(stream: Stream, history: History) -> FailureData:
    """The stream's data, which carries the stream if that knows more."""
    if stream.failures is None:
        return stream.data
    kind = StreamTimes if isinstance(stream.data, FailureTimes) else StreamCounts
    return kind(stream, history)


def carried_by(data: FailureData) -> tuple[Stream, History]:
    if isinstance(data, _Selected):
        return data.stream, data.history
    return plain_stream(data), PlainHistory(data)
