"""Doubts about when failures were found."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from bugcast.analysis.doubts.doubt import UNKNOWABLE, Suspicion, suspect
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.outlook.settling import count_ancient, imports_of, restarted, with_times
from bugcast.analysis.phrases import counted
from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.irregular import are_within, early_strays
from bugcast.stats.model import Array

_FOUND_WITHIN_DAYS = 28
"""At worst, imported bugs were all found in this many days before their import."""
_FEWEST_BACKWARDS, _SHARE_BACKWARDS = 5, 1 / 20


def arrival_suspicions(outlook: Outlook, horizon: float) -> Iterator[Suspicion]:
    stream, usual = outlook.selected, outlook.stream.data
    data, failures = stream.data, stream.failures
    if not isinstance(data, FailureTimes) or not isinstance(usual, FailureTimes) or not failures:
        return
    if future := stream.strays.future_ids:
        fact = f"The date of {counted(len(future), 'issue')} is in the future"
        rise = rise_with(outlook, horizon, np.zeros(len(failures.ids) - data.failures))
        yield suspect("future-date", fact, "Correct it in the tracker.", future, rise)
    if strays := early_strays(data.times):
        count, ancient = strays[-1], count_ancient(data.times)
        gap = data.times[count] - data.times[count - 1]
        fact = f"The date of {counted(count, 'failure')} is {gap:,.0f} days before the others"
        remedy = (
            "Correct it, or leave early failures out with --start (`start` or `release_starts` in a config)."
        )
        later_starts = [restarted(usual, number - ancient) for number in strays if number > ancient]
        rises = [rise_to(outlook, horizon, one) for one in later_starts]
        rise = max([*rises, rise_with(outlook, horizon, np.zeros(ancient))])
        yield suspect("early-date", fact, remedy, failures.ids[:count], rise)
    for window in imports_of(stream):
        imported = [failures.ids[at] for at in np.flatnonzero(are_within(data.times, window))]
        fact = f"On {day_of(stream, window[0])}, {len(imported):,} failures came at once, as in an import"
        remedy = "They are left out of the rate. Give them their real dates, or start later with --start."
        then = window[1] - data.end
        rise = rise_with(outlook, horizon, np.linspace(then - _FOUND_WITHIN_DAYS, then, len(imported)))
        yield suspect("import", fact, remedy, imported, rise)
    yield from _backwards(stream)


def _backwards(stream: Stream) -> Iterator[Suspicion]:
    reports = stream.reports
    assert reports
    ids = [reports.ids[at] for at in np.flatnonzero(reports.closings < reports.arrivals - 1)]
    if len(ids) >= max(_FEWEST_BACKWARDS, _SHARE_BACKWARDS * len(reports.ids)):
        fact = f"{len(ids):,} failures were closed before they were created, so no date can be trusted"
        remedy = "A spreadsheet may have swapped days and months; export the file again."
        yield suspect("date-order", fact, remedy, ids, UNKNOWABLE)


def rise_with(outlook: Outlook, horizon: float, more: Array) -> float:
    """The rise of the forecast if more failures had come, at these days from the data's end."""
    data = outlook.stream.data
    if not len(more) or not isinstance(data, FailureTimes):
        return 1
    return rise_to(outlook, horizon, with_times(data, np.append(data.times, data.end + more)))


def rise_to(outlook: Outlook, horizon: float, other: FailureData) -> float:
    """The rise of the forecast if the arrivals were others. It is never a fall, so no doubt can help.

    The forecast is taken to move as its recent rates do, which needs no model to be fitted again.
    """
    stream = outlook.stream
    if not other.end or not stream.data.end:
        return 1
    ours, theirs = (
        outlook.by_rates_alone(data, stream.is_release).within(horizon).mean for data in (stream.data, other)
    )
    return max(theirs / ours, 1)


def day_of(stream: Stream, time: float) -> str:
    assert stream.data.origin
    return f"{stream.data.origin + timedelta(days=time):%Y-%m-%d}"
