import subprocess
import sys

import pytest


def test_a_task_that_is_sent_just_after_its_process_died_is_not_waited_for():
    """It has an interpreter of its own, since multiprocessing keeps a helper process until that ends."""
    script = """if True:
        import os, signal
        from concurrent.futures import BrokenExecutor
        from contextlib import closing, suppress
        from threading import Event
        from bugcast.workers.process import TaskError, Worker

        with closing(Worker(Event())) as worker:
            first = worker.run(os.getpid, 30)
            os.kill(first, signal.SIGKILL)
            with suppress(BrokenExecutor, TaskError):  # The fitter tries again after either.
                worker.run(os.getpid, 30)
            print(worker.run(os.getpid, 30) != first)
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert result.stdout == "True\n", result.stderr


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ("partial(time.sleep, 600)", "no answer within 0.2 s"),
        ("partial(os._exit, 3)", "its process ended with code 3"),
        ("partial(divmod, 1, 0)", "ZeroDivisionError"),
        ("partial(sys.exit, 3)", "SystemExit"),
        ("threading.Lock", "cannot pickle"),
    ],
)
def test_a_task_that_fails_says_why_and_spoils_no_other(task, message):
    """The limit is shorter than the start of a process, which it must not cover."""
    script = f"""if True:
        import os, sys, threading, time
        from contextlib import closing
        from functools import partial
        from bugcast.workers.process import TaskError, Worker

        with closing(Worker(threading.Event())) as worker:
            try:
                worker.run({task}, 0.2)
            except TaskError as error:
                print(error)
            print(worker.run(partial(abs, -7), 30))
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert message in result.stdout, result.stderr
    assert result.stdout.endswith("\n7\n"), result.stderr


def test_a_task_is_cancelled_on_stop():
    script = """if True:
        import threading, time
        from concurrent.futures import CancelledError
        from contextlib import closing
        from functools import partial
        from bugcast.workers.process import Worker

        stop = threading.Event()
        with closing(Worker(stop)) as worker:
            worker.run(time.time, 30)
            stop.set()
            try:
                worker.run(partial(time.sleep, 600), 600)
            except CancelledError:
                print("cancelled")
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert result.stdout == "cancelled\n", result.stderr


def test_a_fault_outside_the_models_sets_none_aside():
    script = """if True:
        from contextlib import closing
        from bugcast import FailureTimes
        from bugcast.analysis.policy import Policy
        from bugcast.analysis.verdict.settings import Settings
        from bugcast.daemon.fitter import Fitter, Task
        from bugcast.issues.stream import Stream

        stream, broken = Stream(FailureTimes([day**1.5 for day in range(30)])), Settings(Policy(horizon=None))
        with closing(Fitter(workers=1, timeout=60)) as fitter:
            failure = fitter.submit(Task(stream, broken, ("goel-okumoto", "weibull"), {})).exception()
            print(type(failure).__name__, sorted(fitter.set_aside()))
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert result.stdout == "TaskError []\n", result.stderr
