"""`bugcast forecast` and `bugcast gate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugcast.cli.options import AsJson, Models, grouped
from bugcast.cli.policy import PolicyOptions
from bugcast.cli.reading import DataFile
from bugcast.errors import InputError
from bugcast.registry import installed

if TYPE_CHECKING:
    from bugcast.readiness.outlook import Outlook


@grouped
def forecast(file: DataFile, policy: PolicyOptions, model: Models = None, as_json: AsJson = False) -> None:
    """Forecast the failures to come, and with a policy, when the release will be ready."""
    _show(file, _outlook(file, policy, model), as_json)


@grouped
def gate(
    file: DataFile,
    policy: PolicyOptions,
    project: Annotated[str | None, typer.Option(help="With an agent's URL: which of its projects.")] = None,
    model: Models = None,
    as_json: AsJson = False,
) -> None:
    """Exit 0 only if the release is ready. FILE may instead be a running agent's http(s):// URL."""
    from bugcast.cli.output import print_json, say

    if file.file.startswith(("http://", "https://")):
        if policy != PolicyOptions() or model or file != DataFile(file.file, file.release):
            raise InputError("an agent judges by its own config; give only --project and --release")
        stream = _ask_agent(file.file, project, file.release)
        verdict, reasons = stream["readiness"]["verdict"], stream["readiness"]["reasons"]
        if as_json:
            print_json(stream)
        else:
            say(_verdict_in_words(verdict, [*reasons, *stream["warnings"]]))
    else:
        if policy.policy(file.data) is None:
            raise InputError("give a policy, such as --max-failures 5 --horizon 4w")
        outlook = _outlook(file, policy, model)
        _show(file, outlook, as_json)
        verdict = outlook.readiness and outlook.readiness.verdict
    raise typer.Exit(0 if verdict == "ready" else 1)


def _outlook(file: DataFile, options: PolicyOptions, names: list[str] | None) -> Outlook:
    from bugcast.cli.fitting import fit_each
    from bugcast.readiness.outlook import look_ahead

    horizon, policy = options.length(file.data), options.policy(file.data)
    fits = fit_each(installed().select_models(names), file.data)
    return options.with_staleness(look_ahead(file.stream, fits, horizon, policy), file)


def _show(file: DataFile, outlook: Outlook, as_json: bool) -> None:
    from bugcast.cli.fit_output import summary
    from bugcast.cli.output import print_json, say
    from bugcast.readiness.describe import describe_outlook, ready_date_in_words, remaining_in_words

    data, as_of = file.data, file.observed_until
    if as_json:
        print_json({"as_of": as_of, "failures": data.failures, **describe_outlook(outlook, as_of)})
        return
    say(summary(data) + (f" The data ends on {as_of:%Y-%m-%d}." if as_of and data.failures else ""))
    if outlook.band:
        low, median, high = outlook.band
        unit = "days" if data.origin else "units of time"
        weights = ", ".join(f"{model} {weight:.0%}" for model, weight in list(outlook.weights.items())[:3])
        say(
            f"Failures expected in the next {outlook.horizon:g} {unit}: "
            f"{median:,} (90%: {low:,} to {high:,})."
        )
        say(f"The growth curves ({weights}) have {outlook.trust:.0%} of the say, and recent rates the rest.")
        say(f"Failures to come in all, if the curves hold: {remaining_in_words(outlook.remaining)}.")
    else:
        say("There is too little data to forecast from, or no model fits it.")
    for warning in outlook.warnings:
        say(f"Warning: {warning}")
    if readiness := outlook.readiness:
        say(f"\n{_verdict_in_words(readiness.verdict, list(readiness.reasons))}")
        if readiness.is_stale:
            say("If the export is current, and the tracker has just been quiet, give --as-of now.")
        elif readiness.verdict == "not ready" and readiness.ready_in[1] != 0:
            say(f"Expected to be ready: {ready_date_in_words(readiness.ready_in, as_of)}.")


def _verdict_in_words(verdict: str, reasons: list[str]) -> str:
    return "\n  ".join([verdict.upper(), *reasons])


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
            (one["name"], each["release"]): each for one in document["projects"] for each in one["releases"]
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
    if stream["readiness"] is None:
        if stream["status"] not in ("pending", "failed"):
            raise InputError("the agent has no `readiness` policy for that project")
        stream["readiness"] = {"verdict": "unknown", "reasons": [f"The fit is {stream['status']}."]}
    return stream
