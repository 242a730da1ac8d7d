"""Fitting models from Python."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bugcast.api.arguments import explained, number, require_data
from bugcast.api.fitting import Models, chosen_models, model_of
from bugcast.api.listings import Catalogue, Comparison
from bugcast.errors import InputError, did_you_mean
from bugcast.registry import installed, require_takers
from bugcast.stats.criteria import NAMES
from bugcast.stats.data import FailureData, first_share
from bugcast.stats.fit import Fit, fit_model, rank
from bugcast.stats.model import Method, Model
from bugcast.workers.models import fits_in_time


@explained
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
    _require_method(method)
    if isinstance(model, Iterable) and not isinstance(model, str):
        raise InputError("fit takes one model; bugcast.compare(data, models) fits several and ranks them")
    (chosen,) = _knowing([model_of(model)], given)
    if not isinstance(start, Fit | None):
        raise InputError(
            f"start must be an earlier fit of the model, not {type(start).__name__}; "
            "the search needs no starting values"
        )
    if start is not None and start.model.id != chosen.id:
        raise InputError(f"start is a fit of {start.model.id}, not of {chosen.id}")
    found = fit_model(chosen, _training(data, train), method, start.estimate if start else None)
    return found if train is None else replace(found, whole=data)


@explained
def compare(
    data: FailureData,
    models: Models = None,
    method: Method = "mle",
    *,
    criterion: str = "aic",
    train: float | None = None,
    given: Mapping[str, float] | None = None,
) -> Comparison:
    """A list with a fit of each model, best first. By default the models are the automatic ones.

    `criterion` is a key of a fit's `criteria`. The other arguments are those of `fit`.
    """
    require_data(data)
    _require_method(method)
    if not isinstance(criterion, str) or criterion.lower() not in NAMES:
        hint = did_you_mean(str(criterion), NAMES) or f"; the criteria are {', '.join(NAMES)}"
        raise InputError(f"unknown criterion {criterion!r}{hint}")
    criterion = criterion.lower()
    if criterion in ("pmse", "presse") and train is None:
        raise InputError(f"{criterion} is measured on data that is held out, so give train too, such as 0.8")
    known = _training(data, train)
    fits = fits_in_time(_knowing(chosen_models(models), given), known, method=method)
    if train is not None:
        fits = [replace(one, whole=data) for one in fits]
    return Comparison(rank(fits, criterion), criterion)


@explained
def models() -> Catalogue:
    """A list of the installed models."""
    return Catalogue(installed().models.by_name.values())


def _knowing(chosen: list[Model], given: object) -> list[Model]:
    if given is None:
        return chosen
    if not isinstance(given, Mapping):
        raise InputError(f'given must be a dict of constants, as in {{"p": 0.9}}, not {type(given).__name__}')
    for name, value in given.items():
        number(value, f"given[{name!r}]", "0.9")
    require_takers(given, chosen)
    return [model.knowing(given) for model in chosen]


def _training(data: FailureData, train: object) -> FailureData:
    return data if train is None else first_share(data, number(train, "train", "0.8"))


def _require_method(method: object) -> None:
    if not isinstance(method, str) or method not in ("mle", "lse"):
        raise InputError(f"method is {method!r}; it must be 'mle' or 'lse'")
