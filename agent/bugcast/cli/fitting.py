"""Fitting for the one-shot commands, where a broken plugin must cost only its own row."""

import sys
from collections.abc import Iterable
from functools import partial

from bugcast.registry import installed
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.model import Estimate, Method, Model
from bugcast.timelimit import within

FIT_SECONDS = 30.0


def fit_each(models: Iterable[Model], data: FailureData, method: Method = "mle") -> list[Fit]:
    for problem in installed().problems:
        print(f"warning: plugin {problem.plugin}: {problem.message}", file=sys.stderr)
    return [_fit_in_time(model, data, method) for model in models]


def _fit_in_time(model: Model, data: FailureData, method: Method) -> Fit:
    try:
        return within(FIT_SECONDS, partial(fit_model, model, data, method))
    except TimeoutError as error:
        return Fit(model, data, Estimate("failed", str(error)))
