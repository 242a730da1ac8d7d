"""The issues of one Redmine project."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from urllib.parse import quote

from pydantic import AwareDatetime, BaseModel

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.release_dates import Calendar, dated_only, day_of, read_list
from bugcast_plugins.sources.signatures import signed_in
from bugcast_plugins.sources.tracker import (
    Batch,
    Position,
    TrackerSettings,
    free_text,
    items_of,
    name,
    names,
    parsed,
    stamp,
    sweep,
)


class RedmineSettings(TrackerSettings):
    project: str
    subprojects: bool = True
    severity_field: str | None = None
    release_field: str | None = None


class _Item(BaseModel):
    id: int
    created_on: AwareDatetime
    closed_on: AwareDatetime | None = None
    status: dict[str, Any]
    custom_fields: list[dict[str, Any]] = []
    relations: list[dict[str, Any]] = []


def fetch(settings: RedmineSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    with settings.connect(host, {"X-Redmine-API-Key": token} if token else {}) as api:
        # A wrong key is treated as none, which would list only the public issues.
        if token and api.get("my/account.json", expect=(401, 403)).status != 200:
            raise SourceError("Redmine did not accept the key; is it right, and is the REST API enabled?")
        yield from sweep(cursor, partial(_read, api, settings), partial(_calendar, api, settings))


def _read(api: Api, settings: RedmineSettings, at: Position) -> Batch:
    query: dict[str, str | int] = {"status_id": "*", "sort": "id:asc", "limit": 100, "include": "relations"}
    query["issue_id"] = f">={at.place or 1}"
    if at.since:
        query["updated_on"] = f">={stamp(at.since)}"
    if not settings.subprojects:
        query["subproject_id"] = "!*"
    reply = api.get(f"projects/{quote(settings.project, safe='')}/issues.json", params=query, expect=(404,))
    if reply.status == 404:
        raise SourceError(
            f"{settings.url} has no project {settings.project}; give its identifier, as in its URL"
        )
    items = [(raw, parsed(_Item, raw, raw.get("id"))) for raw in items_of(reply.json, "issues")]
    statuses = [item.status for _, item in items]
    if not all("is_closed" in status for status in statuses):  # Before Redmine 5.
        statuses = items_of(api.get("issue_statuses.json").json, "issue_statuses")
    closing = {status.get("id") for status in statuses if status.get("is_closed")}
    issues = [_issue(raw, item, item.status.get("id") not in closing, settings) for raw, item in items]
    return Batch(issues, str(items[-1][1].id + 1) if items else None, reply.date)


def _issue(raw: dict[str, Any], item: _Item, is_open: bool, settings: RedmineSettings) -> Issue:
    custom = {field.get("name"): field.get("value") for field in item.custom_fields}
    is_duplicate = any(
        (one.get("relation_type"), one.get("issue_id")) == ("duplicates", item.id) for one in item.relations
    )
    return Issue(
        id=str(item.id),
        created=item.created_on,
        is_open=is_open,
        closed=None if is_open else item.closed_on,  # A reopened issue keeps its closed_on.
        type=name(raw.get("tracker")),
        status=name(item.status),
        resolution="duplicate" if is_duplicate and not is_open else "",
        severity=name(
            custom.get(settings.severity_field) if settings.severity_field else raw.get("priority")
        ),
        priority=name(raw.get("priority")) if settings.severity_field else "",
        affected_versions=names(custom.get(settings.release_field)) if settings.release_field else (),
        milestone=name(raw.get("fixed_version")),
        components=names(raw.get("category")),
        title=free_text(raw.get("subject")),
        url=f"{settings.url}/issues/{item.id}",
    )


def _calendar(api: Api, settings: RedmineSettings) -> Calendar | None:
    versions = read_list(api, f"projects/{quote(settings.project, safe='')}/versions.json", key="versions")
    if versions is None:
        return None
    calendar = {}
    # Another project may share a version of the same name. An unshared one is this project's, and wins.
    for version in sorted(versions, key=lambda version: version.get("sharing") == "none"):
        due = day_of(version.get("due_date"))
        shipped = due if version.get("status") == "closed" else None  # Redmine keeps no date of shipping.
        calendar[name(version.get("name"))] = ReleaseDates(ship_on=due, shipped=shipped)
    return dated_only(calendar)


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    at = address.find("projects")
    # Redmine's identifiers are in lower case, which tells them from Jira's keys at the same path.
    if at is None or not re.fullmatch(r"[a-z0-9_-]+", address.after(at)) or not address.could_be("redmine"):
        return None
    return {"project": address.after(at), "url": address.site(at)}


SOURCE = Source(
    "redmine",
    RedmineSettings,
    fetch,
    "A project on Redmine",
    verify_hook=signed_in("x-redmine-signature-256"),
    keys_from_url=keys_from_url,
)
