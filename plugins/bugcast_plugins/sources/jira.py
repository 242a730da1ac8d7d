"""The issues of one project on Jira Cloud or Jira Data Center."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from http import HTTPStatus
from typing import Annotated, Any, Self

from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, model_validator

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.jql import checked_condition
from bugcast_plugins.sources.release_dates import REFUSALS, Calendar, dated_only, day_of, read_list
from bugcast_plugins.sources.signatures import signed_in
from bugcast_plugins.sources.tracker import (
    Batch,
    ExpiredError,
    Position,
    TrackerSettings,
    after_creation,
    basic_authorization,
    by_creation,
    free_text,
    items_of,
    mark_of,
    name,
    names,
    parsed,
    sweep,
    web_address,
    with_slipped_rows,
)

_FIELDS = "created,resolutiondate,status,resolution,priority,issuetype,components,labels,summary,fixVersions"
_GATEWAY = "/ex/jira/"
"""In the address at which Jira Cloud takes scoped tokens. No pages are served there."""
# These are Jira's stock names. They matter only for a status that has no category.
_OPEN_STATUSES = frozenset({"open", "reopened", "in progress", "to do", "in review", "backlog"})
_CLOSED_STATUSES = frozenset({"closed", "resolved", "done"})
_CLOSING_RESOLUTIONS = frozenset(
    {"fixed", "done", "won't fix", "won't do", "duplicate", "incomplete", "cannot reproduce", "declined"}
)
_Word = Annotated[str, Field(pattern=r"^\w+$")]


class JiraSettings(TrackerSettings):
    project: _Word
    severity_field: _Word = "priority"
    release_field: _Word = "versions"
    jql: Annotated[str, AfterValidator(checked_condition)] | None = None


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
        headers = basic_authorization(email, token) if email else {"Authorization": f"Bearer {token}"}
    with settings.connect(host, headers) as api:
        if token:
            _check_token(api, version, settings)
        site = cache(partial(_site, api, version, settings))  # Asked for only once an issue needs a link.
        calendar = partial(_calendar, api, version, settings)
        # What a filter matches can change with the time, a sprint or another issue, and so without an edit.
        for page in sweep(cursor, partial(read, api, settings), calendar, always_lists=bool(settings.jql)):
            yield replace(page, issues=[_linked(issue, site()) for issue in page.issues])


def _check_token(api: Api, version: int, settings: JiraSettings) -> None:
    """A search with a bad token is answered as an anonymous one, with 200, so it proves nothing."""
    is_cloud = isinstance(settings, CloudSettings)
    reply = api.get(f"rest/api/{version}/myself", expect=(HTTPStatus.UNAUTHORIZED,) if is_cloud else ())
    if reply.status != HTTPStatus.UNAUTHORIZED:
        return
    refused = "Jira answered 401 to the token; has it expired, and is `email` its owner's?"
    if _GATEWAY not in settings.url:
        raise SourceError(
            f"{refused} A token with scopes works only with `url: https://api.atlassian.com/ex/jira/CLOUD_ID`"
        )
    if b"scope" not in reply.body.lower():
        raise SourceError(refused)
    # The gateway knows the token, which only lacks the scope for users. Issues need the project's scope.
    path = f"rest/api/{version}/project/{settings.project}"
    project = api.get(path, expect=(HTTPStatus.UNAUTHORIZED, HTTPStatus.NOT_FOUND))
    if project.status != HTTPStatus.OK:
        raise SourceError(
            f"Jira answered {project.status} for the project {settings.project}; "
            "the token needs the scope read:jira-work, and its owner must be able to browse the project"
        )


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
    reply = api.get(
        "rest/api/3/search/jql", params=query, expect=(HTTPStatus.BAD_REQUEST,) if at.place else ()
    )
    if reply.status == HTTPStatus.BAD_REQUEST:
        raise ExpiredError("Jira refused its own token for the next page")
    issues = _issues(reply, settings)
    if warnings := reply.json.get("warnings"):
        raise SourceError(f"Jira warns that its results may be incomplete: {str(warnings)[:200]}")
    token = reply.json.get("nextPageToken") or None
    return Batch(issues, None if reply.json.get("isLast") else token, reply.date)


def _read_data_center(api: Api, settings: JiraSettings, at: Position) -> Batch:
    bound, skip = by_creation(at.place)

    def search(start: int) -> Reply:
        return api.get("rest/api/2/search", params=_query(settings, at, bound) | {"startAt": start})

    def earlier_pages() -> Iterator[list[Issue]]:
        # The server may cap a page at any size, so each step back is as long as the first page proves to be.
        first = _issues(search(0), settings)
        size = max(len(first), 1)
        for start in range(skip - size, 0, -size):
            yield _issues(search(start), settings)
        yield _issues(search(0), settings)

    reply = search(skip)
    page = _issues(reply, settings)
    has_more = skip + len(page) < reply.json.get("total", 0)
    if has_more and not page:
        raise SourceError(f"Jira counts more issues than it will list; {skip:,} were created in one minute")
    # Pages overlap by one issue, which shows at no cost that nothing has slipped between them.
    step = max(len(page) - 1, 1)
    return Batch(
        with_slipped_rows(page, earlier_pages() if skip else (), at.last_read, mark_of),
        after_creation(at.place, page, step) if has_more else None,
        reply.date,
        last_read=mark_of(page[-1]) if page else None,
    )


def _query(settings: JiraSettings, at: Position, created_from: int) -> dict[str, str | int]:
    clauses = [f'project = "{settings.project}"']
    if settings.jql:
        clauses.append(f"({settings.jql})")
    # Bare numbers are milliseconds. A quoted date would be read in the caller's time zone.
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
    is_open = not _is_closed(known.status, name(fields.get("resolution")))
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
        priority="" if settings.severity_field == "priority" else name(fields.get("priority")),
        affected_versions=names(fields.get(settings.release_field)),
        target_versions=names(fields.get("fixVersions")),
        components=names(fields.get("components")),
        key=name(raw.get("key")),
        title=free_text(fields.get("summary")),
    )


def _is_closed(status: dict[str, Any], resolution: str) -> bool:
    """Jira dates any resolution, even one that a site has named Unresolved, so the date is no evidence."""
    category = (status.get("statusCategory") or {}).get("key")
    if category and category != "undefined":
        return bool(category == "done")
    state = name(status).casefold()
    if state in _OPEN_STATUSES:
        return False
    return state in _CLOSED_STATUSES or resolution.casefold() in _CLOSING_RESOLUTIONS


def _keys_from_url(url: str, *, is_cloud: bool) -> dict[str, str] | None:
    address = Address.of(url)
    at = address.find("browse", "projects")
    if at is None or not address.could_be("jira"):
        return None
    key = re.fullmatch(r"([A-Z][A-Z0-9_]*)(?:-\d+)?", address.after(at))
    if not key:
        return None
    # Cloud is always at the root of its host, whereas Data Center may be under a path such as /jira.
    is_cloud_page = at >= 2 and address.path[0] == "jira"
    if address.host.endswith(".atlassian.net") or is_cloud_page:
        return {"project": key[1], "url": address.site()} if is_cloud else None
    return None if is_cloud and at else {"project": key[1], "url": address.site(at)}


_VERIFY = signed_in("x-hub-signature")
CLOUD = Source(
    "jira-cloud",
    CloudSettings,
    partial(_fetch, 3, _read_cloud),
    "A project on Jira Cloud",
    verify_hook=_VERIFY,
    keys_from_url=partial(_keys_from_url, is_cloud=True),
)
DATA_CENTER = Source(
    "jira-data-center",
    JiraSettings,
    partial(_fetch, 2, _read_data_center),
    "A project on Jira Data Center",
    verify_hook=_VERIFY,
    keys_from_url=partial(_keys_from_url, is_cloud=False),
)
