"""`bugcast report`."""

from pathlib import Path
from typing import Annotated

import typer

from bugcast.cli.options import AsJson, Models, grouped, numbers, span
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError
from bugcast.registry import installed


@grouped
def report(
    file: DataFile,
    policy: PolicyOptions,
    output: Annotated[Path, typer.Option(help="The page to write.")] = Path("report.html"),
    cost: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Of setup, testing, fix or field_failure.")
    ] = None,
    model: Models = None,
    as_json: AsJson = False,
) -> None:
    """Write a release's page as one HTML file."""
    from dataclasses import replace

    from bugcast.cli.fitting import fit_each
    from bugcast.cli.output import print_json, say, writing
    from bugcast.daemon.analysis import Settings, report_on
    from bugcast.daemon.snapshot import StreamView
    from bugcast.pages.release import release_page
    from bugcast.stats.release import Costs
    from bugcast.web.api import describe_in_full

    if output.exists() and file.content and output.samefile(file.file):
        raise InputError("--output is the file that is read, which would be lost")
    data, given, costs = file.data, numbers(cost, "--cost"), None
    mission = span(policy.mission, "--mission", data)
    if given:
        if not {"testing", "field_failure"} <= given.keys() <= {"setup", "testing", "fix", "field_failure"}:
            raise InputError("--cost needs testing and field_failure, and may have setup and fix")
        costs = Costs(**{"setup": 0, "fix": 0, **given}, mission=mission)
    settings = Settings((), mission, policy.length(data), policy.policy(data), costs=costs)
    found = report_on(file.stream, fit_each(installed().select_models(model), data), settings)
    found = replace(found, outlook=found.outlook and policy.with_staleness(found.outlook, file))
    view = StreamView(data.failures, file.stream.open_failures, found, file.observed_until)
    with writing(output) as page:
        page.write(release_page(Path(file.file).name, file.release or "", view, is_served=False))
    if as_json:
        print_json(describe_in_full(file.release or "", view))
    else:
        say(f"Wrote {output}.")
