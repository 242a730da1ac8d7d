"""Running analyses in workers, and setting aside a model that hangs or crashes them."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from queue import LifoQueue
from threading import Event, Lock

from bugcast.daemon.analysis import Analysis, Settings, analyse
from bugcast.daemon.cluster import DaskWorker
from bugcast.daemon.worker import TaskError, Worker
from bugcast.issues.streams import Stream
from bugcast.stats.model import Estimate

SET_ASIDE_SECONDS = 3600
AnyWorker = Worker | DaskWorker

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    analysis: Analysis
    skipped: frozenset[str]
    """The models that were asked for, but are set aside."""
    seconds: float


class Fitter:
    """A queue of analyses, shared by all projects."""

    def __init__(
        self,
        workers: int,
        timeout: float,
        dask_scheduler: str | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._timeout = timeout
        self._clock = clock
        self._stop = Event()
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="fit")
        # The last one used is used next, so that a light load starts only one process.
        self._idle: LifoQueue[AnyWorker] = LifoQueue()
        for _ in range(workers):
            self._idle.put(DaskWorker(dask_scheduler, self._stop) if dask_scheduler else Worker(self._stop))
        self._lock = Lock()
        self._aside_until: dict[str, float] = {}
        self._failures: Counter[str] = Counter()

    def submit(self, stream: Stream, settings: Settings, earlier: Mapping[str, Estimate]) -> Future[Outcome]:
        return self._threads.submit(self._work, stream, settings, earlier)

    def set_aside(self) -> frozenset[str]:
        with self._lock:
            return frozenset(model for model, until in self._aside_until.items() if until > self._clock())

    def failures(self) -> dict[str, int]:
        """How often each model has failed, hung or crashed."""
        with self._lock:
            return dict(self._failures)

    def close(self) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
        while not self._idle.empty():
            self._idle.get().close()

    def _work(self, stream: Stream, settings: Settings, earlier: Mapping[str, Estimate]) -> Outcome:
        began = time.monotonic()
        worker = self._idle.get()
        try:
            try:
                analysis = self._attempt(worker, stream, settings, earlier)
            except (TaskError, BrokenExecutor) as error:
                log.warning("a fit did not finish (%s), so its models are tried one at a time", error)
                found = self._one_at_a_time(worker, stream, settings, earlier)
                analysis = self._attempt(worker, stream, settings, found)
        finally:
            self._idle.put(worker)
        for model, estimate in analysis.estimates.items():
            if estimate.status == "failed":
                level = logging.WARNING if self._count_failure(model) == 1 else logging.DEBUG
                log.log(level, "the model %s failed to fit: %s", model, estimate.reason)
        skipped = frozenset(settings.models).difference(analysis.estimates)
        return Outcome(analysis, skipped, time.monotonic() - began)

    def _attempt(
        self, worker: AnyWorker, stream: Stream, settings: Settings, earlier: Mapping[str, Estimate]
    ) -> Analysis:
        aside = self.set_aside()
        allowed = replace(settings, models=tuple(model for model in settings.models if model not in aside))
        return worker.run(partial(analyse, stream, allowed, earlier), self._timeout)

    def _one_at_a_time(
        self, worker: AnyWorker, stream: Stream, settings: Settings, earlier: Mapping[str, Estimate]
    ) -> dict[str, Estimate]:
        """Finds the guilty, if any are. The others' estimates make the next attempt a quick one."""
        found: dict[str, Estimate] = {}
        for model in settings.models:
            try:
                found |= self._attempt(worker, stream, replace(settings, models=(model,)), earlier).estimates
            except TaskError as error:
                log.error("the model %s is set aside for %d s: %s", model, SET_ASIDE_SECONDS, error)
                self._count_failure(model)
                with self._lock:
                    self._aside_until[model] = self._clock() + SET_ASIDE_SECONDS
        return found

    def _count_failure(self, model: str) -> int:
        with self._lock:
            self._failures[model] += 1
            return self._failures[model]
