"""Doubt never helps: a release is ready only if it is so however each doubt is read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

from bugcast.analysis.arrival_doubts import arrival_suspicions, without_arrival
from bugcast.analysis.blockers import blockers_among
from bugcast.analysis.closing_doubts import closing_suspicions, open_issue_suspicions
from bugcast.analysis.doubt import Doubt, Reading, Suspicion
from bugcast.analysis.limit import Limit
from bugcast.analysis.open_limits import open_limits
from bugcast.analysis.outlook import Outlook
from bugcast.analysis.policy import Policy
from bugcast.analysis.readiness import Readiness, judge, meets_every_limit
from bugcast.analysis.signals import Signals, signals_of
from bugcast.analysis.silence_doubts import silence_suspicions
from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureTimes

_MOST_BLOCKERS_TRIED = 3


def suspicions_of(outlook: Outlook, policy: Policy) -> list[Suspicion]:
    return [
        *arrival_suspicions(outlook.selected or outlook.stream),
        *closing_suspicions(outlook.stream),
        *open_issue_suspicions(outlook.stream, policy),
        *silence_suspicions(outlook, policy.horizon),
    ]


def judge_with_doubts(outlook: Outlook, policy: Policy, signals: Signals | None) -> Readiness:
    readiness = _judged(outlook, policy, signals)
    if readiness.verdict != "ready" or not _is_helped_by_a_blocker(outlook, policy):
        return readiness
    helped = Limit(
        "the forecast", None, "The policy is met only by the way an open blocker moves the forecast."
    )
    return replace(readiness, limits=(*readiness.limits, helped), ready_date=None)


def _judged(outlook: Outlook, policy: Policy, signals: Signals | None) -> Readiness:
    readiness, suspicions = judge(outlook, policy, signals), suspicions_of(outlook, policy)
    standing = [one for one in suspicions if one.doubt.kind not in policy.accept_doubts]
    decisive = _decisive(outlook, policy, standing) if readiness.verdict == "ready" else []
    return readiness.with_doubts(replace(one.doubt, is_decisive=one.doubt in decisive) for one in suspicions)


def objection_to_ready(stream: Stream, policy: Policy) -> Limit | None:
    """What already rules ready out, as far as that can be told without fitting a model."""
    if unmet := [limit for limit in open_limits(stream, policy) if not limit.is_met]:
        return unmet[0]
    standing = [
        one for one in open_issue_suspicions(stream, policy) if one.doubt.kind not in policy.accept_doubts
    ]
    worst = _read(stream, (reading for one in standing for reading in one.readings))
    if all(limit.is_met for limit in open_limits(worst, policy)):
        return None
    return Limit("a doubt", None, standing[0].doubt.message)


def _decisive(outlook: Outlook, policy: Policy, suspicions: Sequence[Suspicion]) -> list[Doubt]:
    def is_ready(*readings: Reading) -> bool:
        return _is_still_ready(outlook, policy, _read(outlook.stream, readings))

    alone = [one.doubt for one in suspicions if not one.readings or not all(map(is_ready, one.readings))]
    # Doubts that are each too small to matter may still matter together.
    if alone or len(suspicions) < 2 or is_ready(*(one.readings[0] for one in suspicions)):
        return alone
    return [one.doubt for one in suspicions]


def _is_still_ready(outlook: Outlook, policy: Policy, stream: Stream) -> bool:
    if stream is outlook.stream:
        return True
    other = outlook.of_other(stream, afresh=True)
    if not meets_every_limit(other, policy):
        return False
    signals = None if stream.data is outlook.stream.data else signals_of(other, policy.horizon)
    return not (signals and signals.is_regression)


def _is_helped_by_a_blocker(outlook: Outlook, policy: Policy) -> bool:
    """One more failure can tip the weights toward a lower curve, or end a silence. No blocker may."""
    stream = outlook.stream
    if not stream.failures or not isinstance(stream.data, FailureTimes):
        return False
    ids = {one.id for one in blockers_among(stream.open_issues, stream.scale, policy)}
    arrivals = stream.failures.arrivals[[key in ids for key in stream.failures.ids]][-_MOST_BLOCKERS_TRIED:]
    others = (outlook.of_other(without_arrival(stream, time), afresh=True) for time in arrivals)
    return any(_judged(one, policy, signals_of(one, policy.horizon)).verdict != "ready" for one in others)


def _read(stream: Stream, readings: Iterable[Reading]) -> Stream:
    return reduce(lambda so_far, reading: reading(so_far), readings, stream)
