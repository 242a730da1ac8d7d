"""`bugcast backtest`."""

from __future__ import annotations

from functools import partial
from typing import Annotated

import typer

from bugcast.cli.options import AsJson, Models, Parallel, grouped
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError


@grouped
def backtest(
    file: DataFile,
    parallel: Parallel,
    policy: PolicyOptions,
    each_release: Annotated[
        bool, typer.Option("--each-release", metavar="", help="Pool all the file's releases.")
    ] = False,
    model: Models = None,
    as_json: AsJson = False,
) -> None:
    """Replay a history, and score the forecasts beside simple methods. A policy adds its ready dates."""
    from bugcast.analysis.replay.backtest import cases, replay, runs_of, summarise_made
    from bugcast.cli.asking import asked_of
    from bugcast.cli.fitting import models_of
    from bugcast.output.backtest import describe_backtest, print_backtest
    from bugcast.output.terminal import print_json
    from bugcast.workers.models import fits_in_time, with_models

    if policy.ship_on:
        raise InputError("--ship-on has no meaning in a backtest, which asks at many dates")
    models = [one.id for one in models_of(file, model)]
    given = file.configured.given if file.configured else {}
    replays = []
    for release in _releases(file, each_release):
        stream, settings = asked_of(file, file.history, release, policy)
        made_cases = cases(stream, settings.policy.horizon, file.history)
        replays += [partial(replay, run, settings.policy, fits_in_time) for run in runs_of(made_cases)]
    results = parallel.run([partial(with_models, one, models, given) for one in replays], "Replaying")
    result = summarise_made(results, file.history, settings.policy.horizon)
    if as_json:
        print_json(describe_backtest(result))
    else:
        print_backtest(result)


def _releases(file: DataFile, each_release: bool) -> list[str]:
    from bugcast.issues.selection import Selection

    if not each_release:
        return [file.chosen_release or ""]
    names = file.history.tracker.columns.reports if isinstance(file.history, Selection) else {}
    if file.release or not any(names):
        raise InputError("--each-release needs an export that names releases, and no --release")
    return [name for name in names if name]
