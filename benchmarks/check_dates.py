"""How ready dates fare on real releases. learn_outlook.py runs it with each project left out of the learning.

A release is asked, in the week of its 20th failure, when it will keep a budget of half its last four weeks'
failures. It is then asked for its verdict every three weeks, for up to two years.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np
from cases import observed_until, releases_of, selection_of, spread
from common import print_table

from bugcast.analysis.outlook.outlook import Outlook, look_ahead
from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.judge import judge
from bugcast.issues.stream import Stream
from bugcast.registry import installed

LEVELS, STEP, LONGEST = np.array([0.05, 0.5, 0.95]), 21, 735
MODELS = ("goel-okumoto", "delayed-s", "weibull", "truncated-logistic", "log-logistic", "musa-okumoto")
"""A few quick ones stand in for all, since thousands of verdicts are needed."""


@dataclass(frozen=True)
class Wait:
    promised: np.ndarray
    took: float
    broke_budget: bool


def releases(path: Path, end=None) -> Iterator[tuple[Stream, int, Callable[[int], Stream]]]:
    """Each release as it turned out, the day on which it is first asked, and how it was on any day."""
    issues, found = selection_of(path, end or observed_until(path)), []
    for whole in releases_of(issues):
        if whole.data.failures >= 20:
            day = 7 * max(int(whole.data.times[19] // 7) + 1, 8)
            found += [(whole, day)] * (day + LONGEST + 28 < whole.data.end)
    for whole, day in spread(found, 12):

        @cache
        def then(day: int, whole: Stream = whole) -> Stream:
            moment = whole.data.origin + timedelta(days=day)
            return issues.at(moment).stream(whole.release)

        yield whole, day, then


def wait_of(whole: Stream, day: int, outlook_on: Callable[[int], Outlook]) -> Wait | None:
    policy = Policy(28, max_failures=max(3, whole.reported(day - 28, day) // 2))
    first = judge(outlook_on(day), policy)
    if first.verdict != "not ready":
        return None
    for later in range(day + STEP, day + LONGEST + 1, STEP):
        outlook = outlook_on(later)
        could_be = outlook.reported(28).at_most(policy.max_failures) >= policy.bar
        if could_be and judge(outlook, policy).verdict == "ready":
            broke = whole.reported(later, later + 28) > policy.max_failures
            return Wait(first.days_to_ready(LEVELS), later - day, broke)
    return Wait(first.days_to_ready(LEVELS), math.inf, False)


def waits_in(path: Path, end=None) -> list[Wait]:
    models = installed().select_models(MODELS)
    found = (
        wait_of(whole, day, cache(lambda day, then=then: look_ahead(then(day), models)))
        for whole, day, then in releases(path, end)
    )
    return [wait for wait in found if wait]


def row_of(waits: Sequence[Wait]) -> tuple:
    promised, took, broke = map(np.array, zip(*(vars(wait).values() for wait in waits), strict=True))
    said, waited = (np.log(np.clip(days, STEP, LONGEST)) for days in (promised, took))
    held = (promised[:, 0] <= took) & (np.minimum(took - STEP, LONGEST) <= promised[:, 2])

    def score(quantiles: np.ndarray) -> float:
        errors = waited[:, None] - quantiles
        return float(2 * np.mean(errors * (LEVELS - (errors < 0))))

    came = np.isfinite(took)
    shares = held.mean(), np.isfinite(promised[came, 1]).mean(), broke[came].mean()
    return len(took), *(f"{share:.0%}" for share in shares), score(said), score(np.quantile(waited, LEVELS))


def print_waits(groups: dict[str, list[Wait]]) -> None:
    headers = [
        "",
        "releases",
        "interval held",
        "given a date",
        "broke the budget",
        "score",
        "one answer for all",
    ]
    print_table(headers, [(name, *row_of(waits)) for name, waits in groups.items()])
