"""All that is said about a stream's future."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Self

from bugcast.issues.streams import Stream
from bugcast.readiness.policy import Policy
from bugcast.readiness.signals import recent, warnings
from bugcast.readiness.verdict import Readiness, judge
from bugcast.stats.fit import Fit
from bugcast.stats.forecast.ensemble import Ensemble, weigh
from bugcast.stats.forecast.predict import forecast_from

BAND = (0.05, 0.5, 0.95)
_PLAUSIBLE = 0.1
"""The weight from which a model has a say in the interval for remaining faults."""


@dataclass(frozen=True)
class Outlook:
    """Plain data, in the stream's unit of time. What is not known is None."""

    horizon: float
    band: tuple[int, ...] | None
    """The 5%, 50% and 95% points of the failures in the horizon."""
    mean: float | None
    trust: float | None
    weights: dict[str, float]
    remaining: tuple[float | None, ...]
    """A 90% interval for all the failures to come. An end that is not bounded is None."""
    regression: bool | None
    warnings: tuple[str, ...]
    readiness: Readiness | None

    def unless_stale(self, as_of: datetime, now: datetime, limit: timedelta) -> Self:
        if self.readiness is None or now - as_of <= limit:
            return self
        reason = f"The data is stale: it ends on {as_of.astimezone(UTC):%Y-%m-%d at %H:%M} UTC."
        return replace(self, readiness=Readiness("unknown", (reason,), is_stale=True))


def look_ahead(stream: Stream, fits: Sequence[Fit], horizon: float, policy: Policy | None) -> Outlook:
    ensemble = weigh(stream.data, fits)
    lately = recent(stream.data, [fit for fit in fits if fit.usable], horizon / 2) if ensemble.fits else None
    readiness = judge(stream, ensemble, policy, bool(lately and lately.is_regression)) if policy else None
    if not ensemble.fits:
        return Outlook(horizon, None, None, None, {}, (None, None), None, (), readiness)
    forecast = forecast_from(ensemble, horizon)
    return Outlook(
        horizon,
        tuple(forecast.quantile(BAND).tolist()),
        forecast.mean,
        forecast.trust,
        dict(forecast.weights),
        _remaining(ensemble),
        lately.is_regression if lately else None,
        warnings(stream.data, lately),
        readiness,
    )


def _remaining(ensemble: Ensemble) -> tuple[float | None, ...]:
    """Wide enough for every plausible model, and so not bounded if one of them is not."""
    plausible = [fit for at, fit in enumerate(ensemble.fits) if at == 0 or ensemble.weights[at] >= _PLAUSIBLE]
    intervals = [fit.uncertainty(0.9).remaining for fit in plausible]
    high = max(interval[1] if interval else math.inf for interval in intervals)
    return min(
        (interval[0] for interval in intervals if interval), default=None
    ), high if high < math.inf else None
