"""The functions of the Python API that join the statistics to the installed plugins."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from numbers import Real

from bugcast.errors import InputError
from bugcast.registry import installed
from bugcast.stats.data import FailureData, first_share
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.forecast.ensemble import weigh
from bugcast.stats.forecast.predict import Forecast, forecast_from
from bugcast.stats.model import Estimate, Method, Model
from bugcast.timelimit import within

FIT_SECONDS = 30.0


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


def forecast(
    data: FailureData, horizon: timedelta | float, models: Sequence[str | Model] | None = None
) -> Forecast:
    """The distribution of the failures in the next `horizon`: a timedelta, or a number in the data's unit.

    By default it draws on every automatic model. With too little data to fit any, it goes by the rate alone.
    """
    _require_data(data)
    if isinstance(horizon, timedelta):
        if data.origin is None:
            raise InputError("the data has no dates, so give the horizon as a number in its unit of time")
        horizon = horizon / timedelta(days=1)
    if not isinstance(horizon, Real):
        raise InputError(f"horizon must be a timedelta or a number, not {type(horizon).__name__}")
    fits = [fit(data, model) for model in models or installed().select_models()]
    return forecast_from(weigh(data, fits), float(horizon))


def fit_in_time(model: Model, data: FailureData, method: Method = "mle") -> Fit:
    """For the one-shot commands, where a model that hangs must cost only its own row."""
    try:
        return within(FIT_SECONDS, partial(fit_model, model, data, method))
    except TimeoutError as error:
        return Fit(model, data, Estimate("failed", str(error)))


def require_takers(given: Mapping[str, float], models: Sequence[Model]) -> None:
    for name in given:
        if not any(name in model.given for model in models):
            raise InputError(f"{name!r} is given, but none of the chosen models takes it")


def _require_data(data: object) -> None:
    if not isinstance(data, FailureData):
        raise InputError(f"data must be FailureTimes or FailureCounts, not {type(data).__name__}")
