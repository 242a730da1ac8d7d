"""Fitting models from Python."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bugcast.errors import InputError
from bugcast.registry import installed, require_takers
from bugcast.stats.data import FailureData, first_share
from bugcast.stats.fit import Fit, fit_model, rank
from bugcast.stats.model import Method, Model
from bugcast.workers.models import fit_in_time


def fit(
    data: FailureData,
    model: str | Model,
    method: Method = "mle",
    start: Fit | None = None,
    *,
    train: float | None = None,
    given: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a model by maximum likelihood ("mle") or least squares ("lse").

    `start` is an earlier fit of the same model, to refit from. With `train`, only that share of the data
    is fitted, and the criteria gain `pmse` and `presse` on the rest. `given` sets constants that no data
    can fit. Data that cannot be fitted gives a status and a reason, not an exception.
    """
    require_data(data)
    if method not in ("mle", "lse"):
        raise InputError(f"method is {method!r}; it must be 'mle' or 'lse'")
    chosen = model if isinstance(model, Model) else installed().model(model)
    if start is not None and start.model.id != chosen.id:
        raise InputError(f"start is a fit of {start.model.id}, not of {chosen.id}")
    if given:
        require_takers(given, [chosen])
        chosen = chosen.knowing(given)
    earlier = start.estimate if start else None
    if train is None:
        return fit_model(chosen, data, method, earlier)
    return replace(fit_model(chosen, first_share(data, train), method, earlier), whole=data)


def compare(data: FailureData, models: Sequence[str | Model] | None = None) -> list[Fit]:
    """A fit of each model, best first by AIC. By default the models are the automatic ones."""
    require_data(data)
    return rank(fit_in_time(model, data) for model in chosen_models(models))


def find_model(name: str) -> Model:
    """The installed model with this id or alias."""
    return installed().model(name)


def chosen_models(models: Sequence[str | Model] | None) -> list[Model]:
    if not models:
        return installed().select_models()
    return [model if isinstance(model, Model) else find_model(model) for model in models]


def require_data(data: object) -> None:
    if not isinstance(data, FailureData):
        raise InputError(f"data must be FailureTimes or FailureCounts, not {type(data).__name__}")
