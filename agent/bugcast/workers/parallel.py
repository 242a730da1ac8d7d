"""Running many independent jobs, with a progress bar."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import TypeVar

from rich.console import Console
from rich.progress import track

from bugcast.errors import InputError
from bugcast.workers.cluster import connect
from bugcast.workers.process import prepare_process

T = TypeVar("T")


def run_jobs(
    jobs: Sequence[Callable[[], T]],
    description: str,
    workers: int | None = None,
    dask_scheduler: str | None = None,
) -> list[T]:
    """The results in the jobs' order. By default there is a worker for each core."""
    console = Console(stderr=True)
    with _executor(min(workers or os.cpu_count() or 1, len(jobs)), dask_scheduler) as executor:
        futures = [executor.submit(job) for job in jobs]
        try:
            done, is_hidden = as_completed(futures), not console.is_terminal
            for future in track(
                done, description, len(jobs), console=console, transient=True, disable=is_hidden
            ):
                future.result()
            return [future.result() for future in futures]
        except BrokenExecutor:
            raise InputError("a worker process died; try the models one at a time, with --model") from None
        finally:
            for future in futures:
                future.cancel()


@contextmanager
def _executor(workers: int, dask_scheduler: str | None) -> Iterator[Executor]:
    if dask_scheduler:
        with connect(dask_scheduler) as client, client.get_executor(pure=False) as cluster:
            yield cluster
    elif workers <= 1:
        with ThreadPoolExecutor(1) as thread:
            yield thread
    else:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), prepare_process) as processes:
            yield processes
