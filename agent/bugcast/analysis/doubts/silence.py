"""Doubts about a silence, which looks like quality and may only be a holiday or an old export."""

from collections.abc import Iterator

from bugcast.analysis.doubts.arrivals import day_of, rise_to
from bugcast.analysis.doubts.doubt import UNKNOWABLE, Suspicion, suspect
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.outlook.settling import restarted
from bugcast.analysis.phrases import counted
from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureTimes
from bugcast.stats.irregular import Lull, early_strays, final_lull

_IMPLAUSIBLE = 0.005
_IMPLAUSIBLE_AMONG_OTHERS = 0.0005
"""While other releases are busy, the usual cause of one's silence is that its users have moved on."""
_CURVES_REFITTED = 3
_ABANDONED_AFTER_DAYS = 5 * 365
_REMEDY = "Check that the data is current and that testing goes on, or ask as of that day with --as-of."


def silence_suspicions(outlook: Outlook, horizon: float) -> Iterator[Suspicion]:
    """A silence is fine if a forecast from its start would have allowed it."""
    stream, data, project = outlook.stream, outlook.stream.data, outlook.stream.project
    if not isinstance(data, FailureTimes) or not stream.failures or not data.failures:
        return
    own = _own_lull(stream)
    is_alone = project.siblings is None
    lull = own if is_alone else project.lull
    if project.idle_days > _ABANDONED_AFTER_DAYS:
        fact = f"The tracker has had no failure since {day_of(stream, data.end - project.idle_days)}"
        yield suspect("silence", fact, _REMEDY, rise=UNKNOWABLE)
    elif lull and _chance(outlook, lull, is_release=is_alone and stream.is_release) < _IMPLAUSIBLE:
        # If a whole tracker has been silent for long, its data is missing, and anything may have happened.
        rise = _rise_before(outlook, horizon, lull) if lull.length <= horizon else UNKNOWABLE
        yield suspect("silence", _fact("The tracker", stream, lull), _REMEDY, rise=rise)
    elif own and not is_alone and _chance(outlook, own, is_release=True) < _IMPLAUSIBLE_AMONG_OTHERS:
        rise = _rise_before(outlook, horizon, own)
        yield suspect("silence", _fact("The release", stream, own), _REMEDY, rise=rise)


def has_a_lull(stream: Stream) -> bool:
    return bool(stream.project.lull or _own_lull(stream))


def _own_lull(stream: Stream) -> Lull | None:
    """Strays from years before would blur the forecast, and so excuse any silence."""
    if not isinstance(data := stream.data, FailureTimes) or not stream.failures:
        return None
    strays = early_strays(data.times)
    return final_lull(restarted(data, strays[-1]) if strays else data)


def _chance(outlook: Outlook, lull: Lull, is_release: bool) -> float:
    """A few models are fitted to the time before it, since only a curve can tell a fading from a stop."""
    before = outlook.of_other(Stream(lull.before, is_release=is_release), _CURVES_REFITTED)
    return float(before.reported(lull.length).at_most(lull.events))


def _fact(subject: str, stream: Stream, lull: Lull) -> str:
    return (
        f"{subject} has had {counted(lull.events, 'failure')} in the {lull.length:,.0f} days since "
        f"{day_of(stream, stream.data.end - lull.length)}, far fewer than were to be expected"
    )


def _rise_before(outlook: Outlook, horizon: float, lull: Lull) -> float:
    data = outlook.stream.data
    return rise_to(outlook, horizon, data.until(max(data.end - lull.length, 0)))
