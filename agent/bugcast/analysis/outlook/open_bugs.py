"""A stream's open bugs, followed through each of its futures."""

import math
from datetime import timedelta
from functools import cached_property

import numpy as np

from bugcast.analysis.outlook.mix import Mix, random_for, recency
from bugcast.issues.stream import ALL, Stream, Subset
from bugcast.stats.forecast.backlog import (
    LUCKS,
    WIDEST_PACE,
    Backlog,
    Flows,
    Paces,
    draw_backlog,
    flows_by_age,
    flows_in_a_queue,
)
from bugcast.stats.forecast.closings import USUAL_HAZARD, hazard_signs, log_pace, pace_signs
from bugcast.stats.forecast.constants import learnt, predicted
from bugcast.stats.forecast.futures import Futures
from bugcast.stats.forecast.queue import Queue, fit_queue, queue_hazards
from bugcast.stats.model import Array


class OpenBugs:
    """Needs a stream whose closings are dated."""

    def __init__(self, stream: Stream, futures: Futures, mix: Mix) -> None:
        assert stream.failures
        assert stream.reports
        assert stream.project.closings
        self._stream, self._futures, self._mix = stream, futures, mix
        self._failures, self._reports = stream.failures, stream.reports
        self._project = stream.project.closings
        self._history = stream.reports.closing_history(stream.data.end)
        self._backlogs: dict[tuple[Subset, float], Backlog] = {}
        self._hazards_in_queue: dict[tuple[float, int], Array] = {}

    def backlog(self, subset: Subset = ALL, speed: float = 1, until: float = math.inf) -> Backlog:
        """The open bugs at each time of each future, if they were closed `speed` times as fast.

        The times reach at least to `until`, or to the last that the futures have.
        """
        count = self._times_until(until)
        if (subset, speed) not in self._backlogs or len(self._backlogs[subset, speed].times) < count:
            self._backlogs[subset, speed] = self._draw(subset, speed, self.ages(subset), count)
        return self._backlogs[subset, speed].first(count)

    def ages(self, subset: Subset) -> Array:
        """Of those that are open today. A blocker is among them even if it is no failure of this stream."""
        stream, failures = self._stream, self._failures
        if subset.only_blockers and (as_of := stream.as_of):
            ages = [(as_of - one.created) / timedelta(days=1) for one in stream.standings.blockers]
            return np.array(ages).clip(min=0)
        return np.asarray(stream.data.end - failures.arrivals[failures.are_open & failures.are_in(subset)])

    def signs(self, subset: Subset) -> dict[str, Array | float]:
        stream = self._stream
        kept, reports = (recency(one.arrivals, stream).sum() + 1 for one in (self._failures, self._reports))
        return {
            "one": 1,
            "release": stream.is_release,
            "rejected": math.log(reports / kept),
            **hazard_signs(self._history, self._project, subset),
            **pace_signs(self._history, self._project, subset),
        }

    @cached_property
    def queue(self) -> Queue:
        arrivals = self._failures.arrivals
        return fit_queue(self._stream.data.end - arrivals, self._failures.closings - arrivals)

    @cached_property
    def _arriving(self) -> Array:
        return np.diff(self._futures.totals_at(self._futures.times))

    def _times_until(self, time: float) -> int:
        times = self._futures.times
        return min(int(np.searchsorted(times, time, side="right")) + 1, len(times))

    def _queue_hazards(self, speed: float, count: int) -> Array:
        if (speed, count) not in self._hazards_in_queue:
            times, arriving = self._futures.times[:count], self._arriving[:, : count - 1]
            self._hazards_in_queue[speed, count] = queue_hazards(
                self.queue, times, self._stream.open_failures or 0, arriving, self._futures.luck, speed
            )
        return self._hazards_in_queue[speed, count]

    def _draw(self, subset: Subset, speed: float, ages: Array, count: int) -> Backlog:
        times = self._futures.times[:count]
        arriving = self._arriving[:, : count - 1] * self._mix.shares(subset)[:, None]
        flows = self._flows_by_age(subset, ages, arriving, speed)
        if len(queues := self.queue.futures):
            flows.take_over(
                queues, flows_in_a_queue(times, arriving[queues], self._queue_hazards(speed, count))
            )
        return draw_backlog(times, len(ages), flows, random_for(*subset.severities or (), "open"))

    def _flows_by_age(self, subset: Subset, ages: Array, arriving: Array, speed: float) -> Flows:
        futures, found = self._futures, predicted(learnt()["closings"], self.signs(subset))
        hazard = speed * USUAL_HAZARD * np.exp(found["hazard"])
        # Reports that will be rejected are open for a while too, though no count of failures has them.
        reports = (
            arriving * np.exp(found["gross"] + np.exp(found["new_spread"]) * futures.other_luck)[:, None]
        )
        correlation = math.tanh(found["busyness"])
        pace = log_pace(found, LUCKS).clip(-WIDEST_PACE, WIDEST_PACE)
        luck = correlation * futures.busyness() + math.sqrt(1 - correlation**2) * futures.luck
        paces = Paces(
            np.exp(pace),
            np.exp(found["new"] + found["new_luck"] * pace),
            np.searchsorted((LUCKS[1:] + LUCKS[:-1]) / 2, luck),
        )
        return flows_by_age(futures.times[: arriving.shape[1] + 1], ages, reports, hazard, paces)
