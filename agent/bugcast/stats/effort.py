"""Planning test effort, under any fit whose model uses covariates."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from bugcast.errors import InputError
from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.fit import Fit
from bugcast.stats.model import Array

MOST_COVARIATES = 8
"""There are 2 to this power subsets to fit."""
MOST_INTERVALS = 10_000


@dataclass(frozen=True)
class Allocation:
    """The effort for the next interval, by activity, the faults that it is expected to find, and its cost."""

    effort: Mapping[str, float]
    faults: float
    cost: float


def subsets_of(data: FailureData) -> Iterator[FailureCounts]:
    """The data with each subset of its covariates, from none to all."""
    if not isinstance(data, FailureCounts) or not data.covariates:
        raise InputError("the data has no covariates; give counts for each interval, with columns of effort")
    if len(data.covariates) > MOST_COVARIATES:
        raise InputError(
            f"there are {len(data.covariates)} covariates; choose at most {MOST_COVARIATES} of them"
        )
    for size in range(len(data.covariates) + 1):
        yield from map(data.with_covariates, combinations(data.covariates, size))


def predict(fit: Fit, effort: Mapping[str, ArrayLike], intervals: int | None = None) -> Array:
    """The failures expected in each of the next intervals.

    `effort` has a number or a list for each of the fit's covariates. A plan that is shorter than `intervals`
    repeats its last value, and by default the intervals are as many as the longest plan has.
    """
    data = _counts_of(fit).planning(effort)
    longest = max(map(len, data.planned.values()), default=1)
    count = longest if intervals is None else intervals
    if not isinstance(count, int) or not 1 <= count <= MOST_INTERVALS:
        raise InputError(f"intervals is {count!r}; it must be a whole number from 1 to {MOST_INTERVALS:,}")
    if count < longest:
        raise InputError(f"the plan has {longest} intervals, which is more than the {count} to predict")
    for name, planned in data.planned.items():
        if planned.min() < 0 <= data.covariates[name].min():
            raise InputError(f"the plan gives {name} {planned.min():g}, but it is never negative in the data")
    length = data.end - (data.ends[-2] if len(data.ends) > 1 else 0)
    return np.asarray(np.diff(replace(fit, data=data).mean(data.end + length * np.arange(count + 1))))


def allocate(
    fit: Fit,
    budget: float | None = None,
    faults: float | None = None,
    costs: Mapping[str, float] | None = None,
) -> Allocation:
    """The next interval's effort that finds most for a `budget`, or finds so many `faults` most cheaply.

    A unit of an activity costs 1, unless `costs` says otherwise. The answer puts all into one activity,
    which is best where the faults found rise with one weighted sum of the efforts.
    """
    names = list(_counts_of(fit).covariates)
    if (budget is None) == (faults is None):
        raise InputError("give either a budget of effort, or the number of faults to find")
    if not names:
        raise InputError(f"the effort cannot be shared out for {fit.model.id}: it has no covariates")
    prices = _prices(names, costs)
    _require_positive({"the budget": budget, "faults": faults})
    _require_positive({f"the cost of {name}": price for name, price in prices.items()})

    def spending(amount: float, name: str) -> Allocation:
        effort = dict.fromkeys(names, 0.0) | {name: amount / prices[name]}
        return Allocation(effort, float(predict(fit, effort)[0]), float(amount))

    idle = spending(0, names[0])
    if budget is not None:
        return max([idle, *(spending(budget, name) for name in names)], key=lambda one: one.faults)
    assert faults is not None
    if idle.faults >= faults:
        return idle

    def cheapest(name: str) -> float:
        low, high = -100.0, 100.0  # The logs of amounts.
        if not spending(math.exp(high), name).faults >= faults:
            return math.inf
        while high - low > 1e-10:
            middle = (low + high) / 2
            low, high = (low, middle) if spending(math.exp(middle), name).faults >= faults else (middle, high)
        return math.exp(high)

    amount, best = min((cheapest(name), name) for name in names)
    if amount == math.inf:
        left = fit.remaining_faults
        cause = "no activity raises the faults found"
        if left is not None and faults >= left:
            cause = f"only {left:.4g} are expected to remain"
        raise InputError(f"no effort finds {faults:g} faults, since {cause}")
    return spending(amount, best)


def _prices(names: list[str], costs: Mapping[str, float] | None) -> dict[str, float]:
    prices = dict.fromkeys(names, 1.0)
    if costs is None:
        return prices
    if not hasattr(costs, "items"):
        raise InputError(f'costs must map activities to the cost of a unit, as in {{"{names[0]}": 50}}')
    for name, price in costs.items():
        if name not in prices:
            raise InputError(f"there is a cost for {name!r}, but the fit's covariates are {', '.join(names)}")
        prices[name] = price
    return prices


def _require_positive(given: Mapping[str, object]) -> None:
    for name, value in given.items():
        if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
            raise InputError(f"{name} is {value!r}; it must be a positive number")


def _counts_of(fit: Fit) -> FailureCounts:
    if not isinstance(fit, Fit):
        raise InputError(f"give what bugcast.fit returned, not {type(fit).__name__}")
    if not fit.model.uses_covariates or not isinstance(fit.data, FailureCounts):
        raise InputError(
            f"{fit.model.id} takes no account of effort here; fit counts with, say, effort-geometric"
        )
    if fit.whole is not None:
        raise InputError("plan from a fit of all the data, without train")
    return fit.data
