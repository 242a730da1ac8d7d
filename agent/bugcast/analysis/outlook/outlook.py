"""A stream's possible futures. docs/method.md explains them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bugcast.analysis.outlook.mix import Mix
from bugcast.analysis.outlook.open_bugs import OpenBugs
from bugcast.analysis.outlook.settling import settled
from bugcast.issues.stream import ALL, Stream, Subset
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.forecast.arrivals import Arrivals, Evidence, arrivals_from, evidence_of
from bugcast.stats.forecast.distribution import Counts, Sampled
from bugcast.stats.forecast.ensemble import Ensemble, weigh
from bugcast.stats.forecast.futures import Futures, draw_futures
from bugcast.stats.model import Estimate, Model

FitModels = Callable[[Sequence[Model], FailureData, Mapping[str, Estimate]], Sequence[Fit]]
"""Fits each model, from its earlier estimate if it has one."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each part is worked out when it is first asked for, and only once. Times are in the stream's unit."""

    stream: Stream
    fits: tuple[Fit, ...]
    ensemble: Ensemble
    selected: Stream
    """The stream as it was selected, where `stream` leaves doubtful arrivals out."""
    fit: FitModels

    @cached_property
    def evidence(self) -> Evidence:
        return evidence_of(self.ensemble, self.stream.is_release, self.stream.project.siblings)

    @cached_property
    def arrivals(self) -> Arrivals:
        return arrivals_from(self.evidence)

    @cached_property
    def futures(self) -> Futures:
        return draw_futures(self.arrivals)

    @cached_property
    def mix(self) -> Mix:
        return Mix(self.stream)

    @cached_property
    def open_bugs(self) -> OpenBugs:
        return OpenBugs(self.stream, self.evidence, self.futures, self.mix)

    @property
    def knows_closings(self) -> bool:
        return self.stream.project.closings is not None

    def of_other(self, stream: Stream, heaviest: int | None = None) -> Outlook:
        """The outlook of another stream, from fresh fits of the same models, or of only the heaviest."""
        fits = self.fits if heaviest is None else self.ensemble.fits[:heaviest]
        return look_ahead(stream, [one.model for one in fits if one.status != "failed"], fit=self.fit)

    def by_rates_alone(self, data: FailureData, is_release: bool) -> Arrivals:
        """A forecast from other arrivals that needs no fit, since it leaves the growth curves out."""
        ensemble = Ensemble.without_curves(data, self.ensemble.dispersion)
        return arrivals_from(evidence_of(ensemble, is_release, self.stream.project.siblings))

    def reported(self, length: float, subset: Subset = ALL) -> Counts:
        """The new failures within this time."""
        return self.arrivals.within(length).thinned(*self.mix.share(subset))

    def open(self, length: float, subset: Subset = ALL) -> Sampled:
        """The failures that are open after this time, old and new. It needs `knows_closings`."""
        return self.open_bugs.backlog(subset, until=length).at(length)


def fit_each(models: Sequence[Model], data: FailureData, earlier: Mapping[str, Estimate]) -> list[Fit]:
    """For a caller that runs in a process with a time limit of its own."""
    return [fit_model(model, data, start=earlier.get(model.id)) for model in models]


def look_ahead(
    stream: Stream,
    models: Iterable[Model],
    earlier: Mapping[str, Estimate] | None = None,
    fit: FitModels = fit_each,
) -> Outlook:
    """Fits each model, from its earlier estimate where there is one, and weighs them."""
    usual = settled(stream)
    fits = tuple(fit(list(models), usual.data, earlier or {}))
    return Outlook(usual, fits, weigh(usual.data, fits), stream, fit)
