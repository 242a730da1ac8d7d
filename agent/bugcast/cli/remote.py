"""Asking a running agent, in place of reading a file."""

from __future__ import annotations

import os
import sys
from dataclasses import asdict, dataclass
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter, ValidationError

from bugcast.errors import InputError
from bugcast.issues.release_names import suggest_release
from bugcast.output.brief import Brief, Section
from bugcast.output.terminal import printable

if TYPE_CHECKING:
    from bugcast.sources.http import Api


@dataclass(frozen=True)
class Answer:
    document: dict[str, Any]
    """The release's JSON, with the state of its source."""
    brief: Brief


def ask_agent(url: str, project: str | None, release: str | None) -> Answer:
    from bugcast.sources.host import Host

    host = Host(Path())
    token = host.secret(env="BUGCAST_TOKEN") if "BUGCAST_TOKEN" in os.environ else None
    with host.api(url, headers={"Authorization": f"Bearer {token}"} if token else None) as api:
        try:
            return _answer(api, project, release)
        except (KeyError, TypeError, AttributeError, ValidationError):
            raise InputError(f"{host.scrub(url)} does not answer as a bugcast agent") from None


def _answer(api: Api, project: str | None, release: str | None) -> Answer:
    reply = api.get("api/v1/projects", expect=(HTTPStatus.UNAUTHORIZED,))
    if reply.status == HTTPStatus.UNAUTHORIZED:
        raise InputError("the agent wants its token in BUGCAST_TOKEN, which is wrong or not set")
    sources = {
        (one["name"], each["release"]): one["source"]
        for one in reply.json["projects"]
        for each in one["releases"]
    }
    listed = [one for one in reply.json["projects"] if project in (None, one["name"])]
    if release is None and len(listed) == 1:
        release = listed[0].get("release_in_work")
    if len(listed) == 1 and not listed[0]["releases"] and (error := listed[0]["source"]["error"]):
        raise InputError(f"the agent cannot read its source: {error}")
    project, release = _chosen(list(sources), project, release)
    # The verdict and the words about it come from one reply, so that they cannot disagree.
    document = api.get("api/v1/release", params={"project": project, "release": release}).json
    told = document.pop("brief", None)
    document.pop("picture", None)
    document["source"] = source = sources[project, release]
    remarks = []
    if source["up"] is False:
        as_of = ""
        if source["as_of"]:
            minute = source["as_of"][: len("2024-03-31T12:00")].replace("T", " ")
            as_of = f" Its data is as of {minute} UTC."
        remarks.append(f"The agent's source is down: {source['error']}.{as_of}")
    if refusal := reply.json.get("config_error"):
        remarks.append(f"The agent refused its new config, so the old policy stands: {refusal}")
        document["warnings"].append(remarks[-1])
    for remark in remarks:
        print(printable(f"warning: {remark}"), file=sys.stderr)
    told = told or _told_by_an_older_agent(project, document)
    brief = TypeAdapter(Brief).validate_python(told | {"warnings": [*told["warnings"], *remarks]})
    return Answer(document, brief)


def _chosen(known: list[tuple[str, str]], project: str | None, release: str | None) -> tuple[str, str]:
    chosen = [key for key in known if project in (None, key[0]) and release in (None, key[1])]
    if len(chosen) == 1:
        return chosen[0]
    if not known:
        raise InputError("the agent has no stream yet")
    if release and not chosen and (hint := suggest_release(release, {name for _, name in known} - {release})):
        raise InputError(f"the agent has no release {release!r}{hint}")
    listed = "; ".join(f"--project {name!r} --release {other!r}" for name, other in (chosen or known)[:10])
    raise InputError(f"choose one of the agent's streams: {listed}")


def _told_by_an_older_agent(project: str, document: dict[str, Any]) -> dict[str, Any]:
    readiness = document["readiness"] or {"verdict": "no policy", "reasons": []}
    reasons = Section("reasons", "Limits", tuple(readiness["reasons"]))
    subject = f"{project} {document['release']}".strip()
    return asdict(Brief(subject, readiness["verdict"], "", "", "", tuple(document["warnings"]), (reasons,)))
