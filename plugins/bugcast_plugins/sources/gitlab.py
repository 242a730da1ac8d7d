"""The issues of one GitLab project."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import partial
from http import HTTPStatus
from typing import Any, Literal
from urllib.parse import quote

from pydantic import AwareDatetime, BaseModel

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address, token_if_set
from bugcast_plugins.sources.release_dates import Calendar, Publication, day_of, read_list, with_publications
from bugcast_plugins.sources.signatures import secret_in, standard_webhook
from bugcast_plugins.sources.tracker import (
    Batch,
    Position,
    TrackerSettings,
    after_creation,
    by_creation,
    free_text,
    items_of,
    mark_of,
    name,
    names,
    parsed,
    stamp,
    sweep,
    web_address,
    with_slipped_rows,
)


class GitLabSettings(TrackerSettings):
    project: str
    url: str = "https://gitlab.com"


class _Item(BaseModel):
    id: int
    state: Literal["opened", "reopened", "locked", "closed"]
    created_at: AwareDatetime
    closed_at: AwareDatetime | None = None


def fetch(settings: GitLabSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    with settings.connect(host, {"PRIVATE-TOKEN": token} if token else {}) as api:
        yield from sweep(cursor, partial(_read, api, settings), partial(_calendar, api, settings))


def _project_path(settings: GitLabSettings) -> str:
    return f"api/v4/projects/{quote(settings.project, safe='')}"


def _read(api: Api, settings: GitLabSettings, at: Position) -> Batch:
    # Keyset paging needs GitLab 18.3, and older servers fall back to offsets in silence.
    bound, pages = by_creation(at.place)
    read_page = partial(_read_page, api, settings, at.since, bound)
    page, reply = read_page(pages + 1)
    earlier_pages = (read_page(number)[0] for number in range(pages, 0, -1))
    has_more = reply.headers.get("x-next-page") or 'rel="next"' in reply.headers.get("link", "")
    return Batch(
        with_slipped_rows(page, earlier_pages, at.last_read, mark_of),
        after_creation(at.place, page, 1) if has_more else None,
        reply.date,
        last_read=mark_of(page[-1]) if page else at.last_read,
    )


def _read_page(
    api: Api, settings: GitLabSettings, since: datetime | None, bound: int, number: int
) -> tuple[list[Issue], Reply]:
    query: dict[str, str | int] = {"state": "all", "scope": "all", "order_by": "created_at", "sort": "asc"}
    query |= {"per_page": 100, "page": number}
    if bound:
        query["created_after"] = stamp(datetime.fromtimestamp(bound, UTC))
    if since:
        query["updated_after"] = stamp(since)
    reply = api.get(f"{_project_path(settings)}/issues", params=query, expect=(HTTPStatus.NOT_FOUND,))
    if reply.status == HTTPStatus.NOT_FOUND:
        raise SourceError(
            f"{settings.url} has no project {settings.project}, or it needs a token with read_api"
        )
    return [_issue(item, settings) for item in items_of(reply.json)], reply


def _issue(raw: dict[str, Any], settings: GitLabSettings) -> Issue:
    number = raw.get("iid")
    item = parsed(_Item, raw, number)
    is_open = item.state != "closed"
    is_duplicate = (raw.get("_links") or {}).get("closed_as_duplicate_of")
    resolution = "duplicate" if is_duplicate else ""
    if raw.get("moved_to_id"):
        resolution = "moved"
    return Issue(
        id=str(item.id),
        created=item.created_at,
        is_open=is_open,
        closed=None if is_open else item.closed_at,
        type="" if name(raw.get("type")) == "ISSUE" else name(raw.get("type")),
        labels=names(raw.get("labels")),
        status=item.state,
        resolution="" if is_open else resolution,
        severity=name(raw.get("severity")),
        milestone=name(raw.get("milestone")),
        key=f"#{number}" if number else "",
        title=free_text(raw.get("title")),
        url=web_address(raw.get("web_url")) or _page_address(settings, number),
    )


def _page_address(settings: GitLabSettings, number: object) -> str:
    """Pages go by a project's path, so there is none to give for a project that is named by its id."""
    has_path = "/" in settings.project
    return f"{settings.url}/{quote(settings.project)}/-/issues/{number}" if number and has_path else ""


def _calendar(api: Api, settings: GitLabSettings) -> Calendar | None:
    project = _project_path(settings)
    milestones = read_list(api, f"{project}/milestones", {"include_ancestors": "true", "per_page": 100})
    releases = read_list(api, f"{project}/releases", {"per_page": 100})
    if milestones is None and releases is None:
        return None
    planned = {
        name(milestone.get("title")): ReleaseDates(ship_on=day_of(milestone.get("due_date")))
        for milestone in milestones or ()
    }
    published = [
        Publication(
            name(release.get("tag_name")),
            day_of(release.get("released_at")),
            names([release.get("name"), release.get("milestones")]),
        )
        for release in releases or ()
        if not release.get("upcoming_release")
    ]
    return with_publications(planned, published)


def _verify(headers: Mapping[str, str], body: bytes, secret: str) -> bool:
    verify = standard_webhook if secret.startswith("whsec_") else secret_in("x-gitlab-token")
    return verify(headers, body, secret)


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    # A dash parts the project's path from its pages. Old links go straight on to the issues.
    end = address.find("-") or address.find("issues", start=2)
    path = address.path[:end]
    is_project = (
        len(path) >= 2 and path[0] != "groups" and ("-" in address.path or address.could_name_a_repository)
    )
    if not is_project or not address.could_be("gitlab") or path[0] == "projects":
        return None
    keys = {"project": "/".join(path).removesuffix(".git")}
    if address.host == "gitlab.com":
        return keys | token_if_set("GITLAB_TOKEN")
    return keys | {"url": address.site()}


SOURCE = Source(
    "gitlab", GitLabSettings, fetch, "A project on GitLab", verify_hook=_verify, keys_from_url=keys_from_url
)
