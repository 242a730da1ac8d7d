"""The functions of the Python API that join the statistics to the installed plugins."""

from bugcast.errors import InputError
from bugcast.registry import installed
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.model import Method, Model


def fit(data: FailureData, model: str | Model, method: Method = "mle", start: Fit | None = None) -> Fit:
    """Fit a model by maximum likelihood ("mle") or least squares ("lse").

    `start` is an earlier fit of the same model, to refit from. Data that cannot be fitted gives a
    status and a reason, not an exception.
    """
    _require_data(data)
    if method not in ("mle", "lse"):
        raise InputError(f"method is {method!r}; it must be 'mle' or 'lse'")
    chosen = model if isinstance(model, Model) else installed().model(model)
    if start is not None and start.model.id != chosen.id:
        raise InputError(f"start is a fit of {start.model.id}, not of {chosen.id}")
    return fit_model(chosen, data, method, start.estimate if start else None)


def _require_data(data: object) -> None:
    if not isinstance(data, FailureData):
        raise InputError(f"data must be FailureTimes or FailureCounts, not {type(data).__name__}")
