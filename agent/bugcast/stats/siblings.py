"""What the rest of a project says about one of its releases."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
HALF_LIVES = 1.75 * 2.0 ** np.arange(9)
"""In days. Rates are kept at these, so that they take little room whatever the project's size."""
_TURNOVER_DAYS = 56


@dataclass(frozen=True)
class Siblings:
    """Rates are failures a day, averaged with each of the half-lives."""

    project_rates: Array
    newer_rates: Array
    """Of the releases whose first failure came after a quarter of this one's."""
    later_rates: Array
    """Of the releases whose median failure came after this one's."""
    higher_rates: Array
    """Of the releases with a higher version number."""
    lower_rates: Array
    turnover: float
    """How the project's releases have lately gone on: failures in eight weeks, over the rate before them."""


def siblings_of(releases: Mapping[str, Array], project: Array) -> dict[str, Siblings]:
    """Each array holds failures' ages in days, oldest first. A project of one release has no entry."""
    ages = {name: values for name, values in releases.items() if len(values)}
    if len(ages) < 2:
        return {}
    rates = np.array([_rates(values) for values in ages.values()])
    first, quarter, median = np.array(
        [values[[0, len(values) // 4, len(values) // 2]] for values in ages.values()]
    ).T
    newer, later = _sum_below(rates, first, quarter), _sum_below(rates, median, median)
    versions = [tuple(int(part) for part in re.findall(r"\d{1,18}", name)) for name in ages]
    ranks = {version: rank for rank, version in enumerate(sorted(set(versions)))}
    rank = np.array([ranks[version] for version in versions], dtype=float)
    numbered = np.array([[bool(version)] for version in versions])
    higher, lower = (numbered * _sum_below(numbered * rates, order, order) for order in (-rank, rank))
    overall = _rates(project) / -np.expm1(-np.log(2) * max(project[0], 1) / HALF_LIVES)
    came, expected = np.sum([_going_on(values) for values in ages.values()], axis=0)
    turnover = float((came + 7) / (expected + 10))  # With no history, it is the usual 0.7.
    return {
        name: Siblings(overall, newer[at], later[at], higher[at], lower[at], turnover)
        for at, name in enumerate(ages)
    }


def _rates(ages: Array) -> Array:
    rates: Array = (
        np.array([np.exp2(-ages / half_life).sum() for half_life in HALF_LIVES]) * np.log(2) / HALF_LIVES
    )
    return rates


def _sum_below(rates: Array, keys: Array, limits: Array) -> Array:
    """For each limit, the total rate of the releases whose key is less."""
    order = np.argsort(keys, kind="stable")
    sums = np.vstack([np.zeros(len(HALF_LIVES)), np.cumsum(rates[order], axis=0)])
    return np.asarray(sums[np.searchsorted(keys[order], limits)])


def _going_on(ages: Array) -> tuple[float, float]:
    """Over the last eight periods, recent ones counting most: failures that came, and that the rate
    implied.
    """
    came = expected = 0.0
    for back in range(1, 9):
        then = ages - back * _TURNOVER_DAYS
        before = then[then > 0]
        if len(before) < 10:
            break
        decay = 2 * np.log(2) / _TURNOVER_DAYS
        rate = decay * np.exp(-decay * before).sum() / -np.expm1(-decay * before[0])
        expected += 0.85**back * rate * _TURNOVER_DAYS
        came += 0.85**back * np.count_nonzero((then <= 0) & (then > -_TURNOVER_DAYS))
    return came, expected
