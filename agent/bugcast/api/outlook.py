"""Asking about a stream's future from Python."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bugcast.analysis.outlook.interval import LEVELS
from bugcast.analysis.outlook.outlook import Outlook, look_ahead
from bugcast.analysis.outlook.settling import settled
from bugcast.analysis.verdict.finish import Circumstances, finish
from bugcast.analysis.verdict.judge import judge
from bugcast.analysis.verdict.readiness import NO_CLOSING_DATES
from bugcast.analysis.verdict.settings import Settings, blocker_rule
from bugcast.api.arguments import Length, Moment, explained, length_of, moment_of, numbers, require_data
from bugcast.api.fans import Fan, summary
from bugcast.api.fitting import Models, chosen_models
from bugcast.api.readiness import ShownReadiness
from bugcast.config.policy import LimitKeys
from bugcast.errors import InputError
from bugcast.issues.history import History, carried_by
from bugcast.issues.stream import Failures, Subset
from bugcast.reading.read import validated_keys
from bugcast.stats.data import FailureData
from bugcast.stats.forecast.distribution import Counts, Sampled
from bugcast.stats.showing import frame_of
from bugcast.workers.models import fits_in_time


@dataclass(frozen=True, eq=False)
class Forecast:
    """The distribution of a count, `horizon` after the end of the data."""

    horizon: float
    weights: Mapping[str, float]
    """Each model's weight among the curves. Empty if there is too little data to fit any."""
    trust: float
    """The weight of the curves, against that of the recent rates."""
    _counts: Counts | Sampled = field(repr=False)
    _fan: Fan = field(repr=False)

    def __repr__(self) -> str:
        low, median, high = self.quantile(LEVELS)
        when = f"{self.horizon:g}{' days' if self._fan.data.origin else ''}"
        return f"<Forecast of {self._fan.name} at {when}: {median} (90%: {low} to {high})>"

    @explained
    def to_frame(self) -> Any:
        """The mean and some quantiles, at each quarter of the horizon."""
        return self._fan.to_frame(self.horizon)

    @explained
    def plot(self, ax: Any = None) -> Any:
        """Draws the recent past and the fan of prediction intervals, and returns the Axes."""
        return self._fan.plot(self.horizon, ax)

    @property
    def mean(self) -> float:
        return self._counts.mean

    @explained
    def quantile(self, level: ArrayLike) -> Any:
        """The least count that is not exceeded with this probability: an array for an array."""
        return self._counts.quantile(numbers(level, "level", "[0.05, 0.95]"))

    @explained
    def at_most(self, count: ArrayLike) -> Any:
        """The probability of this count or less."""
        return self._counts.at_most(numbers(count, "count", "5"))


@dataclass(frozen=True, eq=False)
class Ahead:
    """An outlook, as `bugcast.outlook` returns it. A length of time is a timedelta, or a number in the
    data's unit.
    """

    _outlook: Outlook
    _history: History

    def __repr__(self) -> str:
        stream = self._outlook.stream
        when = f" as of {stream.as_of:%Y-%m-%d}" if stream.as_of else ""
        about = f"Outlook of {stream.release or 'all releases'}{when}, from {stream.data.failures} failures"
        if not stream.data.end:
            return f"<{about}>"
        figures = []
        for one in self._usual():
            low, median, high = one.quantile(LEVELS)
            figures.append(f"{median} {one._fan.name} (90%: {low} to {high})")
        ahead = "4 weeks" if stream.as_of else f"{self._usual_length:g} time units"
        return f"<{about}. In {ahead}: {', '.join(figures)}>"

    @explained
    def to_frame(self, horizon: Length | None = None) -> Any:
        """A row for the new failures and, if closings are known, one for the open ones."""
        return frame_of(
            [
                {"count": name, "horizon": one.horizon, **summary(one._counts)}
                for name, one in zip(("reported", "open"), self._usual(horizon), strict=False)
            ],
            "count",
        )

    @explained
    def plot(self, ax: Any = None, *, horizon: Length | None = None) -> Any:
        """Draws the fan of new failures, and returns the Axes."""
        return self.reported(self._usual_length if horizon is None else horizon).plot(ax)

    @explained
    def reported(self, horizon: Length, severities: Iterable[str] | None = None) -> Forecast:
        """The new failures within that time."""
        length, names = self._length(horizon), self._severities(severities)
        stream = self._outlook.selected
        past = partial(_reported_by, stream.data, _narrowed(stream.failures, names) if names else None)
        at = partial(self._outlook.reported, subset=Subset.of(names))
        return self._forecast(length, Fan(stream.data, _named("new", names), at, past, is_added=True))

    @explained
    def escapes(self, horizon: Length, severities: Iterable[str] | None = None) -> Forecast:
        """The failures in that time after the ship date, or after `as_of` if there is none to come."""
        length, names = self._length(horizon), self._severities(severities)
        outlook, data = self._outlook, self._outlook.stream.data
        ask = outlook.reported if outlook.stream.dates.shipped else outlook.escapes.within
        at = partial(ask, subset=Subset.of(names))
        return self._forecast(
            length,
            Fan(data, _named("escaped", names), at, np.zeros_like, is_added=True, lead=outlook.days_to_ship),
        )

    @explained
    def open(self, horizon: Length, severities: Iterable[str] | None = None) -> Forecast:
        """The failures that are open after that time, old and new."""
        stream = self._outlook.stream
        length, names = length_of(horizon, stream.data, may_be_zero=True), self._severities(severities)
        failures = _narrowed(stream.reports, names)
        if not self._outlook.knows_closings or failures is None:
            raise InputError(NO_CLOSING_DATES)
        at = partial(self._outlook.open, subset=Subset.of(names))
        fan = Fan(stream.data, _named("open", names), at, failures.open_at, is_added=False)
        return self._forecast(length, fan)

    @explained
    def readiness(
        self,
        horizon: Length | None = None,
        *,
        mission_time: Length = 1,
        ship_on: Moment | None = None,
        stale_after: Length | None = None,
        **limits: Any,
    ) -> ShownReadiness:
        """Holds a policy against the outlook, as of the data's end. It takes the keys of a config's
        `readiness`, but the data goes stale only if `stale_after` is given.
        """
        length = self._length(timedelta(weeks=4) if horizon is None else horizon)
        policy = validated_keys(LimitKeys, limits).policy(length, self._length(mission_time, "mission_time"))
        if not policy.has_limits:
            raise InputError("give a limit, such as max_failures=5 or max_open=20")
        stream, history = self._outlook.selected, self._history
        if ship_on is not None:
            day = moment_of(ship_on, "ship_on")
            history = history.planned(stream.release, day.date() if isinstance(day, datetime) else day)
        if ship_on is not None or blocker_rule(policy) != stream.standings.rule:
            stream = history.stream(stream.release, blocker_rule(policy))
        settings, circumstances = Settings(policy), Circumstances()
        if stale_after is not None:
            settings = Settings(policy, stale_after=timedelta(self._length(stale_after, "stale_after")))
            circumstances = Circumstances(now=datetime.now(UTC))
        # The arrivals are the same, and so are the fits.
        outlook = replace(self._outlook, stream=settled(stream), selected=stream)
        readiness = finish(judge(outlook, policy), settings, circumstances)
        return ShownReadiness(**{one.name: getattr(readiness, one.name) for one in fields(readiness)})

    @property
    def _usual_length(self) -> float:
        """Four weeks or, for data without dates, a fifth of its length."""
        stream = self._outlook.stream
        return 28 if stream.as_of else stream.data.end / 5

    def _usual(self, horizon: Length | None = None) -> list[Forecast]:
        length = self._usual_length if horizon is None else horizon
        if self._outlook.knows_closings:
            return [self.reported(length), self.open(length)]
        return [self.reported(length)]

    def _forecast(self, length: float, fan: Fan) -> Forecast:
        outlook = self._outlook
        return Forecast(length, outlook.ensemble.weight_of, outlook.arrivals.trust, fan.at(length), fan)

    def _length(self, given: object, name: str = "horizon") -> float:
        return length_of(given, self._outlook.stream.data, name)

    def _severities(self, given: Iterable[str] | None) -> list[str] | None:
        if given is None:
            return None
        names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        if not names or not all(isinstance(name, str) for name in names):
            raise InputError('severities must be a list of names, as in ["Blocker"], or None for all')
        scale = self._outlook.stream.project.scale
        if strange := [name for name in names if not scale.could_have(name)]:
            raise InputError(scale.lacks(strange[0]))
        return names


def _named(state: str, severities: list[str] | None) -> str:
    return f"{state} {' or '.join(severities)} failures" if severities else f"{state} failures"


def _narrowed(failures: Failures | None, severities: list[str] | None) -> Failures | None:
    if failures is None or severities is None:
        return failures
    return failures.where(failures.are_in(Subset.of(severities)))


def _reported_by(data: FailureData, chosen: Failures | None, times: Any) -> Any:
    if chosen is not None:
        return np.searchsorted(chosen.arrivals, times, "right")
    points, totals = data.cumulative()
    return np.append(0, totals)[np.searchsorted(points, times, "right")]


@explained
def outlook(data: FailureData, models: Models = None) -> Ahead:
    """The possible futures of what `bugcast.read` gave. By default it draws on every automatic model."""
    require_data(data)
    stream, history = carried_by(data)
    return Ahead(look_ahead(stream, chosen_models(models), fit=fits_in_time), history)


@explained
def forecast(data: FailureData, horizon: Length, models: Models = None) -> Forecast:
    """The distribution of the failures in the next `horizon`: a timedelta, or a number in the data's unit.

    By default it draws on every automatic model. With too little data to fit any, it goes by the rate alone.
    """
    return outlook(data, models).reported(horizon)
