"""A release beside its own past, and beside the releases that went before it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from bugcast.issues.moments import midnight
from bugcast.issues.sorting import Sorting
from bugcast.issues.stream import DAY, WHOLE_PROJECT, Failures, Stream
from bugcast.stats.data import FailureTimes
from bugcast.stats.forecast.siblings import siblings_of
from bugcast.stats.model import Array

_MOST_FORERUNNERS = 5
_FEWEST_IN_A_FORERUNNER = 5


def forerunners_among(shipped: Iterable[Stream]) -> tuple[Stream, ...]:
    """The latest of them that had failures before they shipped, which a patch release seldom has."""
    tested = [
        stream
        for stream in shipped
        if stream.failures
        and np.count_nonzero(stream.failures.arrivals <= shipping_time(stream)) >= _FEWEST_IN_A_FORERUNNER
    ]
    tested.sort(key=lambda stream: (stream.dates.shipped, stream.release), reverse=True)
    return tuple(tested[:_MOST_FORERUNNERS])


def shipping_time(stream: Stream) -> float:
    """The start of the day on which it shipped, on the stream's own clock."""
    assert stream.dates.shipped
    assert stream.data.origin
    return (midnight(stream.dates.shipped) - stream.data.origin).total_seconds() / DAY


def counting_spans(sorting: Sorting) -> dict[str, Array]:
    """For each release, a row for each report: from when until when it counted, in seconds since 1970."""
    spans = {}
    for name in sorted({*sorting.failures, *sorting.rejected}):
        created, _, have_come = sorting.times(sorting.failures.get(name, []))
        lasting = np.column_stack([created, np.full(len(created), np.inf)])[have_come]
        spans[name] = np.vstack([lasting, np.column_stack(sorting.times(sorting.rejected.get(name, []))[:2])])
    return spans


def when_it_shipped(stream: Stream) -> Stream | None:
    """Its arrivals and its siblings as they were known on that day. None if it had no failure by then."""
    assert stream.dates.shipped
    assert stream.data.origin
    as_of = midnight(stream.dates.shipped)
    ages = _ages_at(stream.past.counting_spans, as_of.timestamp())
    if not len(own := ages.get(stream.release, np.zeros(0))):
        return None
    origin = min(stream.data.origin.timestamp(), (as_of.timestamp() - own[0] * DAY) // DAY * DAY)
    end, shift = (as_of.timestamp() - origin) / DAY, (stream.data.origin.timestamp() - origin) / DAY
    arrivals, count, project = np.maximum(end - own, 0), len(own), ages.pop(WHOLE_PROJECT)
    then = Stream(
        FailureTimes(arrivals, end, origin=datetime.fromtimestamp(origin, UTC)),
        stream.release,
        as_of,
        Failures(arrivals, np.full(count, np.nan), ("",) * count, ((),) * count),
        siblings=siblings_of(ages, project, [stream.release]).get(stream.release),
        is_release=stream.is_release,
    )
    imports = ((start + shift, stop + shift) for start, stop in stream.imports)
    return replace(then, imports=tuple(window for window in imports if window[0] < end))


def _ages_at(spans: Mapping[str, Array], moment: float) -> dict[str, Array]:
    return {
        name: (moment - np.sort(rows[(rows[:, 0] <= moment) & (moment < rows[:, 1]), 0])) / DAY
        for name, rows in spans.items()
    }
