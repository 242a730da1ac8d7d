"""Reading pages from plugin code that may raise, exit or never return."""

import threading
import time
from collections.abc import Callable, Generator, Iterable
from queue import Empty, SimpleQueue

from bugcast.errors import SourceError
from bugcast.sources.contract import Page
from bugcast.sources.validate import checked

PAGE_TIMEOUT = 600
MAX_ABANDONED = 3
"""A thread cannot be killed. With this many stuck in one source, it is not called until one returns."""

_STOP_CHECK_SECONDS = 0.05


def guarded_pages(
    fetch: Callable[[], Iterable[Page]], *, name: str, stop: threading.Event, page_timeout: float
) -> Generator[Page, None, None]:
    """The checked pages of `fetch`, each asked for once the last is dealt with. Ends early on `stop`.

    Unlike `call_with_timeout`, one thread runs the whole of `fetch`, since what a plugin holds between
    pages (a database connection, say) may be tied to its thread.
    """
    abandoned = f"{name} (abandoned)"
    if sum(thread.name == abandoned for thread in threading.enumerate()) >= MAX_ABANDONED:
        raise SourceError(f"{MAX_ABANDONED} earlier calls to the source have still not returned")
    outcomes: SimpleQueue[Page | Exception | None] = SimpleQueue()
    go_on: SimpleQueue[bool] = SimpleQueue()

    def produce() -> None:
        try:
            for page in fetch():
                outcomes.put(checked(page))
                if not go_on.get():
                    return
            outcomes.put(None)
        except Exception as error:
            outcomes.put(error)
        except BaseException as error:
            outcomes.put(SourceError(f"the source tried to exit ({error!r})"))

    thread = threading.Thread(target=produce, name=name, daemon=True)
    thread.start()
    try:
        while (outcome := _next(outcomes, stop, page_timeout)) is not None:
            if isinstance(outcome, Exception):
                raise outcome
            yield outcome
            go_on.put(not stop.is_set())
    finally:
        go_on.put(False)
        thread.name = abandoned


def _next(
    outcomes: SimpleQueue[Page | Exception | None], stop: threading.Event, seconds: float
) -> Page | Exception | None:
    deadline = time.monotonic() + seconds
    while not stop.is_set():
        try:
            return outcomes.get(timeout=_STOP_CHECK_SECONDS)
        except Empty:
            if time.monotonic() > deadline:
                return SourceError(f"the source gave no answer within {seconds:g} s")
    return None
