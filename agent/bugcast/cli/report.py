"""`bugcast report`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.forecast import from_agent
from bugcast.cli.options import AsJson, Models, grouped, named_numbers
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError

if TYPE_CHECKING:
    from bugcast.analysis.view.view import View

_MARKDOWN = (".md", ".markdown")


@grouped
def report(
    file: DataFile,
    policy: PolicyOptions,
    output: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="The file to write: Markdown if its name ends in .md, and else HTML."
        ),
    ] = Path("report.html"),
    cost: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Of setup, testing, fix or field_failure.")
    ] = None,
    model: Models = None,
    as_json: AsJson = False,
) -> None:
    """Write a release's page as one HTML file, or as Markdown. For Markdown, FILE may be an agent's URL."""
    from bugcast.output.documents import describe_in_full
    from bugcast.output.files import replace_file
    from bugcast.output.markdown import brief_as_markdown
    from bugcast.output.pages.release import release_page
    from bugcast.output.sections import brief_of
    from bugcast.output.terminal import print_json, say

    is_markdown = output.suffix.lower() in _MARKDOWN
    document: dict[str, Any]
    if file.is_url:
        if not is_markdown:
            raise InputError(
                "an agent serves its own pages; for its answer as Markdown, give --output status.md"
            )
        answer = from_agent(file, policy, model, cost)
        text, document = brief_as_markdown(answer.brief), answer.document
    else:
        if output.exists() and any(path.exists() and output.samefile(path) for path in file.paths):
            raise InputError("--output is a file that is read, which would be lost")
        view = _view(file, policy, model, named_numbers(cost, "--cost"))
        document = describe_in_full(view)
        if is_markdown:
            text = brief_as_markdown(brief_of(file.title, view))
        else:
            text = release_page(file.title, view, is_served=False)
    with replace_file(output) as written:
        written.write(text)
    if as_json:
        print_json(document)
    else:
        say(f"Wrote {output}, as {'Markdown' if is_markdown else 'HTML'}.")


def _view(file: DataFile, policy: PolicyOptions, model: list[str] | None, given: dict[str, float]) -> View:
    from bugcast.cli.asking import question_of
    from bugcast.stats.release import Costs

    question = question_of(file, policy, model)
    if given:
        if not {"testing", "field_failure"} <= given.keys() <= {"setup", "testing", "fix", "field_failure"}:
            raise InputError("--cost needs testing and field_failure, and may have setup and fix")
        costs = Costs(**{"setup": 0, "fix": 0, **given}, mission=question.settings.policy.mission)
        question = replace(question, settings=replace(question.settings, costs=costs))
    return replace(question.view(with_plots=True, with_last_week=True), track_record=question.track_record())
