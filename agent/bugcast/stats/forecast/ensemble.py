"""Weighing the fitted models against each other."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bugcast.stats.data import FailureData, FailureTimes
from bugcast.stats.fit import Fit
from bugcast.stats.forecast import by_hand
from bugcast.stats.model import Array


@dataclass(frozen=True)
class Ensemble:
    data: FailureData
    fits: tuple[Fit, ...]
    weights: Array
    dispersion: float
    """The variance of counts about the best curve, in multiples of a Poisson process's."""

    @staticmethod
    def without_curves(data: FailureData, dispersion: float = 1) -> "Ensemble":
        return Ensemble(data, (), np.zeros(0), dispersion)

    @property
    def weight_of(self) -> dict[str, float]:
        """By model, heaviest first."""
        return {fit.model.id: float(weight) for fit, weight in zip(self.fits, self.weights, strict=True)}

    def expected(self, ahead: Array) -> Array:
        """A row for each model: its failures from each of these times after the data's end to the next."""
        with np.errstate(all="ignore"):
            means = np.array([fit.mean(self.data.end + ahead) for fit in self.fits])
            return np.asarray(np.nan_to_num(np.diff(means), nan=math.inf).clip(0, 1e15))


def weigh(data: FailureData, fits: Iterable[Fit]) -> Ensemble:
    """By BIC, with the evidence divided by the dispersion. Models that draw the same curve vote once."""
    usable = [fit for fit in fits if fit.usable]
    if not usable:
        return Ensemble.without_curves(data)
    edges, counts = _binned(data)
    expected = np.maximum(np.diff([fit.mean(edges) for fit in usable], axis=1, prepend=0), 1e-9)
    misfit = 2 * special.kl_div(counts, expected).sum(axis=1)
    # A model with no likelihood may have any number of parameters, so it is charged for half the bins.
    sizes = np.array(
        [
            len(edges) / 2 if fit.log_likelihood is None else fit.model.fitted_count(fit.estimate)
            for fit in usable
        ]
    )
    best = int(np.argmin(misfit + 2 * sizes))
    informative = np.minimum(expected[best], 1).sum() - sizes[best]
    dispersion = float(
        (misfit[best] + by_hand.BINS_OF_POISSON) / (max(informative, 0) + by_hand.BINS_OF_POISSON)
    )
    losses = misfit / max(dispersion, 1) + sizes * math.log(data.failures)
    voters: list[int] = []
    are_twins = (np.abs(expected[:, None] - expected) <= by_hand.TWINS_WITHIN * (1 + expected)).all(axis=2)
    # Rounded, so that of two twins the one that was registered first always votes.
    for at in np.argsort((losses - losses.min()).round(2), kind="stable").tolist():
        if not are_twins[at, voters].any():
            voters.append(at)
    weights = special.softmax(-losses[voters] / 2)
    kept = weights > by_hand.NEGLIGIBLE_WEIGHT
    return Ensemble(
        data,
        tuple(usable[at] for at in np.array(voters)[kept]),
        weights[kept] / weights[kept].sum(),
        dispersion,
    )


def _binned(data: FailureData) -> tuple[Array, Array]:
    if isinstance(data, FailureTimes):
        edges = data.end * np.arange(1, by_hand.BINS + 1) / by_hand.BINS
        totals = np.append(np.searchsorted(data.times, edges[:-1], side="right"), data.failures)
        return edges, np.diff(totals, prepend=0).astype(float)
    ends, cumulative = data.cumulative()
    last = np.unique(np.ceil(len(ends) * np.arange(1, by_hand.BINS + 1) / by_hand.BINS).astype(int)) - 1
    return ends[last], np.diff(cumulative[last], prepend=0)
