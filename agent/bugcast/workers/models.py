"""Models on their way to a worker, and plugin code that may hang."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from bugcast.errors import describe
from bugcast.registry import installed
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.model import Estimate, Method, Model
from bugcast.timelimit import call_with_timeout

T = TypeVar("T")
FIT_SECONDS = 30.0


def with_models(job: Callable[[list[Model]], T], ids: Sequence[str], given: Mapping[str, float]) -> T:
    """Runs a job on the models of these ids. Models travel as ids, since a worker has its own plugins."""
    return job([installed().model(name).knowing(given) for name in ids])


def fit_in_time(
    model: Model, data: FailureData, method: Method = "mle", start: Estimate | None = None
) -> Fit:
    """For callers with no process to kill, where a model that hangs or raises must cost only its own fit."""

    def fit_and_try() -> Fit:
        fit = fit_model(model, data, method, start)
        if fit.usable:
            fit.intensity(data.end)
        return fit

    try:
        return call_with_timeout(FIT_SECONDS, fit_and_try)
    except Exception as error:
        return Fit(model, data, Estimate("failed", describe(error)))
