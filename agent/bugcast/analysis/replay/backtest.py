"""Replaying a stream's history, to see how each method of forecasting would have done."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import groupby

import numpy as np

from bugcast.analysis.outlook.interval import LEVELS as INTERVAL
from bugcast.analysis.outlook.outlook import FitModels, Outlook, look_ahead
from bugcast.analysis.policy import FEWEST_TO_JUDGE, Policy
from bugcast.analysis.replay.ship_days import score_ship_days
from bugcast.analysis.verdict.judge import judge
from bugcast.analysis.view.promises import DateRecord, Promise, record_of
from bugcast.analysis.view.view import TrackRecord
from bugcast.errors import InputError
from bugcast.issues.history import History
from bugcast.issues.selection import Selection
from bugcast.issues.stream import Failures, Stream, plain_stream
from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.forecast.scoring import LEVELS, Score, naive, no_change, score, score_backlog, textbook
from bugcast.stats.model import Array, Estimate, Model

METHODS = ("bugcast", "naive", "textbook")
_MOST_FORECASTS = 200
_CASES_IN_A_RUN = 25
_TRAFFIC_DAYS = 182
_QUIET_HORIZONS = 3


@dataclass(frozen=True)
class Case:
    """A stream as it was at a cut, and how the window after the cut turned out."""

    known: Stream
    start: float
    length: float
    reported: int
    open: int | None


@dataclass(frozen=True)
class Replay:
    """What was said at a cut. Each array has a row of quantiles for each method."""

    case: Case
    reported: Array
    open: Array | None
    promise: Promise | None


@dataclass(frozen=True)
class Backtest:
    reported: dict[str, Score]
    open: dict[str, Score]
    ready_dates: DateRecord | None
    escapes: dict[str, Score] = field(default_factory=dict)
    """On the ship days of all the project's releases."""


def cases(
    stream: Stream, horizon: float, history: History, latest: int = _MOST_FORECASTS + 1
) -> Iterator[Case]:
    """`history` is what the stream was selected from. Data without dates is just cut short."""
    data, reports = stream.data, stream.reports if stream.project.closings else None
    for start, stop in _windows(data, horizon)[-latest:]:
        if data.origin and stream.failures:
            known = history.at(data.origin + timedelta(days=start)).stream(
                stream.release, stream.standings.rule
            )
        else:
            known = plain_stream(data.until(start))
        still_open = int(reports.open_at(stop)) if reports else None
        yield Case(known, start, stop - start, stream.reported(start, stop), still_open)


def runs_of(made: Iterable[Case]) -> list[list[Case]]:
    """One stream's cases as runs that are replayed apart, so that no result depends on the workers."""
    every = list(made)
    return [every[at : at + _CASES_IN_A_RUN] for at in range(0, len(every), _CASES_IN_A_RUN)]


def replay(run: Iterable[Case], policy: Policy, fit: FitModels, models: Sequence[Model]) -> list[Replay]:
    """As in the agent, fits start from the last unless there is a verdict. A cut with none is left out."""
    earlier: dict[str, Estimate] = {}
    replays = []
    for case in run:
        outlook = look_ahead(case.known, models, None if policy.has_limits else earlier, fit)
        earlier = {one.model.id: one.estimate for one in outlook.fits}
        if outlook.ensemble.fits:
            replays.append(_said(case, policy, outlook))
    return replays


def _said(case: Case, policy: Policy, outlook: Outlook) -> Replay:
    stream, length = case.known, case.length
    methods = outlook.reported(length), naive(stream.data, length), textbook(outlook.fits, length)
    backlog = promise = None
    if outlook.knows_closings and case.open is not None:
        backlog = np.array([outlook.open(length).quantile(LEVELS), no_change(*_start_and_scale(case))])
    if policy.has_limits:
        readiness = judge(outlook, policy)
        low, _, high = readiness.days_to_ready(INTERVAL)
        wait = (low, high) if readiness.ready_date else None
        broke = None if policy.max_failures is None else case.reported > policy.max_failures
        promise = Promise(case.start, readiness.verdict == "ready", wait, broke)
    return Replay(case, np.array([method.quantile(LEVELS) for method in methods]), backlog, promise)


def summarise(replays: Sequence[Replay]) -> Backtest:
    """The replays of each stream must be together, and in order of time."""
    quantiles = np.array([one.reported for one in replays])
    outcomes = np.array([one.case.reported for one in replays])
    reported = {method: score(quantiles[:, at], outcomes) for at, method in enumerate(METHODS)}
    result = Backtest(reported, {}, None)
    if closing := [one for one in replays if one.open is not None]:
        quantiles = np.array([one.open for one in closing])
        facts = np.array([(one.case.open, *_start_and_scale(one.case)) for one in closing]).T
        result = replace(
            result,
            open={method: score_backlog(quantiles[:, at], *facts) for at, method in enumerate(METHODS[:2])},
        )
    by_stream = groupby(replays, key=lambda one: one.case.known.release)
    promises = [[one.promise for one in own if one.promise] for _, own in by_stream]
    return replace(result, ready_dates=record_of(*promises)) if any(promises) else result


def summarise_made(runs: Iterable[Sequence[Replay]], history: History, horizon: float) -> Backtest:
    """For a user who asked for a backtest, and must be told if there is none."""
    escapes = score_ship_days(history, horizon) if isinstance(history, Selection) else {}
    made = [one for run in runs for one in run]
    if not made and not escapes:
        raise InputError(
            f"the history is too short: it needs {FEWEST_TO_JUDGE} failures, and then a whole horizon more"
        )
    return replace(summarise(made) if made else Backtest({}, {}, None), escapes=escapes)


def replayed_record(replays: Sequence[Replay]) -> TrackRecord:
    """One stream's replays, as the record that an agent would have kept."""
    if not replays:
        return TrackRecord()
    result = summarise(replays)
    reported, still_open = result.reported["bugcast"], result.open.get("bugcast", Score(0, 0, 0, 0))
    return TrackRecord(
        reported.forecasts,
        round(reported.forecasts * reported.inside_90),
        round(reported.forecasts * reported.above_95),
        still_open.forecasts,
        round(still_open.forecasts * still_open.inside_90),
        result.ready_dates or DateRecord(),
        is_replayed=True,
    )


def backlog_scale(reports: Failures, time: float, horizon: float) -> float:
    """How far the open bugs would wander by chance in the horizon, at the pace of the last half year."""
    events = np.append(reports.arrivals, reports.closings)
    traffic = np.count_nonzero((time - _TRAFFIC_DAYS < events) & (events <= time)) / _TRAFFIC_DAYS
    return math.sqrt(1 + horizon * traffic)


def _start_and_scale(case: Case) -> tuple[int, float]:
    stream = case.known
    assert stream.reports
    return stream.open_failures or 0, backlog_scale(stream.reports, stream.data.end, case.length)


def _windows(data: FailureData, horizon: float) -> list[tuple[float, float]]:
    """One after another, from when there is enough data until a few horizons after the last failure."""
    if data.failures < FEWEST_TO_JUDGE:
        return []
    times, totals = data.cumulative()
    first, last = times[np.searchsorted(totals, [FEWEST_TO_JUDGE, data.failures])]
    first, last = max(first, horizon), min(last + _QUIET_HORIZONS * horizon, data.end - horizon * (1 - 1e-9))
    starts = np.arange(first, last, max(horizon, (last - first) / _MOST_FORECASTS))
    edges = np.column_stack([starts, starts + horizon])
    if isinstance(data, FailureCounts):
        edges = data.ends[np.searchsorted(data.ends, edges * (1 - 1e-9)).clip(max=len(data.ends) - 1)]
    return sorted({(start, stop) for start, stop in edges.tolist() if start < stop})
