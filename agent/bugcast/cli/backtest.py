"""`bugcast backtest`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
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

_LEGEND = """
A lower score is better. About 90% of outcomes should be inside the interval, and at most 5% above it.
naive: the same as in the last horizon. textbook: the model with the best AIC, with a Poisson interval."""


@grouped
def backtest(
    file: DataFile,
    parallel: Parallel,
    horizon: Annotated[str | None, typer.Option(help="4w by default, or a number for undated data.")] = None,
    each_release: Annotated[
        bool, typer.Option("--each-release", help="Pool all the file's releases.")
    ] = False,
    model: Models = None,
    as_json: AsJson = False,
) -> None:
    """Replay a history, and score the forecasts beside a naive baseline and the textbook method."""
    import numpy as np

    from bugcast.analysis.backtest import METHODS, replay
    from bugcast.output.terminal import print_json, print_table, say
    from bugcast.stats.forecast.scoring import score
    from bugcast.workers.models import fit_in_time, with_models

    models = [one.id for one in installed().select_models(model)]
    cases = list(_cases(file, each_release, PolicyOptions(horizon).length(file.data)))
    results = parallel.run(
        [partial(with_models, partial(replay, case, fit_in_time), models, {}) for case in cases], "Replaying"
    )
    made = [
        (quantiles, case.outcome)
        for quantiles, case in zip(results, cases, strict=True)
        if quantiles is not None
    ]
    if not made:
        raise InputError("the history is too short: it needs 10 failures, and then a whole horizon more")
    quantiles, outcomes = (np.array(column) for column in zip(*made, strict=True))
    scores = {method: score(quantiles[:, at], outcomes) for at, method in enumerate(METHODS)}
    if as_json:
        print_json({method: asdict(one) for method, one in scores.items()})
        return
    say(f"{len(made)} forecasts{', too few to tell the methods apart' * (len(made) < 20)}.\n")
    rows = [[name, f"{s.score:.3f}", f"{s.inside_90:.0%}", f"{s.above_95:.0%}"] for name, s in scores.items()]
    print_table(["method", "score", "inside 90%", "above it"], rows)
    say(_LEGEND)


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
