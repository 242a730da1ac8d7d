"""Test-effort models from Python."""

from bugcast.api.arguments import explained, require_data
from bugcast.api.fits import fit
from bugcast.api.fitting import Models, chosen_models
from bugcast.api.listings import Comparison
from bugcast.errors import InputError
from bugcast.registry import installed
from bugcast.stats import effort as planning
from bugcast.stats.data import FailureData
from bugcast.stats.fit import rank


@explained
def compare_covariates(data: FailureData, models: Models = None, *, train: float | None = None) -> Comparison:
    """A fit of each test-effort model with each subset of the covariates, best first.

    They are ranked by AIC or, with `train`, by their error on the data that is held out.
    """
    return fits_by_covariates(data, models, keep_all=False, train=train)


def fits_by_covariates(data: FailureData, models: Models, keep_all: bool, train: float | None) -> Comparison:
    require_data(data)
    known = installed().models.by_name.values()
    offered = [one for one in known if one.uses_covariates and not one.why_unavailable()]
    chosen = chosen_models(models) if models else offered
    subsets = list(planning.subsets_of(data))
    if plain := [one.id for one in chosen if not one.uses_covariates]:
        raise InputError(
            f"{plain[0]} uses no covariates; those that do are {', '.join(one.id for one in offered)}"
        )
    if keep_all:
        subsets = subsets[-1:]
    fits = (fit(one, model, train=train) for model in chosen for one in subsets)
    criterion = "aic" if train is None else "pmse"
    return Comparison(rank(fits, criterion), criterion)


predict, allocate = explained(planning.predict), explained(planning.allocate)
