"""The issues of one YouTrack project."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from http import HTTPStatus
from typing import Annotated, Any
from urllib.parse import quote

from pydantic import BaseModel, BeforeValidator, Field, field_validator

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.release_dates import Calendar, dated_only, read_list
from bugcast_plugins.sources.signatures import secret_in
from bugcast_plugins.sources.tracker import (
    Batch,
    Position,
    TrackerSettings,
    free_text,
    items_of,
    name,
    names,
    parsed,
    sweep,
)
from bugcast_plugins.sources.youtrack_fields import PRIORITY, USUAL, require_visible

_FIELDS = (
    "id,idReadable,numberInProject,summary,created,updated,resolved,tags(name),"
    "customFields($type,name,value(name))"
)
_STATE_TYPES = ("StateIssueCustomField", "StateMachineIssueCustomField")
_UNRESOLVED = "#Unresolved"
_KEY = r"[^\W\d]\w*"


class YouTrackSettings(TrackerSettings):
    project: str
    type_field: str | None = None
    severity_field: str | None = None
    release_field: str | None = None
    target_field: str | None = None
    component_field: str | None = None

    @field_validator("project")
    @classmethod
    def _is_an_id(cls, project: str) -> str:
        if not re.fullmatch(r"\w[\w.-]*", project):
            raise ValueError("give the project's ID, such as the ABC of ABC-7")
        return project

    @field_validator("url")
    @classmethod
    def _is_the_site(cls, url: str) -> str:
        return re.sub(r"(?<!/)/api$", "", url)


def _from_milliseconds(value: object) -> datetime:
    if not isinstance(value, int) or not 0 <= value < 10**14:
        raise ValueError("it is not a time in milliseconds")
    return datetime.fromtimestamp(value / 1000, UTC)


_Time = Annotated[datetime, BeforeValidator(_from_milliseconds)]


class _Item(BaseModel):
    id: str
    key: str = Field(alias="idReadable")
    number: int = Field(alias="numberInProject")
    created: _Time
    updated: _Time | None = None
    resolved: _Time | None = None
    summary: Any = None
    tags: Any = None
    custom_fields: list[dict[str, Any]] = Field(alias="customFields")


def fetch(settings: YouTrackSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    with settings.connect(host, {"Authorization": f"Bearer {token}"} if token else {}) as api:
        if token:
            _require_login(api)
        require_visible(
            settings.project,
            {key: getattr(settings, key) for key in USUAL},
            _project_fields(api, settings, "field(name),isPublic"),
            partial(_shown_fields, api, settings),
        )
        yield from sweep(cursor, partial(_read, api, settings), partial(_calendar, api, settings))


def _require_login(api: Api) -> None:
    user = api.get("api/users/me", params={"fields": "login,guest"}).json
    if not isinstance(user, dict) or not user.get("login") or user.get("guest"):
        raise SourceError("YouTrack did not accept the token, and answered as to a guest; has it expired?")


def _shown_fields(api: Api, settings: YouTrackSettings) -> set[str]:
    items, _ = _read_page(api, settings, "", 0)
    return {name(field.get("name")).casefold() for item in items for field in item.custom_fields}


def _project_fields(api: Api, settings: YouTrackSettings, wanted: str) -> list[dict[str, Any]] | None:
    path = f"api/admin/projects/{quote(settings.project)}/customFields"
    return read_list(api, path, {"fields": wanted, "$top": 1000})


def _read(api: Api, settings: YouTrackSettings, at: Position) -> Batch:
    """A scheduled rule can change an issue without updating it, so a poll ends with all unresolved issues.

    A place is the offset and the number of the last issue that was read, so pages overlap by one. In the
    search for unresolved issues, it has `_UNRESOLVED` as a third word.
    """
    offset, number, *second_search = (at.place or "0 0").split()
    skip, last_number = int(offset), int(number)
    since = None if second_search else at.since
    # A date in a query is read in the user's zone, and the day before is early enough in any.
    updated = f"updated: {since.astimezone(UTC) - timedelta(days=1):%Y-%m-%d} .. *" if since else ""
    read_page = partial(_read_page, api, settings, _UNRESOLVED if second_search else updated)
    items, reply = read_page(skip)
    step = 1
    while skip and (not items or items[0].number > last_number):
        # Deletions have moved unread issues above this offset.
        skip, step = max(skip - step, 0), step * 2
        items, reply = read_page(skip)
    if not items and not at.since:
        _require_project(api, settings)
    unread = [item for item in items if item.number > last_number]
    changed = [item for item in unread if not (since and item.updated) or item.updated >= since]
    if len(items) > 1:
        reached = max(items[-1].number, last_number)
        following: str | None = " ".join([str(skip + len(items) - 1), str(reached), *second_search])
    else:
        following = f"0 0 {_UNRESOLVED}" if since else None
    return Batch([_issue(item, settings) for item in changed], following, reply.date)


def _read_page(api: Api, settings: YouTrackSettings, condition: str, skip: int) -> tuple[list[_Item], Reply]:
    query = " ".join(filter(None, [f"project: {{{settings.project}}}", condition, "sort by: {issue id} asc"]))
    reply = api.get(
        "api/issues",
        params={"query": query, "fields": _FIELDS, "$skip": skip, "$top": 100},
        expect=(HTTPStatus.BAD_REQUEST,),
    )
    if reply.status == HTTPStatus.BAD_REQUEST:
        _require_project(api, settings)
        raise SourceError(f"YouTrack answered 400 to the search {query!r}: {reply.json}")
    items = [parsed(_Item, raw, raw.get("idReadable")) for raw in items_of(reply.json)]
    numbers = [item.number for item in items]
    if numbers != sorted(set(numbers)):
        raise SourceError(
            f"YouTrack's issues are out of order; is {settings.project} the name of a second project?"
        )
    return items, reply


def _require_project(api: Api, settings: YouTrackSettings) -> None:
    path = f"api/admin/projects/{quote(settings.project)}"
    reply = api.get(path, params={"fields": "shortName"}, expect=(HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND))
    if reply.status != HTTPStatus.OK:
        raise SourceError(
            f"{settings.url} has no project {settings.project}, or it needs a token that may read it; "
            "give its ID, such as the ABC of ABC-7"
        )


def _issue(item: _Item, settings: YouTrackSettings) -> Issue:
    fields = {name(one.get("name")).casefold(): names(one.get("value")) for one in item.custom_fields}

    def values(named: str | None, *usual: str) -> tuple[str, ...]:
        keys = (named.casefold(),) if named else usual
        return next((fields[key] for key in keys if fields.get(key)), ())

    def value(named: str | None, *usual: str) -> str:
        return "".join(values(named, *usual)[:1])

    states = [one.get("value") for one in item.custom_fields if one.get("$type") in _STATE_TYPES]
    state = value(None, "state") or name(states)
    severity, priority = value(settings.severity_field, *USUAL["severity_field"]), value(None, *PRIORITY)
    return Issue(
        id=item.id,
        created=item.created,
        is_open=item.resolved is None,
        closed=item.resolved,
        type=value(settings.type_field, *USUAL["type_field"]),
        labels=names(item.tags),
        status=state,
        resolution=(value(None, "resolution") or state) if item.resolved else "",
        severity=severity or priority,
        priority=priority if severity else "",
        affected_versions=values(settings.release_field, *USUAL["release_field"]),
        target_versions=values(settings.target_field, *USUAL["target_field"]),
        components=values(settings.component_field, *USUAL["component_field"]),
        key=item.key,
        title=free_text(item.summary),
        url=f"{settings.url}/issue/{quote(item.key)}",
    )


def _calendar(api: Api, settings: YouTrackSettings) -> Calendar | None:
    fields = _project_fields(api, settings, "bundle(values(name,releaseDate,released))")
    if fields is None:
        return None
    calendar = {}
    for field in fields:
        for version in items_of((field.get("bundle") or {}).get("values") or []):
            try:
                day = _from_milliseconds(version.get("releaseDate")).date()
            except ValueError:  # It is a version with no date, or a value of some other kind of field.
                continue
            calendar[name(version)] = ReleaseDates(
                ship_on=day, shipped=day if version.get("released") else None
            )
    return dated_only(calendar)


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    depth = 1 if address.path[:1] == ("youtrack",) else 0
    page = "/".join(address.path[depth : depth + 2])
    search = " ".join(address.query.get("q", ()))
    match = re.fullmatch(rf"issue/({_KEY})-\d+", page) or re.fullmatch(rf"issues/({_KEY})", page)
    if page == "issues":
        match = re.search(rf"(?i)\bproject: *\{{?({_KEY})\}}?(?: |$)", search)
    elif depth or address.service:  # On an unknown host, this path is more likely Jira's or Redmine's.
        match = match or re.fullmatch(rf"projects/({_KEY})", page)
    if not match or not address.could_be("youtrack"):
        return None
    return {"project": match[1], "url": address.site(depth)}


SOURCE = Source(
    "youtrack",
    YouTrackSettings,
    fetch,
    "A project on YouTrack",
    verify_hook=secret_in("x-bugcast-token"),
    keys_from_url=keys_from_url,
)
