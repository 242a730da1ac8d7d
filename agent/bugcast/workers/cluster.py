"""Running tasks on a Dask cluster."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import CancelledError
from threading import Event, local
from typing import Any, TypeVar

from bugcast.errors import InputError, describe
from bugcast.workers.process import TaskError, Worker

T = TypeVar("T")
_on_dask_worker = local()


def require_dask() -> None:
    from importlib.util import find_spec

    if find_spec("distributed") is None:
        raise InputError("Dask is not installed; in bugcast's folder, run: pip install '.[dask]'")


def connect(address: str) -> Any:
    require_dask()
    from distributed import Client

    client: Any = Client
    try:
        return client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler: {describe(error)}") from None


class DaskWorker:
    """As `Worker`, but wherever the scheduler chooses. It reruns a task whose machine is lost."""

    def __init__(self, address: str, stop: Event) -> None:
        self._address, self._stop = address, stop
        self._client: Any = None

    def run(self, task: Callable[[], T], timeout: float) -> T:
        if self._client is None or self._client.status != "running":
            self.close()
            self._client = connect(self._address)
        future = self._client.submit(_isolated, task, timeout, pure=False)
        while not future.done():
            if self._stop.wait(0.02):
                raise CancelledError
        try:
            result: T = future.result(timeout=60)
        except TaskError:
            raise
        except (Exception, CancelledError) as error:
            self.close()
            raise ConnectionError(f"the Dask cluster failed: {describe(error)}") from None
        return result

    def close(self) -> None:
        if self._client is not None:
            self._client.close(timeout=2)
            self._client = None


def _isolated(task: Callable[[], T], timeout: float) -> T:
    """Dask cannot stop a task that hangs, so each of its threads keeps a process that can be killed."""
    if not hasattr(_on_dask_worker, "worker"):
        # Dask's process is a daemon, which may start no children. Ours exit with it, so the ban is lifted.
        multiprocessing.current_process().daemon = False
        _on_dask_worker.worker = Worker(Event())
    worker: Worker = _on_dask_worker.worker
    return worker.run(task, timeout)
