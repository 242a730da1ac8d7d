from contextlib import closing

import numpy as np

import bugcast
from bugcast.analysis.interval import Interval
from bugcast.analysis.view import Expected, TrackRecord
from bugcast.daemon.track_record import keep_track
from bugcast.issues.stream import stream_of
from bugcast.store.store import Store
from support.exports import START


def test_forecasts_are_kept_across_restarts_and_scored_when_they_end(storage):
    times = np.append(np.arange(0.5, 20), np.linspace(20.1, 21.9, 30))  # One a day, and then a burst.
    expected = Expected(8, Interval(6, 8, 10), 8, 1, {}, None, None)
    records = {}
    for day in range(1, 25):
        with closing(Store.open(storage)) as store:
            data = bugcast.FailureTimes(times[times < day], day, origin=START)
            records[day] = keep_track(store, "p", "1.0", stream_of(data), expected)
    assert (records[8], records[9]) == (TrackRecord(), TrackRecord(1, 1, 0))
    assert records[24] == TrackRecord(scored=8, inside=6, above=2)
