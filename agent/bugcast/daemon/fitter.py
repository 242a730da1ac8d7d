"""Running analyses in workers, and setting aside a model that hangs or crashes them."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from queue import LifoQueue
from threading import Event, Lock

from bugcast.analysis.outlook.settling import settled
from bugcast.analysis.verdict.settings import Settings
from bugcast.analysis.view.analyse import Analysis, analyse
from bugcast.analysis.view.progress import Earlier
from bugcast.issues.stream import Stream
from bugcast.stats.model import Estimate
from bugcast.workers.cluster import DaskWorker
from bugcast.workers.models import try_out, with_models
from bugcast.workers.process import TaskError, Worker

SET_ASIDE_SECONDS = 3600
AnyWorker = Worker | DaskWorker

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Task:
    """The arguments of `analyse`, in a form that can be sent to a worker."""

    stream: Stream
    settings: Settings
    models: tuple[str, ...]
    given: Mapping[str, float]
    earlier: Mapping[str, Estimate] = field(default_factory=dict)
    week_ago: Earlier | None = None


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

    def submit(self, task: Task) -> Future[Outcome]:
        return self._threads.submit(self._work, task)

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
        with ThreadPoolExecutor(max(self._idle.qsize(), 1)) as closing:  # Each takes a moment to notice.
            while not self._idle.empty():
                closing.submit(self._idle.get().close)

    def _work(self, task: Task) -> Outcome:
        began = time.monotonic()
        worker = self._idle.get()
        try:
            try:
                analysis = self._attempt(worker, task)
            except (TaskError, BrokenExecutor) as error:
                log.warning("a fit did not finish (%s), so its models are tried one at a time", error)
                self._set_aside_the_guilty(worker, task)
                analysis = self._attempt(worker, task)
        finally:
            self._idle.put(worker)
        for model, estimate in analysis.estimates.items():
            if estimate.status == "failed":
                level = logging.WARNING if self._count_failure(model) == 1 else logging.DEBUG
                log.log(level, "the model %s failed to fit: %s", model, estimate.reason)
        skipped = frozenset(task.models).difference(analysis.estimates)
        return Outcome(analysis, skipped, time.monotonic() - began)

    def _attempt(self, worker: AnyWorker, task: Task) -> Analysis:
        aside = self.set_aside()
        allowed = [model for model in task.models if model not in aside]
        job = partial(analyse, task.stream, task.settings, earlier=task.earlier, week_ago=task.week_ago)
        return worker.run(partial(with_models, job, allowed, task.given), self._timeout)

    def _set_aside_the_guilty(self, worker: AnyWorker, task: Task) -> None:
        """Only each model's own code is run, so a fault elsewhere in the analysis is blamed on none."""
        trial = partial(try_out, settled(task.stream).data)
        for model in (model for model in task.models if model not in self.set_aside()):
            try:
                worker.run(partial(with_models, trial, [model], task.given), self._timeout)
            except TaskError as error:
                log.error("the model %s is set aside for %d s: %s", model, SET_ASIDE_SECONDS, error)
                self._count_failure(model)
                with self._lock:
                    self._aside_until[model] = self._clock() + SET_ASIDE_SECONDS

    def _count_failure(self, model: str) -> int:
        with self._lock:
            self._failures[model] += 1
            return self._failures[model]
