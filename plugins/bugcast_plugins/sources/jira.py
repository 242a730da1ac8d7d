"""The issues of one project on Jira Cloud or Jira Data Center."""

import base64
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Annotated, Any, Self

from pydantic import AwareDatetime, BaseModel, Field, model_validator

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Reply, Source, SourceError
from bugcast_plugins.sources.release_dates import REFUSALS, Calendar, dated_only, day_of, read_list
from bugcast_plugins.sources.signatures import signed_in
from bugcast_plugins.sources.tracker import (
    Batch,
    ExpiredError,
    Position,
    TrackerSettings,
    after_creation,
    by_creation,
    free_text,
    items_of,
    name,
    names,
    parsed,
    sweep,
    web_address,
)

_FIELDS = "created,resolutiondate,status,resolution,priority,issuetype,components,labels,summary,fixVersions"
_GATEWAY = "/ex/jira/"
"""In the address at which Jira Cloud takes scoped tokens. No pages are served there."""
_Word = Annotated[str, Field(pattern=r"^\w+$")]


class JiraSettings(TrackerSettings):
    project: _Word
    severity_field: _Word = "priority"
    release_field: _Word = "versions"


class CloudSettings(JiraSettings):
    email: str | None = None

    @model_validator(mode="after")
    def _has_a_user(self) -> Self:
        if self.email is None and (self.token_env or self.token_file) and _GATEWAY not in self.url:
            raise ValueError("an API token needs the `email` of its owner")
        return self


class _Fields(BaseModel):
    id: int
    created: AwareDatetime
    resolutiondate: AwareDatetime | None = None
    status: dict[str, Any]


def _fetch(
    version: int,
    read: Callable[[Api, JiraSettings, Position], Batch],
    settings: JiraSettings,
    cursor: str | None,
    host: Host,
) -> Iterator[Page]:
    headers = {}
    if token := settings.token(host):
        email = settings.email if isinstance(settings, CloudSettings) else None
        basic = base64.b64encode(f"{email}:{token}".encode()).decode()
        headers["Authorization"] = f"Basic {basic}" if email else f"Bearer {token}"
    with settings.connect(host, headers) as api:
        if token:  # A search with a bad token is answered as an anonymous one, with 200.
            api.get(f"rest/api/{version}/myself")
        site = cache(partial(_site, api, version, settings))  # Asked for only once an issue needs a link.
        for page in sweep(cursor, partial(read, api, settings), partial(_calendar, api, version, settings)):
            yield replace(page, issues=[_linked(issue, site()) for issue in page.issues])


def _site(api: Api, version: int, settings: JiraSettings) -> str:
    """The address that people browse, or nothing if the gateway will not tell."""
    if _GATEWAY not in settings.url:
        return settings.url
    about = api.get(f"rest/api/{version}/serverInfo", expect=REFUSALS).json
    return web_address(about.get("baseUrl")).rstrip("/") if isinstance(about, dict) else ""


def _linked(issue: Issue, site: str) -> Issue:
    return replace(issue, url=f"{site}/browse/{issue.key}") if site and issue.key else issue


def _calendar(api: Api, version: int, settings: JiraSettings) -> Calendar | None:
    releases = read_list(api, f"rest/api/{version}/project/{settings.project}/versions")
    if releases is None:
        return None
    calendar = {}
    for release in releases:
        day = day_of(release.get("releaseDate"))
        shipped = day if release.get("released") else None
        calendar[name(release.get("name"))] = ReleaseDates(ship_on=day, shipped=shipped)
    return dated_only(calendar)


def _read_cloud(api: Api, settings: JiraSettings, at: Position) -> Batch:
    query = _query(settings, at, 0) | ({"nextPageToken": at.place} if at.place else {})
    reply = api.get("rest/api/3/search/jql", params=query, expect=(400,) if at.place else ())
    if reply.status == 400:
        raise ExpiredError("Jira refused its own token for the next page")
    issues = _issues(reply, settings)
    if warnings := reply.json.get("warnings"):
        raise SourceError(f"Jira warns that its results may be incomplete: {str(warnings)[:200]}")
    return Batch(
        issues, None if reply.json.get("isLast") else reply.json.get("nextPageToken") or None, reply.date
    )


def _read_data_center(api: Api, settings: JiraSettings, at: Position) -> Batch:
    bound, skip = by_creation(at.place)
    reply = api.get("rest/api/2/search", params=_query(settings, at, bound) | {"startAt": skip})
    issues = _issues(reply, settings)
    has_more = skip + len(issues) < reply.json.get("total", 0)
    if has_more and not issues:
        raise SourceError(f"Jira counts more issues than it will list; {skip:,} were created in one minute")
    return Batch(issues, after_creation(at.place, issues, len(issues)) if has_more else None, reply.date)


def _query(settings: JiraSettings, at: Position, created_from: int) -> dict[str, str | int]:
    # Bare numbers are milliseconds. A quoted date would be read in the caller's time zone.
    clauses = [f'project = "{settings.project}"']
    if at.since:
        clauses.append(f"updated >= {int(at.since.timestamp()) * 1000}")
    if created_from:
        clauses.append(f"created >= {created_from * 1000}")
    return {
        "jql": f"{' AND '.join(clauses)} ORDER BY created ASC, key ASC",
        "maxResults": 100,
        "fields": f"{_FIELDS},{settings.severity_field},{settings.release_field}",
    }


def _issues(reply: Reply, settings: JiraSettings) -> list[Issue]:
    if reply.headers.get("x-seraph-loginreason", "").endswith(("FAILED", "DENIED")):
        raise SourceError("Jira did not accept the token; has it expired?")
    return [_issue(item, settings) for item in items_of(reply.json, "issues")]


def _issue(raw: dict[str, Any], settings: JiraSettings) -> Issue:
    fields = raw.get("fields") or {}
    known = parsed(_Fields, {**fields, "id": raw.get("id")}, raw.get("key"))
    category = (known.status.get("statusCategory") or {}).get("key")
    is_open = category != "done" if category else not fields.get("resolution")
    return Issue(
        id=str(known.id),
        created=known.created,
        is_open=is_open,
        closed=None if is_open else known.resolutiondate,
        type=name(fields.get("issuetype")),
        labels=names(fields.get("labels")),
        status=name(known.status),
        resolution="" if is_open else name(fields.get("resolution")),
        severity=name(fields.get(settings.severity_field)),
        affected_versions=names(fields.get(settings.release_field)),
        target_versions=names(fields.get("fixVersions")),
        components=names(fields.get("components")),
        key=name(raw.get("key")),
        title=free_text(fields.get("summary")),
    )


_VERIFY = signed_in("x-hub-signature")
CLOUD = Source(
    "jira-cloud",
    CloudSettings,
    partial(_fetch, 3, _read_cloud),
    "A project on Jira Cloud",
    verify_hook=_VERIFY,
)
DATA_CENTER = Source(
    "jira-data-center",
    JiraSettings,
    partial(_fetch, 2, _read_data_center),
    "A project on Jira Data Center",
    verify_hook=_VERIFY,
)
