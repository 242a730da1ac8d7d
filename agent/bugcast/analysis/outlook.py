"""A stream's possible futures."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from bugcast.issues.stream import Stream
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.forecast.distribution import Counts
from bugcast.stats.forecast.ensemble import Ensemble, weigh
from bugcast.stats.forecast.predict import predict
from bugcast.stats.model import Estimate, Method, Model

FitModel = Callable[[Model, FailureData, Method, Estimate | None], Fit]


@dataclass(frozen=True, eq=False)
class Outlook:
    stream: Stream
    fits: tuple[Fit, ...]
    ensemble: Ensemble
    _predicted: dict[float, Counts] = field(default_factory=dict)

    def arrivals(self, length: float) -> Counts:
        """The failures in this much time after the stream's end."""
        if length not in self._predicted:
            self._predicted[length] = predict(self.ensemble, length, self.stream.siblings)
        return self._predicted[length]


def look_ahead(
    stream: Stream,
    models: Iterable[Model],
    earlier: Mapping[str, Estimate] | None = None,
    fit: FitModel = fit_model,
) -> Outlook:
    """Fits each model, from its earlier estimate where there is one, and weighs them."""
    fits = tuple(fit(model, stream.data, "mle", (earlier or {}).get(model.id)) for model in models)
    return Outlook(stream, fits, weigh(stream.data, fits))
