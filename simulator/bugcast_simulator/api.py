"""Simulating and validating, for Python's callers and for the commands."""

import math
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, timedelta
from numbers import Integral
from os import PathLike, fspath
from typing import Any

import numpy as np

from bugcast.plugin import InputError, Model, did_you_mean, find_model
from bugcast_simulator.results import Simulation, Validation
from bugcast_simulator.run import run_scenario
from bugcast_simulator.scenario import Scenario, changed, load_scenario, shipped_names

Source = str | PathLike[str] | Mapping[str, Any]
"""A shipped scenario's name, a scenario's file, or its keys."""
_USUAL_MODELS = ("goel-okumoto", "delayed-s", "weibull", "truncated-logistic", "log-logistic", "musa-okumoto")


def simulate(
    scenario: Source | None = None,
    *,
    model: str | Model | None = None,
    params: Mapping[str, float] | None = None,
    days: float | None = None,
    seed: int | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    **unknown: object,
) -> Simulation:
    """One run of a scenario, or of a model's NHPP with these parameters. `bugcast.read` takes the result."""
    _refuse(unknown, "scenario model params days seed start end")
    if (scenario is None) == (model is None):
        raise InputError(f"give either a model or a scenario: a file, or one of {', '.join(shipped_names())}")
    first = None if start is None else _day(start, "start")
    chosen = _scenario(scenario, model, params, days=days, seed=seed, start=first)
    if end is not None:
        if start is not None:
            raise InputError("give start or end, not both")
        last = _day(end, "end")
        if last.year < 1970:
            raise InputError(f"end is {last}; it must be after 1970")
        chosen = changed(chosen, start=last - timedelta(days=math.ceil(chosen.days)))
    return Simulation(chosen, run_scenario(chosen))


def validate(
    scenarios: Source | Iterable[Source] | None = None,
    models: Iterable[str | Model] | str | Model | None = None,
    *,
    truth: str | Model | None = None,
    params: Mapping[str, float] | None = None,
    days: float | None = None,
    replications: int = 100,
    seed: int | None = None,
    workers: int | None = 1,
    dask_scheduler: str | None = None,
    **unknown: object,
) -> Validation:
    """Fits models to many runs of each scenario, or of the NHPP of `truth`, and measures them against it.

    With `workers=None` there is a process for each core, for which a script needs its `__main__` guard.
    """
    from bugcast_simulator.validation import validate_chances, validate_models

    _refuse(unknown, "scenarios models truth params days replications seed workers dask_scheduler")
    runs = _whole(replications, "replications", 2)
    workers = None if workers is None else _whole(workers, "workers", 1)
    chosen = {}
    for at, source in enumerate(_listed(scenarios) or ([] if truth else ["goel-okumoto"]), start=1):
        name = f"scenario {at}" if isinstance(source, Mapping) else str(source)
        chosen[name] = _scenario(source, None, None if truth else params, days=days, seed=seed)
    if truth:
        chosen[f"NHPP of {_name(truth)}"] = _scenario(None, truth, params, days=days, seed=seed)
    true_models = [process.model for one in chosen.values() if (process := one.releases[-1].nhpp)]
    names = _listed(models) or [*true_models, *_USUAL_MODELS]
    ids = list(dict.fromkeys(find_model(_name(one)).id for one in names))
    results = validate_models(chosen, ids, runs, workers, dask_scheduler)
    return Validation(chosen, results, validate_chances(chosen, ids, runs, workers, dask_scheduler))


def _scenario(source: object, model: object, params: object, **keys: object) -> Scenario:
    if source is None:
        if not isinstance(params, Mapping | None):
            raise InputError('params must be a dict, as in {"a": 100, "b": 0.05}')
        if keys["days"] is None:
            raise InputError("a model to simulate needs days (--days), which is how long the run is")
        values = dict(params or {})
        description = " ".join(f"{name}={str(value).removesuffix('.0')}" for name, value in values.items())
        process = {"model": _name(model), "params": values}
        return changed(None, releases=[{"nhpp": process}], description=description, **keys)
    if params:
        raise InputError("params (--param) belong to a model to simulate; a scenario has its own parameters")
    if isinstance(source, Mapping):
        given = {name: value for name, value in keys.items() if value is not None}
        return changed(None, **{str(name): value for name, value in source.items()} | given)
    if not isinstance(source, str | PathLike):
        raise InputError(f"a scenario must be a name, a path or a dict of keys, not {type(source).__name__}")
    return changed(load_scenario(fspath(source)), **keys)


def _listed(given: object) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]


def _name(model: object) -> str:
    """Models travel to workers by name, so only an installed one will do."""
    if not isinstance(model, str | Model):
        raise InputError(f"a model must be the name of an installed one, not {type(model).__name__}")
    return model if isinstance(model, str) else model.id


def _whole(given: object, name: str, least: int) -> int:
    if not isinstance(given, Integral) or int(given) < least:
        raise InputError(f"{name} is {given!r}; it must be a whole number, and at least {least}")
    return int(given)


def _day(given: object, name: str) -> date:
    if isinstance(given, str) and given == "today":
        return datetime.now(UTC).date()
    try:
        text = given.astype("datetime64[D]") if isinstance(given, np.datetime64) else given
        return datetime.fromisoformat(str(text)).date()
    except ValueError:
        raise InputError(f"{name} (--{name}) is {given!r}; write it as 2025-03-01, or as today") from None


def _refuse(unknown: Mapping[str, object], known: str) -> None:
    for name in unknown:
        hint = did_you_mean(name, known.split()) or f"; the arguments are {', '.join(known.split())}"
        raise InputError(f"unknown argument {name!r}{hint}")
