"""`bugcast forecast` and `bugcast gate`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import typer

from bugcast.cli.options import AsJson, Models, grouped
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError

if TYPE_CHECKING:
    from bugcast.cli.remote import Answer


@grouped
def forecast(file: DataFile, policy: PolicyOptions, model: Models = None, as_json: AsJson = False) -> None:
    """Say how likely a release is to be ready, and when. FILE may be a running agent's http(s):// URL."""
    _show(_answer(file, policy, model, needs_limits=False, with_last_week=True), as_json)


@grouped
def gate(file: DataFile, policy: PolicyOptions, model: Models = None, as_json: AsJson = False) -> None:
    """Exit with 0 only if the release is ready. FILE may be a running agent's http(s):// URL."""
    # Last week's verdict takes as long again, and only the JSON has a place for it.
    answer = _answer(file, policy, model, needs_limits=True, with_last_week=as_json)
    document = answer.document
    if document["readiness"] is None and not document.get("shipped"):
        if document["status"] not in ("pending", "failed"):
            raise InputError("the agent has no `readiness` policy for that project")
        reason = "The fit is pending." if document["status"] == "pending" else "The fit has failed."
        document["readiness"] = {"verdict": "unknown", "reasons": [reason]}
        answer = replace(answer, brief=replace(answer.brief, state="unknown", obstacle=reason))
    _show(answer, as_json)
    raise typer.Exit(0 if document["readiness"] and document["readiness"]["verdict"] == "ready" else 1)


def from_agent(file: DataFile, policy: PolicyOptions, *other_options: Any) -> Answer:
    from bugcast.cli.remote import ask_agent

    if (
        policy != PolicyOptions()
        or any(other_options)
        or file != DataFile(file.file, file.release, project=file.project)
    ):
        raise InputError("an agent judges by its own config; give only --project and --release")
    return ask_agent(file.name, file.project, file.release)


def _answer(
    file: DataFile, policy: PolicyOptions, model: list[str] | None, needs_limits: bool, with_last_week: bool
) -> Answer:
    from bugcast.cli.asking import question_of
    from bugcast.cli.remote import Answer
    from bugcast.output.documents import describe_view
    from bugcast.output.sections import brief_of

    if file.is_url:
        return from_agent(file, policy, model)
    question = question_of(file, policy, model)
    if needs_limits and not question.settings.policy.has_limits:
        raise InputError("give a policy, such as --max-open 20 --max-failures 5, or `readiness` in a config")
    view = question.view(with_plots=False, with_last_week=with_last_week)
    return Answer(describe_view(view), brief_of(file.title, view))


def _show(answer: Answer, as_json: bool) -> None:
    from bugcast.output.summary import brief_as_text
    from bugcast.output.terminal import print_json, say

    if as_json:
        print_json(answer.document)
    else:
        say(brief_as_text(answer.brief))
