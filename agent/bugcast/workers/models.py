"""Models on their way to a worker, and plugin code that may hang."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from bugcast.errors import describe
from bugcast.registry import installed
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.model import Estimate, Method, Model
from bugcast.timelimit import call_each

T = TypeVar("T")
FIT_SECONDS = 30.0


def with_models(job: Callable[[list[Model]], T], ids: Sequence[str], given: Mapping[str, float]) -> T:
    """Runs a job on the models of these ids. Models travel as ids, since a worker has its own plugins."""
    return job([installed().model(name).knowing(given) for name in ids])


def fits_in_time(
    models: Sequence[Model],
    data: FailureData,
    earlier: Mapping[str, Estimate] | None = None,
    method: Method = "mle",
) -> list[Fit]:
    """For callers with no process to kill, where a model that hangs or raises must cost only its own fit."""

    def fit_and_try(model: Model) -> Fit:
        fit = fit_model(model, data, method, (earlier or {}).get(model.id))
        if fit.usable:
            fit.intensity(data.end)
        return fit

    outcomes = call_each(FIT_SECONDS, [partial(fit_and_try, model) for model in models])
    return [
        one if isinstance(one, Fit) else Fit(model, data, Estimate("failed", describe(one)))
        for model, one in zip(models, outcomes, strict=True)
    ]


def try_out(data: FailureData, models: Sequence[Model]) -> None:
    """Asks the models all that an analysis would, to see whether one hangs, crashes or raises."""
    for model in models:
        fit = fit_model(model, data)
        if fit.usable:
            _ = fit.criteria, fit.intensity(data.end), fit.reliability(data.end), fit.remaining_faults
            with suppress(Exception):  # An analysis does without an interval that a plugin cannot give.
                fit.uncertainty()
