import os
import signal
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress
from threading import Event, Timer

from bugcast.workers.process import TaskError, Worker


def test_a_task_that_is_sent_just_after_its_process_died_is_not_waited_for():
    stop = Event()
    watchdog = Timer(60, stop.set)
    watchdog.start()
    try:
        with closing(Worker(stop)) as worker:
            first = worker.run(os.getpid, 30)
            os.kill(first, signal.SIGKILL)
            with suppress(BrokenExecutor, TaskError):  # The fitter tries again after either.
                worker.run(os.getpid, 30)
            assert worker.run(os.getpid, 30) != first
    finally:
        watchdog.cancel()
