"""Holding ready dates that were given against the verdicts that followed."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Promise:
    """What was said of a stream at one time."""

    time: float
    is_ready: bool
    wait: tuple[float, float] | None
    """The 90% interval of the time until it would be ready."""
    broke_budget: bool | None = None
    """Whether the horizon after it had more failures than the budget, once that is known."""


@dataclass(frozen=True)
class DateRecord:
    scored: int = 0
    """Ready dates whose outcome is known."""
    inside: int = 0
    """Those whose 90% interval held the first verdict of ready, as closely as it is known."""
    first_yeses: int = 0
    broke_budget: int = 0


def record_of(*histories: Sequence[Promise]) -> DateRecord:
    """Each history is one stream's, under one policy and in order of time."""
    outcomes, breaks = [], []
    for history in histories:
        for at, promise in enumerate(history):
            if not promise.is_ready and promise.wait:
                outcomes.append(_held(*promise.wait, history[at:]))
        first_yes = next((promise for promise in history if promise.is_ready), None)
        if first_yes and first_yes.broke_budget is not None:
            breaks.append(first_yes.broke_budget)
    known = [one for one in outcomes if one is not None]
    return DateRecord(len(known), sum(known), len(breaks), breaks.count(True))


def _held(low: float, high: float, since: Sequence[Promise]) -> bool | None:
    """Whether the wait for ready was from `low` to `high`, or None while that is still open.

    The wait is known only to have ended between the last no and the first yes.
    """
    last_no = 0.0
    for later in since:
        waited = later.time - since[0].time
        if later.is_ready:
            return bool(low <= waited and last_no <= high)
        last_no = waited
    return False if last_no > high else None
