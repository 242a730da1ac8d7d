"""A policy, held against an outlook."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from bugcast.analysis.interval import LEVELS, Interval
from bugcast.analysis.outlook import Outlook
from bugcast.analysis.policy import BLOCKERS, FEWEST_FAILURES, Policy
from bugcast.analysis.severities import is_in_use, not_in_use
from bugcast.analysis.signals import Signals
from bugcast.issues.stream import Stream
from bugcast.issues.words import fold
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.ensemble import Ensemble

MARGIN = 1.3
"""Budgets are checked at this multiple of the forecast rate. Whoever asks until the answer is yes stops on a
lucky dip: without it, one in seven first calls at 90% broke its budget in simulation.
"""
Verdict = Literal["ready", "not ready", "unknown"]
_OUT_OF_SIGHT = Interval[float | None](None, None, None)
_WAITS = np.append(0, np.geomspace(0.003, 10, 120))
"""In lengths of the data. A date further off than the last is out of sight."""


@dataclass(frozen=True)
class Limit:
    is_met: bool | None
    """None if it cannot be told."""
    text: str


@dataclass(frozen=True)
class Readiness:
    limits: tuple[Limit, ...]
    probability: float | None = None
    """That the failure budgets hold, with the margin."""
    ready_in: Interval[float | None] = _OUT_OF_SIGHT
    """The time until the forecast meets the policy. None is out of sight."""
    is_stale: bool = False

    @property
    def verdict(self) -> Verdict:
        outcomes = {limit.is_met for limit in self.limits}
        return "not ready" if False in outcomes else "unknown" if None in outcomes else "ready"

    @property
    def reasons(self) -> tuple[str, ...]:
        """Each limit in words, with those that are met last."""
        return tuple(limit.text for limit in sorted(self.limits, key=lambda limit: bool(limit.is_met)))


def judge(outlook: Outlook, policy: Policy, signals: Signals | None = None) -> Readiness:
    stream, ensemble = outlook.stream, outlook.ensemble
    blockers = list(_open_blockers(stream, policy))
    if (failures := stream.data.failures) < FEWEST_FAILURES:
        too_few = f"Too little data: {failures} of the {FEWEST_FAILURES} failures needed."
        return Readiness((*blockers, Limit(None, too_few)))
    if not ensemble.fits:
        return Readiness((*blockers, Limit(None, "No model could be fitted.")))
    seen = stream.severities_in_use
    if strange := [name for name in policy.max_by_severity if not is_in_use(name, seen)]:
        return Readiness((*blockers, Limit(None, not_in_use(strange[0], seen))))
    if signals and signals.is_regression:
        regression = Limit(False, "A regression is under way, so the forecast cannot be trusted.")
        return Readiness((regression, *blockers))
    counts, mission = outlook.arrivals(policy.horizon), outlook.arrivals(policy.mission)

    def checks(factor: float) -> list[Limit]:
        return list(_by_forecast(stream, policy, counts.thinned(factor), mission.thinned(factor)))

    today = checks(1)
    # How far the rate must fall for the forecast to meet the policy.
    low, high = (0.0, 0.0) if all(check.is_met for check in today) else (-20.0, 0.0)
    while high - low > 0.01:
        middle = (low + high) / 2
        low, high = (
            (middle, high) if all(check.is_met for check in checks(math.exp(middle))) else (low, middle)
        )
    return Readiness(
        (*today, *blockers),
        _probability(stream, policy, counts),
        _ready_in(ensemble, policy.horizon, counts, low) if low else Interval(0.0, 0.0, 0.0),
    )


def _open_blockers(stream: Stream, policy: Policy) -> Iterator[Limit]:
    if (limit := policy.max_open_blockers) is None:
        return
    seen = stream.severities_in_use
    strange = [name for name in policy.blockers if not is_in_use(name, seen)]
    if stream.open_failures is None or (stream.open_failures and not any(stream.severities)):
        yield Limit(None, "The policy limits open blockers, but the data does not say which those are.")
    elif stream.open_failures and strange and (policy.blockers != BLOCKERS or len(strange) == len(BLOCKERS)):
        yield Limit(None, not_in_use(strange[0], seen))
    else:
        count = sum(stream.open_severities.get(name, 0) for name in set(map(fold, policy.blockers)))
        yield Limit(
            count <= limit, f"Open blockers: {count}, {_within(count <= limit)} the limit of {limit}."
        )


def _by_forecast(stream: Stream, policy: Policy, counts: Counts, mission: Counts) -> Iterator[Limit]:
    def span(length: float) -> str:
        return f"{length:g} {'day' if stream.data.origin else 'time unit'}{'s' * (length != 1)}"

    if (probability := _probability(stream, policy, counts)) is not None:
        limits = {"": policy.max_failures, **policy.max_by_severity}
        budget = " and ".join(
            f"{limit} {name}".strip() for name, limit in limits.items() if limit is not None
        )
        passed = probability >= policy.confidence
        yield Limit(
            passed,
            f"The chance of at most {budget} failures in the next {span(policy.horizon)} is "
            f"{_percent(probability)}, {_meets(passed)} the {_percent(policy.confidence)} required.",
        )
    if (limit := policy.max_intensity) is not None:
        rate = counts.mean / policy.horizon
        yield Limit(
            rate <= limit,
            f"The expected rate is {rate:.3g} in {span(1)}, {_within(rate <= limit)} the limit of {limit:g}.",
        )
    if (target := policy.min_reliability) is not None:
        reliability = float(mission.at_most(0))
        yield Limit(
            reliability >= target,
            f"The chance of no failure in {span(policy.mission)} is {_percent(reliability)}, "
            f"{_meets(reliability >= target)} the {_percent(target)} required.",
        )


def _probability(stream: Stream, policy: Policy, counts: Counts) -> float | None:
    """That every budget holds. They rise and fall together, so the product errs on the safe side."""
    counts = counts.thinned(MARGIN)
    chances = [] if policy.max_failures is None else [counts.at_most(policy.max_failures)]
    for severity, limit in policy.max_by_severity.items():
        # The severity's share is itself uncertain: a beta variable, from Jeffreys's prior.
        seen, out_of = stream.severities.get(fold(severity), 0) + 0.5, stream.data.failures + 1
        chances.append(counts.thinned(seen / out_of, (out_of - seen) / seen / (out_of + 1)).at_most(limit))
    return float(np.prod(chances)) if chances else None


def _ready_in(ensemble: Ensemble, horizon: float, counts: Counts, log_fall: float) -> Interval[float | None]:
    """When the rate will have fallen that far, over the models and over the doubt about its level and
    pace.
    """
    waits = _WAITS * ensemble.data.end
    windows = np.log(ensemble.expected(waits, horizon) + 1e-300)
    doubt = math.sqrt(counts.shares @ np.log1p(1 / counts.sizes))
    nodes = special.ndtri(np.linspace(0.02, 0.98, 25))
    needed = (log_fall + doubt * nodes) * np.exp(doubt * nodes[:, None])
    reached = (windows - windows[:, :1])[:, None, :] <= needed.reshape(-1, 1)
    chance = ensemble.weights @ np.maximum.accumulate(reached, axis=2).mean(axis=1)
    return Interval(
        *(float(waits[at]) if at < len(waits) else None for at in np.searchsorted(chance, LEVELS))
    )


def _percent(probability: float) -> str:
    """Rounded down, so that a near miss does not look like a pass."""
    return f"{math.floor(1000 * probability + 1e-9) / 10:g}%" if probability < 0.9995 else "over 99.9%"


def _meets(passed: bool) -> str:
    return "which meets" if passed else "below"


def _within(passed: bool) -> str:
    return "within" if passed else "over"
