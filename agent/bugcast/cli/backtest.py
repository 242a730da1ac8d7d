"""`bugcast backtest`."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from bugcast.cli.options import AsJson, Models, Parallel, grouped
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError
from bugcast.registry import installed

if TYPE_CHECKING:
    from bugcast.analysis.backtest import Case
    from bugcast.issues.stream import Stream


@grouped
def backtest(
    file: DataFile,
    parallel: Parallel,
    policy: PolicyOptions,
    each_release: Annotated[
        bool, typer.Option("--each-release", help="Pool all the file's releases.")
    ] = False,
    model: Models = None,
    as_json: AsJson = False,
) -> None:
    """Replay a history, and score the forecasts beside simple methods. A policy adds its ready dates."""
    from bugcast.analysis.backtest import replay, summarise
    from bugcast.output.backtest import describe_backtest, print_backtest
    from bugcast.output.terminal import print_json
    from bugcast.workers.models import fit_in_time, with_models

    if policy.ship_on:
        raise InputError("--ship-on has no meaning in a backtest, which asks at many dates")
    models, asked = [one.id for one in installed().select_models(model)], policy.policy(file.data)
    replays = [
        partial(replay, case, asked, fit_in_time) for case in _cases(file, each_release, asked.horizon)
    ]
    results = parallel.run([partial(with_models, one, models, {}) for one in replays], "Replaying")
    if not (made := [one for one in results if one]):
        raise InputError("the history is too short: it needs 10 failures, and then a whole horizon more")
    if as_json:
        print_json(describe_backtest(summarise(made)))
    else:
        print_backtest(summarise(made))


def _cases(file: DataFile, each_release: bool, horizon: float) -> Iterator[Case]:
    from bugcast.analysis.backtest import cases
    from bugcast.issues.selection import select_as_they_were, select_streams
    from bugcast.reading.export import Export

    issues = file.content.issues if isinstance(file.content, Export) else []
    streams = {file.stream.release: file.stream}
    if each_release:
        names = sorted({name for issue in issues for name in file.rules.releases_of(issue)})
        if file.release or not names or not (end := file.stream.as_of):
            raise InputError("--each-release needs an export that names releases, and no --release")
        streams = select_streams(issues, file.rules, names, end)

    def stream_at(name: str, moment: datetime) -> Stream:
        return select_as_they_were(issues, file.rules, [name] if name else None, None, moment)[name]

    for name, stream in streams.items():
        yield from cases(stream, horizon, partial(stream_at, name) if issues else None)
