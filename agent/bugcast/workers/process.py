"""A process in which plugin code may hang or crash without harming the agent.

A new worker imports this module first, so it must not import numpy: BLAS reads its settings on import.
"""

import math
import multiprocessing
import os
import signal
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from threading import Event, Thread
from typing import Any, TypeVar

from bugcast.errors import describe
from bugcast.registry import installed

T = TypeVar("T")
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_CHECK_SECONDS = 0.1
"""While a worker waits for its process, it checks this often whether it should give up."""


class TaskError(Exception):
    """The task hung, raised or ended its process."""


class Worker:
    """Runs one task at a time, in a process that starts when it is first needed."""

    _connection: Connection

    def __init__(self, stop: Event) -> None:
        self._stop = stop
        self._process: BaseProcess | None = None

    def run(self, task: Callable[[], T], timeout: float) -> T:
        """Raises TaskError, CancelledError on `stop`, or another error if the task could not be started."""
        try:
            process = self._running_process()
            self._connection.send(task)
            self._receive()  # The time limit starts only once the task's modules have been imported.
        except (EOFError, ConnectionError):
            self.close()
            raise BrokenExecutor("its process had ended") from None
        try:
            answer: T | TaskError = self._receive(timeout)
        except (EOFError, OSError):
            self.close()
            raise TaskError(f"its process ended with code {process.exitcode}") from None
        if isinstance(answer, TaskError):
            raise answer
        return answer

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._connection.close()
            self._process = None

    def _running_process(self) -> BaseProcess:
        if self._process is not None and self._process.is_alive():
            return self._process
        self.close()
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        with theirs:  # Once our copy of its end is closed, the death of the process ends the pipe.
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
        self._process = process
        self._receive()  # Sending a large task before the process listens would block, even on `stop`.
        return process

    def _receive(self, timeout: float = math.inf) -> Any:
        """Giving up ends the process, so that a late answer is never taken for that of the next task."""
        deadline = time.monotonic() + timeout
        while not self._connection.poll(_CHECK_SECONDS):
            if self._stop.is_set():
                self.close()
                raise CancelledError
            if time.monotonic() > deadline:
                self.close()
                raise TaskError(f"no answer within {timeout:g} s")
        return self._connection.recv()


def _serve(connection: Connection) -> None:
    # Ctrl-C reaches the whole process group, and it is the parent that decides when this process ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    prepare_process()
    with suppress(EOFError, ConnectionError):  # The parent has gone.
        connection.send("ready")
        while True:
            task = connection.recv()
            connection.send("started")
            try:
                connection.send(task())
            except BaseException as error:  # A plugin may even call sys.exit.
                connection.send(TaskError(describe(error)))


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
