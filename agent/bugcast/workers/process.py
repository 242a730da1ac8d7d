"""A process in which plugin code may hang or crash without harming the agent.

A new worker imports this module first, so it must not import numpy: BLAS reads its settings on import.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, wait
from threading import Event, Thread
from typing import TypeVar

from pebble import CONSTS, ProcessExpired, ProcessPool

from bugcast.errors import describe
from bugcast.registry import installed

T = TypeVar("T")
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# A pool looks for a late task or a dead process this often, which is much of an idle agent's cost.
CONSTS.sleep_unit = 0.4


class TaskError(Exception):
    """The task hung, raised or ended its process."""


class Worker:
    """Runs one task at a time, in a process that starts when it is first needed.

    Each has a pool to itself, because the death of an idle process breaks the whole of its pool.
    """

    def __init__(self, stop: Event) -> None:
        self._stop = stop
        self._pool: ProcessPool | None = None

    def run(self, task: Callable[[], T], timeout: float) -> T:
        """Raises TaskError, CancelledError on `stop`, or another error if the task could not be started."""
        if self._pool is None or not self._pool.active:
            self.close()
            self._pool = ProcessPool(
                1, initializer=prepare_process, context=multiprocessing.get_context("spawn")
            )
        future = self._pool.schedule(task, timeout=timeout)
        while not wait([future], 0.1).done:
            if self._stop.is_set():
                raise CancelledError
            # pebble may leave the tasks of a broken pool pending for ever.
            if not self._pool.active and not future.done():
                raise BrokenExecutor("its process had ended")
        error = future.exception()
        if error is None:
            return future.result()
        if not self._pool.active:
            raise error
        if isinstance(error, ProcessExpired):
            raise TaskError(f"its process ended with code {error.exitcode}")
        raise TaskError(
            f"no answer within {timeout:g} s" if isinstance(error, TimeoutError) else describe(error)
        )

    def close(self) -> None:
        if self._pool is not None:
            self._pool.stop()  # type: ignore[no-untyped-call]
            self._pool.join()
            self._pool = None


def prepare_process() -> None:
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    if hasattr(os, "nice"):
        os.nice(5)  # A scrape should not queue behind a fit.
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # A reload may be sent to the whole process group.
    Thread(target=_exit_with_parent, daemon=True).start()
    installed().select_models()  # Loaded now, so that no task's time limit covers it.


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
