"""The work items of one project on Azure Boards."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from pydantic import AwareDatetime, BaseModel, Field

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.release_dates import REFUSALS, Calendar, dated_only, day_of
from bugcast_plugins.sources.signatures import secret_in
from bugcast_plugins.sources.tracker import (
    Batch,
    Position,
    TrackerSettings,
    basic_authorization,
    free_text,
    items_of,
    name,
    names,
    parsed,
    stamp,
    sweep,
)

_VERSION: dict[str, str | int] = {"api-version": "7.0"}
"""Azure DevOps Server 2022 knows no later one, and before it the states of a type were only a preview."""
_PAGE_SIZE = 200
"""The most that a batch may hold. Azure throttles a user who makes many requests."""
_SIGN_IN = (HTTPStatus.NON_AUTHORITATIVE_INFORMATION, HTTPStatus.UNAUTHORIZED)
"""Azure answers a stranger with either, and the first comes with a page to sign in on."""
_DEEPEST_ITERATION = 14
_ANONYMOUS = "aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa"
_PRIORITY = "Microsoft.VSTS.Common.Priority"
_SPRINT = re.compile(r"(?i)(?:sprint|iteration)[^\\]*$")
_PROJECT_PAGES = ("_workitems", "_boards", "_backlogs", "_sprints", "_queries", "_dashboards", "_git")


class AzureSettings(TrackerSettings):
    project: str
    severity_field: str | None = None
    release_field: str | None = None
    resolved_is_closed: bool = False

    @property
    def api_path(self) -> str:
        return f"{quote(self.project, safe='')}/_apis/wit"


class _Reference(BaseModel):
    id: int


class _Fields(BaseModel):
    type: str = Field(alias="System.WorkItemType")
    state: str = Field(alias="System.State")
    created: AwareDatetime = Field(alias="System.CreatedDate")
    closed: AwareDatetime | None = Field(None, alias="Microsoft.VSTS.Common.ClosedDate")
    state_changed: AwareDatetime | None = Field(None, alias="Microsoft.VSTS.Common.StateChangeDate")


@dataclass
class _Process:
    """What the project's process calls its fields, and what its states mean."""

    api: Api
    settings: AzureSettings
    severity_field: str
    release_field: str
    _categories: dict[str, dict[str, str]] = field(default_factory=dict)

    def category(self, kind: str, state: str) -> str:
        if kind not in self._categories:
            path = f"{self.settings.api_path}/workitemtypes/{quote(kind, safe='')}/states"
            reply = self.api.get(path, params=_VERSION, expect=(HTTPStatus.NOT_FOUND,))
            # An item can outlive its type, and then nothing says that it is closed.
            states = [] if reply.status == HTTPStatus.NOT_FOUND else items_of(reply.json, "value")
            self._categories[kind] = {name(one).casefold(): name(one.get("category")) for one in states}
        return self._categories[kind].get(state.casefold(), "")


def fetch(settings: AzureSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    # Without this header, a refusal may be a redirect to another host's page for signing in.
    headers = {"X-TFS-FedAuthRedirect": "Suppress"} | (basic_authorization("", token) if token else {})
    with settings.connect(host, headers) as api:
        if token:
            _require_login(api, settings)
        process = _Process(
            api,
            settings,
            _reference_name(api, settings.severity_field) or "Microsoft.VSTS.Common.Severity",
            _reference_name(api, settings.release_field) or "Microsoft.VSTS.Build.FoundIn",
        )
        yield from sweep(cursor, partial(_read, api, settings, process), partial(_calendar, api, settings))


def _require_login(api: Api, settings: AzureSettings) -> None:
    reply = api.get("_apis/connectionData", expect=(*_SIGN_IN, HTTPStatus.NOT_FOUND))
    if reply.status == HTTPStatus.NOT_FOUND:
        raise SourceError(f"{settings.url} is no organisation; write it as https://dev.azure.com/NAME")
    user = reply.json.get("authenticatedUser") if isinstance(reply.json, dict) else None
    if not isinstance(user, dict) or user.get("id", _ANONYMOUS) == _ANONYMOUS:
        raise SourceError(f"Azure did not accept the token (it answered {reply.status}); has it expired?")


def _reference_name(api: Api, given: str | None) -> str:
    """An item leaves out its empty fields, so a misspelt name would pass for one that nobody fills in."""
    if given is None:
        return ""
    path = f"_apis/wit/fields/{quote(given, safe='')}"
    reply = api.get(path, params=_VERSION, expect=(HTTPStatus.NOT_FOUND,))
    if not isinstance(reply.json, dict) or "referenceName" not in reply.json:
        raise SourceError(
            f"Azure has no field {given}; give its name, or a reference name such as Custom.Impact"
        )
    return str(reply.json["referenceName"])


def _read(api: Api, settings: AzureSettings, process: _Process, at: Position) -> Batch:
    conditions = f"[System.TeamProject] = @project AND [System.Id] > {int(at.place or 0)}"
    if at.since:
        conditions += f" AND [System.ChangedDate] >= '{stamp(at.since)}'"
    reply = api.post(
        f"{settings.api_path}/wiql",
        {"query": f"SELECT [System.Id] FROM WorkItems WHERE {conditions} ORDER BY [System.Id]"},
        params=_VERSION | {"timePrecision": "true", "$top": _PAGE_SIZE},
        expect=(*_SIGN_IN, HTTPStatus.NOT_FOUND),
    )
    if reply.status in _SIGN_IN:
        raise SourceError(f"Azure answered {reply.status}; it needs a token that may read work items")
    if reply.status == HTTPStatus.NOT_FOUND:
        raise SourceError(f"{settings.url} has no project {settings.project}, or the token may not see it")
    ids = [parsed(_Reference, raw, raw.get("id")).id for raw in items_of(reply.json, "workItems")]
    if not ids:
        return Batch([], None, reply.date)
    return Batch(
        [_issue(raw, settings, process) for raw in _items(api, settings, ids)], str(max(ids)), reply.date
    )


def _items(api: Api, settings: AzureSettings, ids: list[int]) -> list[dict[str, Any]]:
    # No fields are named, since naming one that the organisation lacks would fail the request.
    request = {"ids": ids, "errorPolicy": "omit"}
    document = api.post(f"{settings.api_path}/workitemsbatch", request, params=_VERSION).json
    rows = document.get("value") if isinstance(document, dict) else None
    # An item that was deleted after the query comes back as null.
    return items_of([row for row in rows if row is not None] if isinstance(rows, list) else None)


def _issue(raw: dict[str, Any], settings: AzureSettings, process: _Process) -> Issue:
    number = parsed(_Reference, raw, raw.get("id")).id
    fields = dict(raw["fields"]) if isinstance(raw.get("fields"), dict) else {}
    item = parsed(_Fields, fields, number)
    if _PRIORITY in fields:
        fields[_PRIORITY] = f"Priority {fields[_PRIORITY]}"  # A bare number would not read as a grade.
    category = process.category(item.type, item.state)
    is_closed = category in ("Completed", "Removed") or (
        category == "Resolved" and settings.resolved_is_closed
    )
    iterations = _levels(fields.get("System.IterationPath"))
    # An item in a sprint belongs to the release that holds the sprint, if there is one.
    releases = [path for path in iterations if not _SPRINT.search(path)] or iterations
    return Issue(
        id=str(number),
        created=item.created,
        is_open=not is_closed,
        closed=(item.closed or item.state_changed) if is_closed else None,
        type=item.type,
        labels=tuple(filter(None, map(str.strip, name(fields.get("System.Tags")).split(";")))),
        status=item.state,
        resolution=_resolution(fields, category) if is_closed else "",
        severity=name(fields.get(process.severity_field)),
        priority="" if process.severity_field == _PRIORITY else name(fields.get(_PRIORITY)),
        affected_versions=names(free_text(name(fields.get(process.release_field)))),
        milestone=releases[-1] if releases else "",
        target_versions=iterations,
        components=_levels(fields.get("System.AreaPath")),
        title=free_text(fields.get("System.Title")),
        url=f"{settings.url}/{quote(settings.project, safe='')}/_workitems/edit/{number}",
    )


def _resolution(fields: Mapping[str, Any], category: str) -> str:
    if category == "Removed":
        return category
    return name([fields.get("Microsoft.VSTS.Common.ResolvedReason"), fields.get("System.Reason")])


def _levels(path: object) -> tuple[str, ...]:
    """An area or an iteration after those that hold it, each without the project's name at its root."""
    parts = name(path).split("\\")[1:]
    return tuple("\\".join(parts[:depth]) for depth in range(1, len(parts) + 1))


def _calendar(api: Api, settings: AzureSettings) -> Calendar | None:
    path = f"{settings.api_path}/classificationnodes/Iterations"
    reply = api.get(path, params=_VERSION | {"$depth": _DEEPEST_ITERATION}, expect=REFUSALS)
    if reply.status in REFUSALS:
        return None
    return dated_only(dict(_iteration_dates(items_of([reply.json])[0])))


def _iteration_dates(node: dict[str, Any], above: str = "") -> Iterator[tuple[str, ReleaseDates]]:
    """An iteration ends by the calendar whether or not anything shipped, so its end is only a plan."""
    for child in items_of(node.get("children") or []):
        path = above + name(child)
        yield path, ReleaseDates(ship_on=day_of((child.get("attributes") or {}).get("finishDate")))
        yield from _iteration_dates(child, f"{path}\\")


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    if address.host == "dev.azure.com":
        at = 1
    elif address.service == "azure":
        at = 1 if address.path[:1] == ("DefaultCollection",) else 0
    else:
        at = (address.find(*_PROJECT_PAGES) or 0) - 1
    if not address.could_be("azure") or not 0 <= at < len(address.path) or address.path[at].startswith("_"):
        return None
    return {"project": address.path[at], "url": address.site(at)}


SOURCE = Source(
    "azure",
    AzureSettings,
    fetch,
    "A project on Azure Boards",
    verify_hook=secret_in("x-bugcast-token"),
    keys_from_url=keys_from_url,
)
