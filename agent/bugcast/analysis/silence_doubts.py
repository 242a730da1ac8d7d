"""Doubts about a silence, which looks like quality and may only be a holiday or an old export."""

import pickle
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from hashlib import sha256

from bugcast.analysis.arrival_doubts import day_of, without_strays
from bugcast.analysis.doubt import Suspicion, suspect
from bugcast.analysis.outlook import Outlook
from bugcast.analysis.wording import counted
from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureTimes
from bugcast.stats.forecast.arrivals import Arrivals
from bugcast.stats.irregular import Lull, final_lull

_IMPLAUSIBLE = 0.005
_IMPLAUSIBLE_AMONG_OTHERS = 0.0005
"""While other releases are busy, the usual cause of one's silence is that its users have moved on."""
_ABANDONED_AFTER = 5 * 365
_REMEDY = "Check that the data is current and that testing goes on, or ask as of that day with --as-of."
_MOST_KEPT = 200
_BEFORE_LULLS: dict[bytes, Arrivals] = {}


def silence_suspicions(outlook: Outlook, horizon: float) -> Iterator[Suspicion]:
    """A silence is fine if a forecast from its start would have allowed it."""
    stream, data = outlook.stream, outlook.stream.data
    if not isinstance(data, FailureTimes) or not stream.failures or not data.failures:
        return
    own = _own_lull(stream)
    is_alone = stream.siblings is None
    lull = own if is_alone else stream.project_lull
    if stream.idle_days > _ABANDONED_AFTER:
        fact = f"The tracker has had no failure since {day_of(stream, data.end - stream.idle_days)}"
        yield suspect("silence", fact, _REMEDY, ())
    elif lull and _chance(outlook, lull, is_release=is_alone and stream.is_release) < _IMPLAUSIBLE:
        # If a whole tracker has been silent for long, its data is missing, and anything may have happened.
        readings = [partial(_before, lull.length)] * (lull.length <= horizon)
        yield suspect("silence", _fact("The tracker", stream, lull), _REMEDY, (), *readings)
    elif own and not is_alone and _chance(outlook, own, is_release=True) < _IMPLAUSIBLE_AMONG_OTHERS:
        yield suspect("silence", _fact("The release", stream, own), _REMEDY, (), partial(_before, own.length))


def has_a_lull(stream: Stream) -> bool:
    return bool(stream.project_lull or _own_lull(stream))


def _own_lull(stream: Stream) -> Lull | None:
    """Strays from years before would blur the forecast, and so excuse any silence."""
    data = without_strays(stream).data
    return final_lull(data) if isinstance(data, FailureTimes) else None


def _chance(outlook: Outlook, lull: Lull, is_release: bool) -> float:
    """The forecast is kept, since each release and each day ask for the same until the silence ends.

    It is fitted afresh, and so depends on nothing but its key.
    """
    models = [(one.model.id, dict(one.model.given)) for one in outlook.fits if one.status != "failed"]
    key = sha256(pickle.dumps((models, is_release, lull.before.origin, lull.before.cumulative()))).digest()
    if (arrivals := _BEFORE_LULLS.get(key)) is None:
        if len(_BEFORE_LULLS) >= _MOST_KEPT:
            _BEFORE_LULLS.clear()
        before = Stream(lull.before, is_release=is_release)
        arrivals = _BEFORE_LULLS[key] = outlook.of_other(before, afresh=True).arrivals
    return float(arrivals.within(lull.length).at_most(lull.events))


def _fact(subject: str, stream: Stream, lull: Lull) -> str:
    return (
        f"{subject} has had {counted(lull.events, 'failure')} in the {lull.length:,.0f} days since "
        f"{day_of(stream, stream.data.end - lull.length)}, far fewer than were to be expected"
    )


def _before(length: float, stream: Stream) -> Stream:
    return replace(stream, data=stream.data.until(max(stream.data.end - length, 0)))
