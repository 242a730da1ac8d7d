"""Asking about a stream's future from Python."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from bugcast.analysis.doubts import judge_with_doubts
from bugcast.analysis.interval import LEVELS
from bugcast.analysis.outlook import Outlook, look_ahead
from bugcast.analysis.readiness import NO_CLOSING_DATES, Readiness
from bugcast.analysis.signals import signals_of
from bugcast.api.fitting import chosen_models, require_data
from bugcast.config.durations import parse_period
from bugcast.config.policy import LimitKeys
from bugcast.errors import InputError
from bugcast.issues.issue import ReleaseDates
from bugcast.issues.stream import stream_of
from bugcast.reading.read import validated_keys
from bugcast.stats.data import FailureData
from bugcast.stats.forecast.distribution import Counts, Sampled
from bugcast.stats.model import Model

Length = timedelta | float | str


@dataclass(frozen=True, eq=False)
class Forecast:
    """The distribution of a count, `horizon` after the end of the data."""

    horizon: float
    weights: Mapping[str, float]
    """Each model's weight among the curves. Empty if there is too little data to fit any."""
    trust: float
    """The weight of the curves, against that of the recent rates."""
    _counts: Counts | Sampled = field(repr=False)

    def __repr__(self) -> str:
        low, median, high = self.quantile(LEVELS)
        return f"<Forecast at {self.horizon:g}: {median} (90%: {low} to {high})>"

    @property
    def mean(self) -> float:
        return self._counts.mean

    def quantile(self, level: ArrayLike) -> Any:
        """The least count that is not exceeded with this probability: an array for an array."""
        return self._counts.quantile(level)

    def at_most(self, count: ArrayLike) -> Any:
        """The probability of this count or less."""
        return self._counts.at_most(count)


@dataclass(frozen=True, eq=False)
class Ahead:
    """An outlook, as `bugcast.outlook` returns it. A length of time is a timedelta, or a number in the
    data's unit.
    """

    _outlook: Outlook

    def __repr__(self) -> str:
        stream = self._outlook.stream
        when = f" as of {stream.as_of:%Y-%m-%d}" if stream.as_of else ""
        return f"<Outlook of {stream.release or 'all releases'}{when}, from {stream.data.failures} failures>"

    def reported(self, horizon: Length, severities: Iterable[str] | None = None) -> Forecast:
        """The new failures within that time."""
        length = self._length(horizon)
        return self._forecast(length, self._outlook.reported(length, self._severities(severities)))

    def open(self, horizon: Length, severities: Iterable[str] | None = None) -> Forecast:
        """The failures that are open after that time, old and new."""
        length = 0 if horizon in (0, timedelta(0)) else self._length(horizon)
        if not self._outlook.knows_closings:
            raise InputError(NO_CLOSING_DATES)
        return self._forecast(length, self._outlook.open(length, self._severities(severities)))

    def readiness(
        self,
        horizon: Length | None = None,
        *,
        mission_time: Length = 1,
        ship_on: date | None = None,
        stale_after: Length | None = None,
        **limits: Any,
    ) -> Readiness:
        """Holds a policy against the outlook, as of the data's end. It takes the keys of a config's
        `readiness`, but the data goes stale only if `stale_after` is given.
        """
        length = self._length(timedelta(weeks=4) if horizon is None else horizon)
        policy = validated_keys(LimitKeys, limits).policy(length, self._length(mission_time, "mission_time"))
        if not policy.has_limits:
            raise InputError("give a limit, such as max_failures=5 or max_open=20")
        if not isinstance(ship_on, date | None):
            raise InputError(f"ship_on must be a date, not {type(ship_on).__name__}")
        outlook = self._outlook
        if ship_on:
            dates = ReleaseDates(ship_on=ship_on.date() if isinstance(ship_on, datetime) else ship_on)
            outlook = replace(outlook, stream=replace(outlook.stream, dates=dates))
        readiness = judge_with_doubts(outlook, policy, signals_of(outlook, length))
        if stale_after is None:
            return readiness
        return readiness.unless_stale(datetime.now(UTC), timedelta(self._length(stale_after, "stale_after")))

    def _forecast(self, length: float, counts: Counts | Sampled) -> Forecast:
        return Forecast(length, self._outlook.ensemble.weight_of, self._outlook.arrivals.trust, counts)

    def _length(self, given: object, name: str = "horizon") -> float:
        if isinstance(given, str):
            given = parse_period(given)
        if isinstance(given, timedelta):
            if self._outlook.stream.as_of is None:
                raise InputError(f"the data has no dates, so give the {name} as a number in its unit of time")
            given = given / timedelta(days=1)
        if not isinstance(given, Real):
            raise InputError(f"{name} must be a timedelta or a number, not {type(given).__name__}")
        if not 0 < float(given) < math.inf:
            raise InputError(f"the {name} is {given:g}; it must be positive and finite")
        return float(given)

    def _severities(self, given: Iterable[str] | None) -> list[str] | None:
        if given is None:
            return None
        names = [given] if isinstance(given, str) else list(given)
        if not names or not all(isinstance(name, str) for name in names):
            raise InputError('severities must be a list of names, as in ["Blocker"], or None for all')
        scale = self._outlook.stream.scale
        if strange := [name for name in names if not scale.could_have(name)]:
            raise InputError(scale.lacks(strange[0]))
        return names


def outlook(data: FailureData, models: Sequence[str | Model] | None = None) -> Ahead:
    """The possible futures of what `bugcast.read` gave. By default it draws on every automatic model."""
    require_data(data)
    return Ahead(look_ahead(stream_of(data), chosen_models(models)))


def forecast(data: FailureData, horizon: Length, models: Sequence[str | Model] | None = None) -> Forecast:
    """The distribution of the failures in the next `horizon`: a timedelta, or a number in the data's unit.

    By default it draws on every automatic model. With too little data to fit any, it goes by the rate alone.
    """
    return outlook(data, models).reported(horizon)
