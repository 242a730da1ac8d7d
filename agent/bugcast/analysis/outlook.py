"""A stream's possible futures. docs/method.md explains them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bugcast.analysis.arrival_doubts import settled
from bugcast.analysis.mix import Mix
from bugcast.analysis.open_bugs import OpenBugs
from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.forecast.arrivals import Arrivals, Evidence, arrivals_from, evidence_of
from bugcast.stats.forecast.distribution import Counts, Sampled
from bugcast.stats.forecast.ensemble import Ensemble, weigh
from bugcast.stats.forecast.futures import Futures, draw_futures
from bugcast.stats.model import Estimate, Method, Model

FitModels = Callable[[Sequence[Model], FailureData, Method, Mapping[str, Estimate]], Sequence[Fit]]
"""Fits each model, from its earlier estimate if it has one."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each part is worked out when it is first asked for, and only once. Times are in the stream's unit."""

    stream: Stream
    fits: tuple[Fit, ...]
    ensemble: Ensemble
    selected: Stream | None = None
    """The stream as it was selected, where `stream` leaves doubtful arrivals out."""

    @cached_property
    def evidence(self) -> Evidence:
        return evidence_of(self.ensemble, self.stream.is_release, self.stream.siblings)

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
        return self.stream.project_closings is not None

    def of_other(self, stream: Stream, afresh: bool = False) -> Outlook:
        """The outlook of a variant of the stream. Only `afresh` does it owe nothing to this one's fits."""
        if stream.data is self.stream.data:
            return Outlook(stream, self.fits, self.ensemble)
        fits = tuple(
            fit_model(one.model, stream.data, start=None if afresh else one.estimate)
            for one in self.fits
            if one.usable or (afresh and one.status != "failed")
        )
        return Outlook(stream, fits, weigh(stream.data, fits))

    def reported(self, length: float, severities: Collection[str] | None = None) -> Counts:
        """The new failures within this time."""
        counts = self.arrivals.within(length)
        return counts if severities is None else counts.thinned(*self.mix.share(severities))

    def open(self, length: float, severities: Collection[str] | None = None) -> Sampled:
        """The failures that are open after this time, old and new. It needs `knows_closings`."""
        return self.open_bugs.backlog(severities, until=length).at(length)


def fit_each(
    models: Sequence[Model], data: FailureData, method: Method, earlier: Mapping[str, Estimate]
) -> list[Fit]:
    return [fit_model(model, data, method, earlier.get(model.id)) for model in models]


def look_ahead(
    stream: Stream,
    models: Iterable[Model],
    earlier: Mapping[str, Estimate] | None = None,
    fit: FitModels = fit_each,
) -> Outlook:
    """Fits each model, from its earlier estimate where there is one, and weighs them."""
    usual = settled(stream)
    fits = tuple(fit(list(models), usual.data, "mle", earlier or {}))
    return Outlook(usual, fits, weigh(usual.data, fits), stream)
