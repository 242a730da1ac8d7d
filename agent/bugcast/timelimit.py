"""Calling plugin code that may never return.

A thread cannot be killed, so a late one is abandoned; it does not keep the process alive.
"""

from collections.abc import Callable, Sequence
from itertools import takewhile
from threading import Event, Thread
from time import monotonic
from typing import TypeVar

T = TypeVar("T")


def call_with_timeout(seconds: float, call: Callable[[], T]) -> T:
    """The result of `call`, or TimeoutError."""
    [outcome] = call_each(seconds, [call])
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def call_each(seconds: float, calls: Sequence[Callable[[], T]]) -> list[T | Exception]:
    """What each call returned or raised, or else a TimeoutError. Each has so many seconds.

    They share a thread until one is late, since a thread for each would cost a third as much as a fit.
    """
    outcomes: list[T | Exception] = []
    while len(outcomes) < len(calls):
        outcomes += _until_one_is_late(seconds, calls[len(outcomes) :])
    return outcomes


def _until_one_is_late(seconds: float, calls: Sequence[Callable[[], T]]) -> list[T | Exception]:
    ended: list[tuple[T | Exception, float]] = []
    abandoned, began = Event(), monotonic()

    def run() -> None:
        for call in takewhile(lambda _: not abandoned.is_set(), calls):
            ended.append((_outcome_of(call), monotonic()))

    thread = Thread(target=run, daemon=True)
    thread.start()
    while len(so_far := list(ended)) < len(calls):
        call_began = so_far[-1][1] if so_far else began
        left = call_began + seconds - monotonic()
        if left <= 0:
            abandoned.set()
            return [*(outcome for outcome, _ in so_far), TimeoutError(f"no answer within {seconds:g} s")]
        thread.join(left)
    return [outcome for outcome, _ in so_far]


def _outcome_of(call: Callable[[], T]) -> T | Exception:
    try:
        return call()
    except Exception as error:
        return error
    except BaseException as error:  # A plugin's sys.exit() must not end its host.
        return RuntimeError(f"tried to exit ({error!r})")
