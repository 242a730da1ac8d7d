"""Fitting for the one-shot commands, where a broken plugin must cost only its own row."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace

from bugcast.analysis.outlook.interval import LEVELS
from bugcast.analysis.outlook.outlook import look_ahead
from bugcast.cli import options
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError, describe
from bugcast.registry import installed, require_takers
from bugcast.stats.criteria import NAMES
from bugcast.stats.data import FailureData, first_share
from bugcast.stats.diagnostics import SIGNIFICANT
from bugcast.stats.fit import Fit, rank
from bugcast.stats.model import Estimate, Model
from bugcast.workers.models import fits_in_time


def fit_file(
    file: DataFile,
    names: list[str] | None,
    method: options.Method,
    given: list[str] | None,
    criterion: str,
    train: float | None = None,
) -> list[Fit]:
    """The named models, or else all of them, best first."""
    if criterion not in NAMES or (criterion in ("pmse", "presse") and train is None):
        raise InputError(
            f"cannot rank by {criterion!r}; use one of {', '.join(NAMES)} (the last two need --train)"
        )
    names = names or (list(file.configured.models or ()) if file.configured else None)
    models = installed().select_models(names) if names else installed().usable_models()
    stated = options.named_numbers(given, "--given")
    require_takers(stated, models)
    configured = file.configured.given if file.configured else {}
    models = [model.knowing({**file.stream.given, **configured, **stated}) for model in models]
    data = file.data if train is None else first_share(file.data, train)
    warn_of_broken_plugins()
    made = fits_in_time(models, data, method="mle" if method is options.Method.MLE else "lse")
    fits = map(_failed_if_it_raises, made)
    return rank((replace(fit, whole=None if train is None else file.data) for fit in fits), criterion)


def models_of(file: DataFile, names: list[str] | None) -> list[Model]:
    """The models that a forecast draws on."""
    project = file.configured
    models = installed().select_models(names or (project.models if project else None))
    return [model.knowing(project.given) for model in models] if project else list(models)


def cautions_about(
    fits: Sequence[Fit], file: DataFile, names: list[str] | None, method: options.Method
) -> list[str]:
    """Why the figures of the top row should not be taken at their word."""
    top, cautions = fits[0], []
    if not top.usable:
        return []
    if (test := top.goodness_of_fit) and test.p_value < SIGNIFICANT:
        cautions.append(
            f"{top.model.id} ranks first, but fails its own test of fit (p = {test.p_value:.2g}), so its "
            "figures may be wrong and its intervals are too narrow."
        )
    reusable = fits if method is options.Method.MLE else ()
    if top.whole is None and (contradiction := _contradiction(top, reusable, file, names)):
        cautions.append(contradiction)
    return cautions


def _contradiction(top: Fit, reusable: Sequence[Fit], file: DataFile, names: list[str] | None) -> str:
    """A warning if the top fit expects a count outside the forecast's interval, and otherwise nothing."""
    made = {fit.model.id: fit for fit in reusable}

    def fit_once(models: Sequence[Model], data: FailureData, *_: object) -> list[Fit]:
        known = made if data is top.data else {}
        others = iter(fits_in_time([model for model in models if model.id not in known], data))
        return [known.get(model.id) or next(others) for model in models]

    outlook, end = look_ahead(file.stream, models_of(file, names), fit=fit_once), top.data.end
    if not outlook.ensemble.fits:
        return ""
    # Undated data has no usual horizon, so a fifth of its span is taken, to two digits.
    length = options.DEFAULT_HORIZON_DAYS if top.data.origin else float(f"{end / 5:.2g}")
    low, median, high = outlook.reported(length).quantile(LEVELS).tolist()
    expected = float(top.mean(end + length) - top.mean(end))
    if not math.isfinite(expected) or low - 0.5 <= expected <= high + 0.5:
        return ""
    return (
        f"{top.model.id} expects {expected:,.1f} failures in the next {length:g} "
        f"{'days' if top.data.origin else 'time units'}, but the forecast is {median:,} "
        f"(90%: {low:,} to {high:,}). To decide on a release, use `bugcast forecast`."
    )


def warn_of_broken_plugins() -> None:
    for problem in installed().model_problems:
        print(f"warning: plugin {problem.plugin}: {problem.message}", file=sys.stderr)


def _failed_if_it_raises(fit: Fit) -> Fit:
    """Asks for everything that will be printed, so that no plugin raises half-way through a table."""
    try:
        if fit.usable:
            _ = fit.uncertainty(), fit.details
    except Exception as error:
        return replace(fit, estimate=Estimate("failed", describe(error)))
    return fit
