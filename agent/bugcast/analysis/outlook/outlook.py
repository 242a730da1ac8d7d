"""A stream's possible futures. docs/method.md explains them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from bugcast.analysis.outlook.escapes import AfterLaunch, AsBefore, Escapes
from bugcast.analysis.outlook.launches import lessons_for, lessons_on_its_day
from bugcast.analysis.outlook.mix import Mix
from bugcast.analysis.outlook.open_bugs import OpenBugs
from bugcast.analysis.outlook.settling import settled
from bugcast.issues.moments import days_until, midnight
from bugcast.issues.stream import ALL, Stream, Subset
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.forecast.arrivals import Arrivals, arrivals_from, evidence_of
from bugcast.stats.forecast.by_hand import FIRST_DAYS
from bugcast.stats.forecast.distribution import Counts, Sampled
from bugcast.stats.forecast.ensemble import Ensemble, weigh
from bugcast.stats.forecast.futures import Futures, draw_futures
from bugcast.stats.forecast.launch import Launch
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
    def arrivals(self) -> Arrivals:
        return arrivals_from(evidence_of(self.ensemble, self.stream.is_release, self.stream.project.siblings))

    @cached_property
    def futures(self) -> Futures:
        return draw_futures(self.arrivals)

    @cached_property
    def mix(self) -> Mix:
        return Mix(self.stream)

    @cached_property
    def open_bugs(self) -> OpenBugs:
        """If the release does not ship, as it will not before it is ready."""
        return OpenBugs(self.stream, self.futures, self.mix)

    @cached_property
    def launch(self) -> Launch | None:
        """On the ship date, if that is still to come or is only some days past."""
        stream, shipped = self.stream, self.stream.past.shipped
        if shipped and stream.as_of:
            since = days_until(stream.as_of, midnight(shipped.day))
            lessons = lessons_on_its_day(shipped, stream.past.predecessors) if since < FIRST_DAYS else None
            if lessons is None:
                return None
            return lessons.launch(-since, midnight(shipped.day)).after_seeing(shipped.reported(0, since))
        is_due = stream.dates.ship_on and stream.as_of and days_until(stream.dates.ship_on, stream.as_of) > 0
        return self.escapes.launch if is_due and isinstance(self.escapes, AfterLaunch) else None

    @cached_property
    def escapes(self) -> Escapes:
        """From the ship date, or from now if there is none or it has passed."""
        return self._escapes(self.days_to_ship) if self.days_to_ship else self.escapes_today

    @property
    def days_to_ship(self) -> float:
        """Until the start of the ship date. It is 0 if there is none to come."""
        dates, as_of = self.stream.dates, self.stream.as_of
        if not dates.ship_on or dates.shipped or not as_of:
            return 0
        return max(days_until(midnight(dates.ship_on), as_of), 0)

    @cached_property
    def escapes_today(self) -> Escapes:
        return self._escapes(0)

    def _escapes(self, lead: float) -> Escapes:
        stream = self.stream
        lessons = None if stream.dates.shipped else lessons_for(stream, lead)
        if lessons is None or stream.as_of is None:
            return AsBefore(self.arrivals, lead, self.mix)
        launch = lessons.launch(lead, stream.as_of)
        return AfterLaunch(stream, launch, Mix(stream, lessons.severities(launch)), len(lessons.teachers))

    @cached_property
    def _open_bugs_after_launch(self) -> OpenBugs:
        return OpenBugs(self.stream, replace(self.futures, launch=self.launch), self._mix_after_launch)

    @property
    def _mix_after_launch(self) -> Mix:
        return self.mix if self.stream.dates.shipped else self.escapes.mix

    @property
    def can_forecast(self) -> bool:
        """Whether there is more to go by than the rate of a handful of failures."""
        return bool(self.ensemble.fits or self.launch)

    @property
    def knows_closings(self) -> bool:
        return self.stream.project.closings is not None

    def of_other(self, stream: Stream, heaviest: int | None = None) -> Outlook:
        """The outlook of another stream, from fresh fits of the same models, or of only the heaviest."""
        fits = self.fits if heaviest is None else self.ensemble.fits[:heaviest]
        return look_ahead(stream, [one.model for one in fits if one.status != "failed"], fit=self.fit)

    def by_rates_alone(self, data: FailureData, is_release: bool) -> Arrivals:
        """A forecast from other arrivals that needs no fit, since it leaves the growth curves out.

        It has the usual width, so that a stream's earlier surprises never excuse a new one.
        """
        ensemble = Ensemble.without_curves(data, self.ensemble.dispersion)
        evidence = evidence_of(ensemble, is_release, self.stream.project.siblings)
        return arrivals_from(replace(evidence, signs=evidence.signs | {"misses": 0}))

    def reported(self, length: float, subset: Subset = ALL) -> Counts:
        """The new failures within this time."""
        if self.launch is None or length <= self.launch.starts:
            return self.arrivals.within(length).thinned(*self.mix.share(subset))
        after = self.launch.within(length).thinned(*self._mix_after_launch.share(subset))
        return self.reported(self.launch.starts, subset) + after if self.launch.starts > 0 else after

    def open(self, length: float, subset: Subset = ALL) -> Sampled:
        """The failures that are open after this time, old and new. It needs `knows_closings`."""
        has_launched = self.launch is not None and length > self.launch.starts
        open_bugs = self._open_bugs_after_launch if has_launched else self.open_bugs
        return open_bugs.backlog(subset, until=length).at(length)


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
