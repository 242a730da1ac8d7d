"""The issues of one Redmine project."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import quote, urlencode

from pydantic import AwareDatetime, BaseModel

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.release_dates import REFUSALS, Calendar, dated_only, day_of, read_list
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

_RESOLUTION_NAMES = frozenset({"resolution", "résolution", "resolución", "resolução", "lösung", "резолюция"})


class RedmineSettings(TrackerSettings):
    project: str
    subprojects: bool = True
    severity_field: str | None = None
    release_field: str | None = None
    resolution_field: str | None = None
    """By default it is the field named Resolution, if there is one. An empty name reads none."""


class _CustomField(BaseModel):
    id: int = 0
    name: str = ""
    value: Any = None

    @property
    def could_hold_ids(self) -> bool:
        values = names(self.value)
        return bool(values) and all(value.isdecimal() for value in values)


class _Item(BaseModel):
    id: int
    created_on: AwareDatetime
    closed_on: AwareDatetime | None = None
    status: dict[str, Any]
    custom_fields: list[_CustomField] = []
    relations: list[dict[str, Any]] = []


def fetch(settings: RedmineSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    with settings.connect(host, {"X-Redmine-API-Key": token} if token else {}) as api:
        if token:
            _require_login(api)
        yield from sweep(cursor, partial(_read, api, settings), partial(_calendar, api, settings))


def _require_login(api: Api) -> None:
    """A wrong key is treated as none, which would list only the public issues."""
    reply = api.get("my/account.json", expect=(HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN))
    if reply.status != HTTPStatus.OK:
        raise SourceError("Redmine did not accept the key; is it right, and is the REST API enabled?")


def _project_path(settings: RedmineSettings) -> str:
    return f"projects/{quote(settings.project, safe='')}"


def _read(api: Api, settings: RedmineSettings, at: Position) -> Batch:
    query: dict[str, str | int] = {"status_id": "*", "sort": "id:asc", "limit": 100, "include": "relations"}
    query["issue_id"] = f">={at.place or 1}"
    if at.since:
        query["updated_on"] = f">={stamp(at.since)}"
    if not settings.subprojects:
        query["subproject_id"] = "!*"
    reply = api.get(f"{_project_path(settings)}/issues.json", params=query, expect=(HTTPStatus.NOT_FOUND,))
    if reply.status == HTTPStatus.NOT_FOUND:
        raise SourceError(
            f"{settings.url} has no project {settings.project}; give its identifier, as in its URL"
        )
    items = [(raw, parsed(_Item, raw, raw.get("id"))) for raw in items_of(reply.json, "issues")]
    statuses = [item.status for _, item in items]
    if not all("is_closed" in status for status in statuses):  # Before Redmine 5.
        statuses = items_of(api.get("issue_statuses.json").json, "issue_statuses")
    closing = {status.get("id") for status in statuses if status.get("is_closed")}
    _replace_ids_with_names(api, settings, [item for _, item in items])
    issues = [_issue(raw, item, item.status.get("id") not in closing, settings) for raw, item in items]
    return Batch(issues, str(items[-1][1].id + 1) if items else None, reply.date)


def _resolution_field(item: _Item, settings: RedmineSettings) -> str | None:
    if settings.resolution_field is not None:
        return settings.resolution_field
    return next(
        (field.name for field in item.custom_fields if field.name.casefold() in _RESOLUTION_NAMES), None
    )


def _replace_ids_with_names(api: Api, settings: RedmineSettings, items: list[_Item]) -> None:
    """In JSON, a version or a key/value list's choice is an id, which looks like a number that was typed.

    Only an administrator may ask for a field's format, but anyone may export issues, and that gives names.
    """
    unnamed = [
        (item.id, field)
        for item in items
        for field in item.custom_fields
        if field.name in (settings.severity_field, settings.release_field, _resolution_field(item, settings))
        and field.could_hold_ids
    ]
    while unnamed:  # A site may limit an export to fewer issues than a page has.
        cells = _export(api, settings, {issue for issue, _ in unnamed}, {field.id for _, field in unnamed})
        if not any(issue in cells for issue, _ in unnamed):
            # The issue has most likely just been deleted, and then the page will not have it again.
            raise SourceError(f"Redmine listed issue {unnamed[0][0]}, but did not export it", retry_after=1)
        for issue, field in unnamed:
            if issue in cells:
                field.value = _names_in_cell(cells[issue][field.id], field, issue)
        unnamed = [(issue, field) for issue, field in unnamed if issue not in cells]


def _export(
    api: Api, settings: RedmineSettings, issues: set[int], fields: set[int]
) -> dict[int, dict[int, str]]:
    """The text of custom fields, by the issue's id and then by the field's."""
    columns = sorted(fields)
    query = {"set_filter": 1, "status_id": "*", "issue_id": ",".join(map(str, sorted(issues)))}
    query |= {"encoding": "UTF-8", "c[]": [f"cf_{field}" for field in columns]}
    path = f"{_project_path(settings)}/issues.csv"
    reply = api.get(f"{path}?{urlencode(query, doseq=True)}", expect=REFUSALS, wants_json=False)
    text = reply.body.decode("utf-8-sig", errors="replace")
    header = re.match(r'"?#"?([,;\t])', text)  # The separator goes by the user's language.
    rows = list(csv.reader(io.StringIO(text), delimiter=header[1]))[1:] if header else []
    if not header or not all(len(row) == 1 + len(columns) and row[0].isdecimal() for row in rows):
        raise SourceError(
            f"a custom field holds numbers that may be ids, and {settings.url}/{path} "
            f"answered {reply.status} without their names; allow that export"
        )
    return {int(row[0]): dict(zip(columns, row[1:], strict=True)) for row in rows}


def _names_in_cell(cell: str, field: _CustomField, issue: int) -> list[str]:
    count = len(names(field.value))
    parts = cell.split(", ") if count > 1 else [cell]
    if len(parts) > count:
        raise SourceError(
            f"cannot tell apart the {count} names in {field.name!r} of issue {issue}, {cell!r}; "
            "rename the one that has a comma"
        )
    return parts


def _issue(raw: dict[str, Any], item: _Item, is_open: bool, settings: RedmineSettings) -> Issue:
    custom: dict[str | None, Any] = {field.name: field.value for field in item.custom_fields}
    is_duplicate = any(
        (one.get("relation_type"), one.get("issue_id")) == ("duplicates", item.id) for one in item.relations
    )
    resolution = "duplicate" if is_duplicate else name(custom.get(_resolution_field(item, settings)))
    return Issue(
        id=str(item.id),
        created=item.created_on,
        is_open=is_open,
        closed=None if is_open else item.closed_on,  # A reopened issue keeps its closed_on.
        type=name(raw.get("tracker")),
        status=name(item.status),
        resolution="" if is_open else resolution,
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
    versions = read_list(api, f"{_project_path(settings)}/versions.json", key="versions")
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
