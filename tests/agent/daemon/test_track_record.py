from contextlib import closing
from datetime import timedelta

import numpy as np

from bugcast.analysis.outlook.interval import Interval
from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.verdict.ready_date import ReadyDate
from bugcast.analysis.view.promises import DateRecord
from bugcast.analysis.view.view import Expected, TrackRecord, View
from bugcast.daemon.track_record import keep_track
from bugcast.plugin import Issue
from bugcast.store.store import Store
from support.exports import START
from support.streams import selection_of

ARRIVALS = np.append(np.arange(0.5, 20), np.linspace(20.1, 21.9, 30))  # One a day, and then a burst.
ISSUES = [
    Issue(id=str(day), created=START + timedelta(day), is_open=False, closed=START + timedelta(day + 3))
    for day in ARRIVALS
]
EXPECTED = Expected(8, Interval(6, 8, 10), 8, 1, {}, None, None, open=Interval(2, 3, 4))
POLICY = Policy(8, max_failures=10)


def tracked(storage, day, readiness=None, policy=POLICY):
    stream = selection_of(ISSUES, START + timedelta(1000)).at(START + timedelta(day)).stream()
    view = View("", as_of=stream.as_of, expected=EXPECTED, readiness=readiness)
    with closing(Store.open(storage)) as store:
        return keep_track(store, "p", stream, policy, view)


def test_forecasts_are_kept_across_restarts_and_scored_when_they_end(storage):
    records = {day: tracked(storage, day) for day in range(1, 25)}
    assert (records[8], records[9]) == (TrackRecord(), TrackRecord(1, 1, 0, 1, 1))
    assert records[24] == TrackRecord(scored=8, inside=6, above=2, open_scored=8, open_inside=6)


def test_ready_dates_are_held_to_the_first_yes_under_the_same_policy(storage):
    # Each no promises 0.5 to 9.5 days. Those of days 1 and 3 are too early for a no on 13 and a yes on 14.
    no = Readiness((Limit("x", False, ""),), ready_date=ReadyDate((0, 10), (0, 1)))
    yes = Readiness((Limit("x", True, ""),), ready_date=ReadyDate())
    records = [tracked(storage, day, no if day < 14 else yes) for day in range(1, 23)]
    assert records[-1].ready_dates == DateRecord(scored=7, inside=5, first_yeses=1, broke_budget=1)
    assert tracked(storage, 23, no, Policy(8, max_failures=1)).ready_dates == DateRecord()
