"""A policy's limits on the failures that would follow if the release shipped today."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import special

from bugcast.analysis.outlook.escapes import Escapes
from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.phrases import counted, length_in_words, percent, within_or_over
from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.limit import LIKELY, Change, Holds, Limit, Requirement
from bugcast.issues.stream import Subset
from bugcast.stats.forecast.futures import expected_in_each

ALL_BUDGETS = "all budgets together"
_LONGEST_SUM = 300
"""Budgets that add up to more are slow to convolve, so their chances are multiplied instead."""
_LEAST_LOG_ROOM, _MOST_LOG_ROOM, _LOG_ROOM_TOLERANCE = -20.0, 10.0, 0.01


def budget_requirements(outlook: Outlook, policy: Policy) -> Iterator[Requirement]:
    escapes = outlook.escapes_today
    log_change = cache(lambda: escapes.later(outlook.futures, policy.horizon))

    def requirement(limit: Limit, passes: Callable[[float], bool]) -> Requirement:
        """`passes` says whether the limit would be met if the forecast rate were scaled by a factor."""
        log_room = cache(partial(_log_room, passes))

        def holds(_: Change) -> Holds:
            return log_change() <= log_room()

        return Requirement(limit, holds, bears=lambda rise: passes(rise**escapes.pull))

    length = partial(length_in_words, as_of=outlook.stream.as_of)
    when = f"come in the next {length(policy.horizon)}"
    if escapes.earlier_releases:
        when = f"escape in the {length(policy.horizon)} after shipping today"

    def budget(severity: str | None, most: int) -> Requirement:
        counts = escapes.within(policy.horizon, _subset(severity))
        noun, up_to = f"{severity or ''} failure".strip(), int(counts.quantile(policy.bar))
        text = f"Up to {counted(up_to, noun)} may {when}; the limit is {most:,}."
        chance = float(counts.at_most(most))
        limit = Limit(f"new {noun}s", up_to <= most, text, chance, policy.bar, "chance", up_to, most)

        def least_bound(days: float) -> int:
            lowest = log_change()[:, outlook.futures.times <= days].min(axis=1)
            return int(counts.thinned(math.exp(np.quantile(lowest, LIKELY))).quantile(policy.bar))

        found = requirement(limit, lambda scale: counts.thinned(scale).at_most(most) >= policy.bar)
        return replace(found, least_bound=least_bound)

    budgets = _budgets(policy)
    yield from (budget(severity, most) for severity, most in budgets.items())
    if len(budgets) > 1:
        together = partial(_chance_of_all, escapes, policy.horizon, budgets)
        chance = together(1)
        is_met = chance >= policy.bar
        text = f"Taken together, the budgets are {'safe enough' if is_met else 'too likely to break'}."
        yield requirement(
            Limit(ALL_BUDGETS, is_met, text, chance, policy.bar, "chance"),
            lambda scale: together(scale) >= policy.bar,
        )
    if (top := policy.max_intensity) is not None:
        rate = escapes.within(policy.horizon).mean / policy.horizon
        side = within_or_over(rate <= top)
        text = f"The expected rate is {rate:.3g} in {length(1)}, {side} the limit of {top:g}."
        yield requirement(
            Limit("the rate of failures", rate <= top, text, rate, top, "rate"),
            lambda scale: rate * scale <= top,
        )
    if (target := policy.min_reliability) is not None:
        reliability = partial(_chance_of_all, escapes, policy.mission, {None: 0})
        now = reliability(1)
        text = (
            f"The chance of no failure in {length(policy.mission)} is {percent(now)}, "
            f"{'which meets' if now >= target else 'below'} the {100 * target:.6g}% required."
        )
        yield requirement(
            Limit("reliability", now >= target, text, now, target, "chance"),
            lambda scale: reliability(scale) >= target,
        )


def chance_of_budgets(outlook: Outlook, policy: Policy) -> float | None:
    """The chance that every budget holds, or None if there is no budget."""
    budgets = _budgets(policy)
    return _chance_of_all(outlook.escapes_today, policy.horizon, budgets, 1) if budgets else None


def _budgets(policy: Policy) -> dict[str | None, int]:
    """By severity, with None for all failures."""
    overall: dict[str | None, int] = {} if policy.max_failures is None else {None: policy.max_failures}
    return overall | dict(policy.max_by_severity.items())


def _subset(severity: str | None) -> Subset:
    return Subset.of(None if severity is None else [severity])


def _chance_of_all(escapes: Escapes, length: float, budgets: Mapping[str | None, int], scale: float) -> float:
    alone = [
        float(escapes.within(length, _subset(name)).thinned(scale).at_most(most))
        for name, most in budgets.items()
    ]
    if len(alone) == 1:
        return alone[0]
    # The futures are too few to reach far into a tail, so the exact single chances bound theirs.
    return float(np.clip(_joint_chance(escapes, length, budgets, scale), math.prod(alone), min(alone)))


def _joint_chance(escapes: Escapes, length: float, budgets: Mapping[str | None, int], scale: float) -> float:
    """Within one future, the failures of each severity are Poisson, and independent of the others."""
    expected = scale * expected_in_each(escapes.within(length))[:, None]
    means = {
        name: expected * escapes.mix.shares(Subset.of([name]))[:, None]
        for name in budgets
        if name is not None
    }
    overall = budgets.get(None)
    if overall is None or sum(min(budgets[name], overall) for name in means) > _LONGEST_SUM:
        chances = [special.pdtr(most, means.get(name or "", expected)) for name, most in budgets.items()]
        return float(np.prod(chances, axis=0).mean())
    # These are the chances that the severities keep their budgets and add up to each count.
    sums = np.ones((len(expected), 1))
    for name, mean in means.items():
        exactly = np.diff(special.pdtr(np.arange(min(budgets[name], overall) + 1), mean), prepend=0)
        width = sums.shape[1] + exactly.shape[1] - 1
        sums = np.fft.irfft(np.fft.rfft(sums, width) * np.fft.rfft(exactly, width), width)[:, : overall + 1]
    others = np.maximum(expected - sum(means.values()), 0)
    return float((sums * special.pdtr(overall - np.arange(sums.shape[1]), others)).sum(axis=1).mean())


def _log_room(passes: Callable[[float], bool]) -> float:
    """The log of the largest factor on the rate at which a limit is still met."""
    low, high = (0.0, _MOST_LOG_ROOM) if passes(1) else (_LEAST_LOG_ROOM, -1e-9)
    while high - low > _LOG_ROOM_TOLERANCE:
        middle = (low + high) / 2
        low, high = (middle, high) if passes(math.exp(middle)) else (low, middle)
    return low
