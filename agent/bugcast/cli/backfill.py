"""`bugcast backfill`."""

from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bugcast.cli.options import DEFAULT_CONFIG, ConfigFile, Parallel, grouped
from bugcast.config.durations import parse_period
from bugcast.errors import InputError
from bugcast.registry import installed

_DAYS_IN_A_JOB = 30
_STILL_BEING_WRITTEN = timedelta(hours=3)
"""Prometheus is still writing this much of the past itself, so the history ends before it."""
_NEXT_STEPS = """
Raise Prometheus's --storage.tsdb.retention.time first, or it deletes the history when it starts. Then:

  promtool tsdb create-blocks-from openmetrics --max-block-duration=8760h {} DATA_FOLDER"""


@grouped
def backfill(
    parallel: Parallel,
    config_file: ConfigFile = DEFAULT_CONFIG,
    output: Annotated[Path, typer.Option(metavar="FILE", help="The OpenMetrics file to write.")] = Path(
        "history.om"
    ),
    span: Annotated[
        str, typer.Option(metavar="LENGTH", help="How far back from the end of each source's data.")
    ] = "1y",
    job: Annotated[
        str, typer.Option(metavar="LABEL", help="The scrape's job label, so that history joins live series.")
    ] = "",
    instance: Annotated[
        str, typer.Option(metavar="LABEL", help="The scrape's instance label, such as 127.0.0.1:9857.")
    ] = "",
) -> None:
    """Replay each day of the past into OpenMetrics, for promtool to load into Prometheus."""
    from bugcast.analysis.replay.backfill import replay_days
    from bugcast.cli.connect import read_source
    from bugcast.config.load import config_directory, load_config
    from bugcast.issues.moments import midnight
    from bugcast.output.files import replace_file
    from bugcast.output.stream_metrics import history_lines
    from bugcast.output.terminal import say
    from bugcast.workers.models import fits_in_time, with_models

    try:
        (job + instance).encode()
    except UnicodeEncodeError:
        raise InputError("--job and --instance must be valid UTF-8, as every label is") from None
    days, history = parse_period(span).days, []
    for project in load_config(config_file, installed()).projects:
        listing = read_source(project, config_directory(config_file))
        end = min(listing.as_of, datetime.now(UTC) - _STILL_BEING_WRITTEN)
        last = midnight(end.astimezone(UTC).date())
        moments = [last - timedelta(days=ago) for ago in reversed(range(days))]
        tags = project.read_tags(config_directory(config_file))
        tracker = project.tracker(listing.issues, listing.as_of, listing.calendar, tags)
        models = [model.id for model in installed().select_models(project.models)]
        replays = [
            partial(
                replay_days,
                tracker,
                project.chosen_releases,
                project.plan,
                moments[at : at + _DAYS_IN_A_JOB],
                fits_in_time,
            )
            for at in range(0, days, _DAYS_IN_A_JOB)
        ]
        jobs = [partial(with_models, one, models, project.given) for one in replays]
        for views in parallel.run(jobs, "Replaying"):
            history += [(project.name, view) for view in views]
    if not history:
        raise InputError("no stream had a failure by then, so there is no history to write")
    with replace_file(output) as file:
        file.writelines(history_lines(history, job, instance))
    say(f"Wrote {len(history):,} days of streams to {output}.\n{_NEXT_STEPS.format(output)}")
