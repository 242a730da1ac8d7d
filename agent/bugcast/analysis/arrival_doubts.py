"""Doubts about when failures were found, and the reading of them that a forecast is made from."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np

from bugcast.analysis.doubt import Suspicion, suspect
from bugcast.analysis.wording import counted
from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureTimes
from bugcast.stats.irregular import Window, are_within, early_strays
from bugcast.stats.model import Array

_DECADE = 3650
_FEWEST_IMPORTED = 5
_FOUND_WITHIN = 28
"""At worst, imported bugs were all found in this many days before their import."""


def settled(stream: Stream) -> Stream:
    """Without the arrivals whose dates plainly are not when they were found. They still count as failures."""
    if not isinstance(stream.data, FailureTimes) or not stream.failures:
        return stream
    times = stream.data.times
    kept = np.arange(len(times)) >= _ancient(times)
    for window in _imports(stream):
        kept &= ~are_within(times, window)
    return stream if kept.all() else _with_arrivals(stream, times[kept], restart=bool(_ancient(times)))


def arrival_suspicions(stream: Stream) -> Iterator[Suspicion]:
    """`stream` is as it was selected. The readings apply to it once it is settled."""
    if not isinstance(stream.data, FailureTimes) or not stream.failures:
        return
    times, ids = stream.data.times, stream.failures.ids
    if future := stream.future_ids:
        fact = f"The date of {counted(len(future), 'issue')} is in the future"
        yield suspect(
            "future-date",
            fact,
            "Correct it in the tracker.",
            future,
            partial(_found_now, len(ids) - len(times)),
        )
    if strays := early_strays(times):
        count, ancient = strays[-1], _ancient(times)
        gap = times[count] - times[count - 1]
        fact = f"The date of {counted(count, 'failure')} is {gap:,.0f} days before the others"
        readings = [partial(_without_first, number - ancient) for number in strays if number > ancient]
        remedy = (
            "Correct it, or leave early failures out with --start (`start` or `release_starts` in a config)."
        )
        yield suspect("early-date", fact, remedy, ids[:count], *readings, partial(_found_now, ancient))
    for window in _imports(stream):
        day = day_of(stream, window[0])
        imported = [ids[at] for at in np.flatnonzero(are_within(times, window))]
        fact = f"On {day}, {len(imported):,} failures came at once, as in an import"
        remedy = "They are left out of the rate. Give them their real dates, or start later with --start."
        yield suspect(
            "import",
            fact,
            remedy,
            imported,
            partial(_found_before, stream.data.end - window[1], len(imported)),
        )


def day_of(stream: Stream, time: float) -> str:
    assert stream.data.origin
    return f"{stream.data.origin + timedelta(days=time):%Y-%m-%d}"


def with_more_arrivals(stream: Stream, more: Array) -> Stream:
    assert isinstance(stream.data, FailureTimes)
    return (
        _with_arrivals(stream, np.append(stream.data.times, more.clip(0, stream.data.end)))
        if len(more)
        else stream
    )


def without_strays(stream: Stream) -> Stream:
    strays = (
        early_strays(stream.data.times) if isinstance(stream.data, FailureTimes) and stream.failures else []
    )
    return _without_first(strays[-1], stream) if strays else stream


def without_arrival(stream: Stream, time: float) -> Stream:
    assert isinstance(stream.data, FailureTimes)
    found = np.flatnonzero(are_within(stream.data.times, (time, time)))[:1]
    return _with_arrivals(stream, np.delete(stream.data.times, found)) if len(found) else stream


def _ancient(times: Array) -> int:
    """How many of the first are a decade or more before the others."""
    return max(
        (count for count in early_strays(times) if times[count] - times[count - 1] >= _DECADE), default=0
    )


def _imports(stream: Stream) -> list[Window]:
    assert isinstance(stream.data, FailureTimes)
    return [one for one in stream.imports if are_within(stream.data.times, one).sum() >= _FEWEST_IMPORTED]


def _found_now(count: int, stream: Stream) -> Stream:
    return with_more_arrivals(stream, np.full(count, stream.data.end))


def _found_before(ago: float, count: int, stream: Stream) -> Stream:
    then = max(stream.data.end - ago, 0)
    return with_more_arrivals(stream, np.linspace(max(then - _FOUND_WITHIN, 0), then, count))


def _without_first(count: int, stream: Stream) -> Stream:
    assert isinstance(stream.data, FailureTimes)
    return _with_arrivals(stream, stream.data.times[count:], restart=True)


def _with_arrivals(stream: Stream, times: Array, restart: bool = False) -> Stream:
    """With `restart`, time starts at the midnight before the first of them."""
    data, shift = stream.data, float(times.min() // 1) if restart and len(times) else 0
    assert data.origin
    return replace(
        stream,
        data=FailureTimes(
            np.sort(times) - shift, data.end - shift, origin=data.origin + timedelta(days=shift)
        ),
        failures=stream.failures and stream.failures.shifted(shift),
        rejected=stream.rejected and stream.rejected.shifted(shift),
        sweeps=tuple((start - shift, stop - shift) for start, stop in stream.sweeps),
    )
