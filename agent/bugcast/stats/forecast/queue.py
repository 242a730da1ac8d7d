"""A team that works through all its bugs at a steady pace, as a queue with so many servers. Times are days.

Most teams leave old bugs behind instead, and closings.py describes those.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bugcast.stats.forecast import by_hand
from bugcast.stats.forecast.futures import evenly
from bugcast.stats.model import Array

_SUBSTEPS = 3
_SIZES_TRIED = 30
"""So many numbers of servers are tried, from one to twice the most bugs that were ever open."""


@dataclass(frozen=True, eq=False)
class Queue:
    share: float
    """How likely it is that the team works in this way."""
    servers: Array
    """The numbers of bugs that it might work on at once."""
    chances: Array
    """Of each of those numbers."""
    rates: Array
    """For each, the closings a day of one server."""
    closings: float
    """How many closings the rates are known from."""

    @cached_property
    def futures(self) -> np.ndarray:
        """Those in which it does work in this way."""
        return np.flatnonzero(evenly(3) < self.share)


def fit_queue(ages: Array, lives: Array) -> Queue:
    """`ages` is how long ago each bug came, and `lives` how long it stayed open, as in `closing_history`."""
    ages, lives = ages[~np.isnan(lives)], np.maximum(lives[~np.isnan(lives)], 0)
    is_closed, decay = lives <= ages, math.log(2) / by_hand.QUEUE_HALF_LIFE
    times = np.concatenate([-ages, (lives - ages)[is_closed], [0]])
    order = np.argsort(times, kind="stable")
    changes = np.concatenate([np.ones(len(ages)), -np.ones(is_closed.sum()), [0]])[order]
    open_before, weights = np.cumsum(changes) - changes, np.exp(decay * times[order])
    servers = np.unique(np.geomspace(1, 2 * open_before.max() + 2, _SIZES_TRIED).round())
    busy = np.minimum(open_before, servers[:, None])
    closings = float(weights[changes < 0].sum()) + by_hand.HALF
    rates = closings / (busy @ np.diff(weights, prepend=0) / decay + 1)
    likelihoods = closings * np.log(rates) + np.log(busy[:, changes < 0]) @ weights[changes < 0]
    return Queue(
        _share(np.minimum(lives, ages), is_closed), servers, special.softmax(likelihoods), rates, closings
    )


def _share(spent: Array, is_closed: np.ndarray) -> float:
    """The chance of a queue, by Bayes's rule, from how little the team neglects its old bugs."""
    neglect, variance = _neglect(spent, is_closed)

    def log_density(mean: float, spread: float) -> float:
        whole = spread**2 + variance
        return -((max(neglect, by_hand.QUEUE_NEGLECT[0]) - mean) ** 2 / whole + math.log(whole)) / 2

    return float(
        special.expit(
            math.log(by_hand.QUEUE_ODDS)
            + log_density(*by_hand.QUEUE_NEGLECT)
            - log_density(*by_hand.USUAL_NEGLECT)
        )
    )


def _neglect(spent: Array, is_closed: np.ndarray) -> tuple[float, float]:
    """The log of young bugs' hazard over old ones', and its variance. Each has half of all the waiting."""
    if not is_closed.any():
        return by_hand.USUAL_NEGLECT[0], 1
    spent_in_order = np.sort(spent)
    below = np.cumsum(spent_in_order) + spent_in_order * np.arange(len(spent))[::-1]
    middle = np.interp(below[-1] / 2, np.append(0, below), np.append(0, spent_in_order))
    young, old = (
        np.count_nonzero(is_closed & side) + by_hand.HALF for side in (spent <= middle, spent > middle)
    )
    return math.log(young / old), 1 / young + 1 / old


def queue_hazards(
    queue: Queue, times: Array, open_now: int, arriving: Array, luck: Array, speed: float
) -> Array:
    """The hazard that a bug faces in each step, as the queue grows and shrinks.

    It takes a row for each future, and gives one for each of `queue.futures`.
    """
    chosen = np.searchsorted(np.cumsum(queue.chances), evenly(17)[queue.futures])
    chosen = chosen.clip(max=len(queue.servers) - 1)
    sway = np.exp(luck[queue.futures] * math.sqrt(1 / queue.closings + by_hand.QUEUE_DRIFT**2))
    rates, servers = speed * queue.rates[chosen] * sway, queue.servers[chosen]
    coming = arriving[queue.futures].T / _SUBSTEPS
    waiting, hazards = np.full(len(chosen), float(open_now)), np.zeros(coming.shape)
    for step, length in enumerate((np.diff(times) / _SUBSTEPS).tolist()):
        for _ in range(_SUBSTEPS):
            hazard = rates * servers / np.maximum(waiting, servers)
            log_staying = hazard * -length
            waiting = waiting * np.exp(log_staying) + coming[step] * special.exprel(log_staying)
            hazards[step] += hazard
    return hazards.T / _SUBSTEPS
