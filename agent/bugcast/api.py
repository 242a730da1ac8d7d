"""The functions of the Python API that join the statistics to the installed plugins."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bugcast.errors import InputError
from bugcast.registry import installed
from bugcast.stats.data import FailureData, first_share
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.model import Method, Model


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
    _require_data(data)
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


def require_takers(given: Mapping[str, float], models: Sequence[Model]) -> None:
    for name in given:
        if not any(name in model.given for model in models):
            raise InputError(f"{name!r} is given, but none of the chosen models takes it")


def _require_data(data: object) -> None:
    if not isinstance(data, FailureData):
        raise InputError(f"data must be FailureTimes or FailureCounts, not {type(data).__name__}")
