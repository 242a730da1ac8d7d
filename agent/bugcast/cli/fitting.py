"""Fitting for the one-shot commands, where a broken plugin must cost only its own row."""

import sys
from dataclasses import replace

from bugcast.cli import options
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError, describe
from bugcast.registry import installed, require_takers
from bugcast.stats.criteria import NAMES
from bugcast.stats.data import first_share
from bugcast.stats.fit import Fit, rank
from bugcast.stats.model import Estimate
from bugcast.workers.models import fit_in_time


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
    models = installed().select_models(names) if names else installed().usable_models()
    stated = options.named_numbers(given, "--given")
    require_takers(stated, models)
    models = [model.knowing({**file.stream.given, **stated}) for model in models]
    data = file.data if train is None else first_share(file.data, train)
    warn_of_broken_plugins()
    fits = [
        _proved(fit_in_time(model, data, "mle" if method is options.Method.MLE else "lse"))
        for model in models
    ]
    return rank((replace(fit, whole=None if train is None else file.data) for fit in fits), criterion)


def warn_of_broken_plugins() -> None:
    for problem in installed().problems:
        print(f"warning: plugin {problem.plugin}: {problem.message}", file=sys.stderr)


def _proved(fit: Fit) -> Fit:
    """Asks for everything that will be printed, so that no plugin raises half-way through a table."""
    try:
        if fit.usable:
            _ = fit.uncertainty(), fit.details
    except Exception as error:
        return replace(fit, estimate=Estimate("failed", describe(error)))
    return fit
