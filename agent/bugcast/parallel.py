"""Running many independent jobs, with a progress bar."""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from typing import TypeVar

from rich.console import Console
from rich.progress import track

from bugcast.daemon.worker import prepare_process
from bugcast.errors import InputError

T = TypeVar("T")


def run_all(jobs: Sequence[Callable[[], T]], workers: int | None, description: str) -> list[T]:
    """The results in the jobs' order. By default there is a worker for each core."""
    executor = _executor(min(workers or os.cpu_count() or 1, len(jobs)))
    console = Console(stderr=True)
    try:
        futures = [executor.submit(job) for job in jobs]
        done = as_completed(futures)
        for future in track(
            done, description, len(jobs), console=console, transient=True, disable=not console.is_terminal
        ):
            future.result()
        return [future.result() for future in futures]
    except BrokenExecutor:
        raise InputError("a worker process died; try the models one at a time, with --model") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _executor(workers: int) -> Executor:
    if workers <= 1:
        return ThreadPoolExecutor(1)
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), prepare_process)
