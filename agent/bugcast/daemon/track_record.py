"""Keeping the agent's forecasts, and scoring each once its outcome is known."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime, timedelta

from bugcast.analysis.outlook.interval import LEVELS
from bugcast.analysis.policy import Policy
from bugcast.analysis.view.promises import Promise, record_of
from bugcast.analysis.view.view import TrackRecord, View
from bugcast.issues.moments import DAY
from bugcast.issues.stream import Stream
from bugcast.store.store import Store, StoredForecast

SCORED = 52
"""How many of the latest outcomes make up the record."""
_PER_HORIZON = 4
"""How many forecasts are kept in the length of one horizon."""
_ROOM_FOR_UNSCORED = 4 * _PER_HORIZON
_OUT_OF_SIGHT = 1e9
"""The days that are stored for an endless wait."""


def keep_track(store: Store, project: str, stream: Stream, policy: Policy, view: View) -> TrackRecord:
    assert stream.as_of
    kept = store.forecasts(project, stream.release, latest=SCORED + _ROOM_FOR_UNSCORED)
    changed = {
        one.starts: _ended(one, stream) for one in kept if one.outcome is None and one.ends <= stream.as_of
    }
    if (new := _forecast_of(view, policy)) and _is_due(new, kept):
        changed[new.starts] = new
    if changed:
        store.save_forecasts(project, stream.release, list(changed.values()))
    by_start = {one.starts: one for one in kept} | changed
    return _record(list(by_start.values()), policy)


def _forecast_of(view: View, policy: Policy) -> StoredForecast | None:
    expected, readiness = view.expected, view.readiness
    if not expected or not view.as_of:
        return None
    made = StoredForecast(view.as_of, view.as_of + timedelta(days=expected.horizon), *expected.failures)
    if expected.open:
        made = replace(made, open_low=expected.open.low, open_high=expected.open.high)
    if readiness:
        made = replace(made, policy=_digest(policy), is_ready=readiness.verdict == "ready")
    if readiness and readiness.ready_date:
        low, _, high = readiness.days_to_ready(LEVELS).clip(max=_OUT_OF_SIGHT).tolist()
        made = replace(made, wait_low=low, wait_high=high)
    return made


def _is_due(new: StoredForecast, kept: Sequence[StoredForecast]) -> bool:
    """The first verdict of ready is always kept, since the ready dates before it are scored against it."""
    if not kept or kept[-1].starts + (new.ends - new.starts) / _PER_HORIZON <= new.starts:
        return True
    was_ready = any(one.is_ready and one.policy == new.policy for one in kept)
    return bool(new.is_ready) and not was_ready and kept[-1].starts < new.starts


def _ended(made: StoredForecast, stream: Stream) -> StoredForecast:
    def day(moment: datetime) -> float:
        assert stream.data.origin
        return (moment - stream.data.origin) / timedelta(days=1)

    still_open = (
        int(stream.reports.open_at(day(made.ends))) if stream.reports and made.open_low is not None else None
    )
    return replace(made, outcome=stream.reported(day(made.starts), day(made.ends)), open_outcome=still_open)


def _record(forecasts: Sequence[StoredForecast], policy: Policy) -> TrackRecord:
    reported = [(one.low, one.outcome, one.high) for one in forecasts if one.outcome is not None][-SCORED:]
    still_open = [
        (one.open_low or 0) <= one.open_outcome <= (one.open_high or 0)
        for one in forecasts
        if one.open_outcome is not None
    ][-SCORED:]
    digest = _digest(policy)
    return TrackRecord(
        len(reported),
        inside=sum(low <= outcome <= high for low, outcome, high in reported),
        above=sum(outcome > high for _, outcome, high in reported),
        open_scored=len(still_open),
        open_inside=sum(still_open),
        ready_dates=record_of([_promise(one, policy) for one in forecasts if one.policy == digest]),
    )


def _promise(made: StoredForecast, policy: Policy) -> Promise:
    low, high, budget = made.wait_low, made.wait_high, policy.max_failures
    return Promise(
        made.starts.timestamp() / DAY,
        bool(made.is_ready),
        None if low is None or high is None else (low, high),
        None if budget is None or made.outcome is None else made.outcome > budget,
    )


def _digest(policy: Policy) -> str:
    """Keys that are left as they are do not count, so that a later release's new ones change no digest."""
    usual = asdict(Policy(0))
    chosen = sorted((name, value) for name, value in asdict(policy).items() if value != usual[name])
    return hashlib.sha256(ascii(chosen).encode()).hexdigest()[:16]
