import subprocess
import sys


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
