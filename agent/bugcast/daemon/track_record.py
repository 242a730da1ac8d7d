"""Keeping the agent's forecasts, and scoring each once its outcome is known."""

from dataclasses import replace
from datetime import datetime, timedelta

from bugcast.analysis.view import Expected, TrackRecord
from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureData
from bugcast.store.store import Store, StoredForecast

SCORED = 52
"""How many of the latest outcomes make up the record."""
_PER_HORIZON = 4


def keep_track(
    store: Store, project: str, release: str, stream: Stream, expected: Expected | None
) -> TrackRecord:
    data, as_of = stream.data, stream.as_of
    assert as_of
    kept = store.forecasts(project, release, latest=SCORED + 4 * _PER_HORIZON)
    changed = {
        one.starts: replace(one, outcome=_failures_by(data, one.ends) - _failures_by(data, one.starts))
        for one in kept
        if one.outcome is None and one.ends <= as_of
    }
    if expected:
        horizon = timedelta(days=expected.horizon)
        if not kept or kept[-1].starts + horizon / _PER_HORIZON <= as_of:
            changed[as_of] = StoredForecast(as_of, as_of + horizon, *expected.failures)
    if changed:
        store.save_forecasts(project, release, list(changed.values()))
    current = (changed.get(one.starts, one) for one in kept)
    scored = [(one.low, one.outcome, one.high) for one in current if one.outcome is not None][-SCORED:]
    return TrackRecord(
        len(scored),
        inside=sum(low <= outcome <= high for low, outcome, high in scored),
        above=sum(outcome > high for _, outcome, high in scored),
    )


def _failures_by(data: FailureData, moment: datetime) -> int:
    assert data.origin
    day = (moment - data.origin) / timedelta(days=1)
    return data.until(day).failures if day >= 0 else 0
