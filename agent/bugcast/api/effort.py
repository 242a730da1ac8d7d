"""Choosing among covariates from Python."""

from collections.abc import Sequence

from bugcast.api.fitting import chosen_models, fit, require_data
from bugcast.errors import InputError
from bugcast.registry import installed
from bugcast.stats.data import FailureData
from bugcast.stats.effort import subsets_of
from bugcast.stats.fit import Fit, rank
from bugcast.stats.model import Model


def fits_by_covariates(
    data: FailureData,
    models: Sequence[str | Model] | None,
    keep_all: bool = False,
    train: float | None = None,
) -> list[Fit]:
    require_data(data)
    offered = [
        one
        for one in installed().models.by_name.values()
        if one.uses_covariates and not one.why_unavailable()
    ]
    chosen, subsets = chosen_models(models) if models else offered, list(subsets_of(data))
    if plain := [one.id for one in chosen if not one.uses_covariates]:
        raise InputError(
            f"{plain[0]} uses no covariates; those that do are {', '.join(one.id for one in offered)}"
        )
    fits = (
        fit(subset, model, train=train) for model in chosen for subset in subsets[-1 if keep_all else 0 :]
    )
    return rank(fits, "aic" if train is None else "pmse")
