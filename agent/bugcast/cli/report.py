"""`bugcast report`."""

from pathlib import Path
from typing import Annotated

import typer

from bugcast.cli.options import AsJson, Models, grouped, named_numbers, span
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError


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
    from bugcast.output.documents import describe_in_full
    from bugcast.output.files import replace_file
    from bugcast.output.pages.release import release_page
    from bugcast.output.terminal import print_json, say
    from bugcast.stats.release import Costs

    if output.exists() and file.content and output.samefile(file.file):
        raise InputError("--output is the file that is read, which would be lost")
    data, given, costs = file.data, named_numbers(cost, "--cost"), None
    mission = span(policy.mission, "--mission", data)
    if given:
        if not {"testing", "field_failure"} <= given.keys() <= {"setup", "testing", "fix", "field_failure"}:
            raise InputError("--cost needs testing and field_failure, and may have setup and fix")
        costs = Costs(**{"setup": 0, "fix": 0, **given}, mission=mission)
    view = policy.view_of(file, model, costs)
    with replace_file(output) as page:
        page.write(release_page(Path(file.file).name, view, is_served=False))
    if as_json:
        print_json(describe_in_full(view))
    else:
        say(f"Wrote {output}.")
