"""`bugcast forecast` and `bugcast gate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import AsJson, Models, grouped
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError

if TYPE_CHECKING:
    from bugcast.analysis.view import View


@grouped
def forecast(file: DataFile, policy: PolicyOptions, model: Models = None, as_json: AsJson = False) -> None:
    """Forecast the failures to come, and with a policy, when the release will be ready."""
    _show(file, policy.view_of(file, model), as_json)


@grouped
def gate(
    file: DataFile,
    policy: PolicyOptions,
    project: Annotated[str | None, typer.Option(help="With an agent's URL: which of its projects.")] = None,
    model: Models = None,
    as_json: AsJson = False,
) -> None:
    """Exit 0 only if the release is ready. FILE may instead be a running agent's http(s):// URL."""
    from bugcast.output.summary import agent_lines
    from bugcast.output.terminal import print_json, say
    from bugcast.output.words import verdict_in_words

    if file.file.startswith(("http://", "https://")):
        if policy != PolicyOptions() or model or file != DataFile(file.file, file.release):
            raise InputError("an agent judges by its own config; give only --project and --release")
        stream = _ask_agent(file.file, project, file.release)
        verdict, reasons = stream["readiness"]["verdict"], stream["readiness"]["reasons"]
        if as_json:
            print_json(stream)
        else:
            say("\n".join([verdict_in_words(verdict, reasons), *agent_lines(stream)]))
    else:
        if not policy.policy(file.data).has_limits:
            raise InputError("give a policy, such as --max-failures 5 --horizon 4w")
        view = policy.view_of(file, model)
        _show(file, view, as_json)
        verdict = view.readiness and view.readiness.verdict
    raise typer.Exit(0 if verdict == "ready" else 1)


def _show(file: DataFile, view: View, as_json: bool) -> None:
    from bugcast.cli.fit_output import summary
    from bugcast.output.documents import describe_view
    from bugcast.output.summary import summary_lines
    from bugcast.output.terminal import print_json, say

    if as_json:
        print_json(describe_view(view))
        return
    ending = f" The data ends on {view.as_of:%Y-%m-%d}." if view.as_of and view.failures else ""
    say("\n".join([summary(file.data) + ending, *summary_lines(view)]))


def _ask_agent(url: str, project: str | None, release: str | None) -> Any:
    import os
    from pathlib import Path

    from bugcast.sources.host import Host

    host = Host(Path())
    token = host.secret(env="BUGCAST_TOKEN") if "BUGCAST_TOKEN" in os.environ else None
    with host.api(url, headers={"Authorization": f"Bearer {token}"} if token else None) as api:
        reply = api.get("api/v1/projects", expect=(401,))
    if reply.status == 401:
        raise InputError("the agent wants its token in BUGCAST_TOKEN, which is wrong or not set")
    document = reply.json
    try:
        streams = {
            (one["name"], each["release"]): each | {"source": one["source"]}
            for one in document["projects"]
            for each in one["releases"]
        }
    except (KeyError, TypeError):
        raise InputError(f"{host.scrub(url)} does not answer as a bugcast agent") from None
    chosen = [key for key in streams if project in (None, key[0]) and release in (None, key[1])]
    if len(chosen) != 1:
        known = "; ".join(f"--project {name!r} --release {other!r}" for name, other in list(streams)[:10])
        raise InputError(
            f"choose one of the agent's streams: {known}" if known else "the agent has no stream yet"
        )
    stream = streams[chosen[0]]
    if refusal := document.get("config_error"):
        stream["warnings"].append(f"The agent refused its new config, so the old policy stands: {refusal}")
    if stream["readiness"] is None:
        if stream["status"] not in ("pending", "failed"):
            raise InputError("the agent has no `readiness` policy for that project")
        stream["readiness"] = {"verdict": "unknown", "reasons": [f"The fit is {stream['status']}."]}
    return stream
