"""The reading of a stream's arrivals that a forecast is made from."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureTimes
from bugcast.stats.fit import FEWEST_TO_FIT
from bugcast.stats.irregular import Window, are_within, early_strays
from bugcast.stats.model import Array

_SHORTEST_WATCH = 28
_DECADE = 3650
_FEWEST_IMPORTED = 5


def settled(stream: Stream) -> Stream:
    """Without the arrivals whose dates plainly are not when they were found. They still count as failures."""
    data = stream.data
    if not isinstance(data, FailureTimes) or not stream.failures or not stream.rejected:
        return stream
    if data.failures < FEWEST_TO_FIT and data.end < _SHORTEST_WATCH and data.origin:
        # One failure an hour ago is no rate of 24 a day, since nothing came in the weeks before it.
        shift = data.end - _SHORTEST_WATCH
        return _with_data(
            stream,
            FailureTimes(data.times - shift, _SHORTEST_WATCH, origin=data.origin + timedelta(days=shift)),
        )
    ancient = count_ancient(data.times)
    kept = np.arange(data.failures) >= ancient
    for window in imports_of(stream):
        kept &= ~are_within(data.times, window)
    if kept.all():
        return stream
    usual = with_times(data, data.times[kept])
    return _with_data(stream, restarted(usual) if ancient else usual)


def _with_data(stream: Stream, usual: FailureTimes) -> Stream:
    assert stream.failures
    assert stream.rejected
    shift = stream.data.end - usual.end
    return replace(
        stream, data=usual, failures=stream.failures.shifted(shift), rejected=stream.rejected.shifted(shift)
    )


def count_ancient(times: Array) -> int:
    """How many of the first are a decade or more before the others."""
    return max(
        (count for count in early_strays(times) if times[count] - times[count - 1] >= _DECADE), default=0
    )


def imports_of(stream: Stream) -> list[Window]:
    """The project's imports that brought the stream more than a few failures, on the stream's clock."""
    assert isinstance(stream.data, FailureTimes)
    times, end = stream.data.times, stream.data.end
    windows = ((end + start, end + stop) for start, stop in stream.project.imports)
    return [window for window in windows if are_within(times, window).sum() >= _FEWEST_IMPORTED]


def with_times(data: FailureTimes, times: Array) -> FailureTimes:
    return FailureTimes(np.sort(times.clip(0, data.end)), data.end, origin=data.origin)


def restarted(data: FailureTimes, without_first: int = 0) -> FailureTimes:
    """With time starting at the midnight before the first failure that is kept."""
    assert data.origin
    times = data.times[without_first:]
    shift = float(times[0] // 1) if len(times) else 0
    return FailureTimes(times - shift, data.end - shift, origin=data.origin + timedelta(days=shift))
