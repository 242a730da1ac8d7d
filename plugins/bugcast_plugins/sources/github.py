"""The issues of one repository on GitHub or GitHub Enterprise, through the REST API."""

import re
from collections.abc import Iterator
from functools import partial
from http import HTTPStatus
from typing import Any, Literal
from urllib.parse import parse_qsl, urlencode, urlsplit

from pydantic import AwareDatetime, BaseModel, field_validator

from bugcast.plugin import Api, Host, Issue, Page, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address, token_if_set
from bugcast_plugins.sources.milestones import calendar_of
from bugcast_plugins.sources.release_dates import Calendar, read_list
from bugcast_plugins.sources.signatures import signed_in
from bugcast_plugins.sources.tracker import (
    Batch,
    ExpiredError,
    Mark,
    Position,
    TrackerSettings,
    free_text,
    items_of,
    name,
    names,
    parsed,
    stamp,
    sweep,
    web_address,
    with_slipped_rows,
)

_REPOSITORY_PAGES = (
    "issues",
    "pulls",
    "pull",
    "milestones",
    "milestone",
    "labels",
    "releases",
    "tree",
    "blob",
)


class GitHubSettings(TrackerSettings):
    repository: str
    url: str = "https://api.github.com"

    @field_validator("repository")
    @classmethod
    def _is_owner_and_name(cls, repository: str) -> str:
        if not re.fullmatch(r"[\w-]+/(?!\.+$)[\w.-]+", repository, re.ASCII):
            raise ValueError("write it as owner/name")
        return repository


class _Item(BaseModel):
    id: int
    state: Literal["open", "closed"]
    created_at: AwareDatetime
    closed_at: AwareDatetime | None = None


def fetch(settings: GitHubSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    headers = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": "2022-11-28"}
    if token := settings.token(host):
        headers["Authorization"] = f"Bearer {token}"
    with settings.connect(host, headers) as api:
        yield from sweep(
            cursor, partial(_read, api, settings), partial(_calendar, api, settings), is_quota_small=not token
        )


def _read(api: Api, settings: GitHubSettings, at: Position) -> Batch:
    if at.place:
        reply = _follow(api, at.place)
    else:
        # In order of creation, an edit in mid-sweep cannot push an unread issue on to a page already read.
        query: dict[str, str | int] = {"state": "all", "sort": "created", "direction": "asc", "per_page": 100}
        reply = api.get(
            f"repos/{settings.repository}/issues",
            params=query | ({"since": stamp(at.since)} if at.since else {}),
            headers={"If-None-Match": at.etag} if at.etag else None,
            expect=(HTTPStatus.NOT_MODIFIED, HTTPStatus.NOT_FOUND),
        )
        if reply.status == HTTPStatus.NOT_MODIFIED and at.etag:
            return Batch([], None, reply.date, at.etag)
        if reply.status == HTTPStatus.NOT_FOUND:
            raise SourceError(
                f"{settings.url} has no repository {settings.repository}, "
                "or it is private and needs a token that may read its issues"
            )
    # Pull requests take up places on the pages too, so they are dropped only once the pages are joined.
    rows = page = items_of(reply.json)
    if at.place and _page_number(at.place):
        rows = with_slipped_rows(page, _pages_before(api, at.place), at.last_read, _mark)
    last_read = _mark(page[-1]) if page and reply.next_url and _page_number(reply.next_url) else at.last_read
    issues = [_issue(item, settings) for item in rows if item.get("pull_request") is None]
    # Only an empty reply's ETag is safe: a full first page can stay as it is while a second grows.
    return Batch(issues, reply.next_url, reply.date, None if page else reply.headers.get("etag"), last_read)


def _follow(api: Api, link: str) -> Reply:
    reply = api.get(
        link, expect=(HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_FOUND, HTTPStatus.UNPROCESSABLE_ENTITY)
    )
    if reply.status >= HTTPStatus.BAD_REQUEST:
        raise ExpiredError(f"GitHub answered {reply.status} to its own link to the next page")
    return reply


def _page_number(link: str) -> int:
    """Zero for a link that has a cursor, since a deletion does not move that."""
    query = dict(parse_qsl(urlsplit(link).query))
    number = query.get("page", "")
    return int(number) if number.isdecimal() and not query.keys() & {"after", "before"} else 0


def _pages_before(api: Api, link: str) -> Iterator[list[dict[str, Any]]]:
    parts = urlsplit(link)
    for number in range(_page_number(link) - 1, 0, -1):
        query = urlencode(dict(parse_qsl(parts.query)) | {"page": str(number)})
        yield items_of(_follow(api, parts._replace(query=query).geturl()).json)


def _mark(raw: dict[str, Any]) -> Mark:
    item = parsed(_Item, raw, raw.get("number"))
    return Mark(str(item.id), item.created_at)


def _issue(raw: dict[str, Any], settings: GitHubSettings) -> Issue:
    number = raw.get("number")
    item = parsed(_Item, raw, number)
    is_open = item.state == "open"
    return Issue(
        id=str(item.id),
        created=item.created_at,
        is_open=is_open,
        closed=None if is_open else item.closed_at,
        type=name(raw["type"]) if "type" in raw else None,  # Older servers have no types.
        labels=names(raw.get("labels")),
        status=item.state,
        resolution="" if is_open else name(raw.get("state_reason")),
        milestone=name(raw.get("milestone")),
        key=f"#{number}" if number else "",
        title=free_text(raw.get("title")),
        url=web_address(raw.get("html_url")) or (_page_address(settings, number) if number else ""),
    )


def _page_address(settings: GitHubSettings, number: object) -> str:
    """Enterprise Server has its API under the site's address, and the others have it on a host of its own."""
    is_server = settings.url.endswith("/api/v3")
    site = settings.url.removesuffix("/api/v3") if is_server else settings.url.replace("://api.", "://", 1)
    return f"{site}/{settings.repository}/issues/{number}"


def _calendar(api: Api, settings: GitHubSettings) -> Calendar | None:
    # The latest come first, so that it is the oldest that a very long list loses.
    query: dict[str, str | int] = {"state": "all", "sort": "due_on", "direction": "desc", "per_page": 100}
    milestones = read_list(api, f"repos/{settings.repository}/milestones", query)
    releases = read_list(api, f"repos/{settings.repository}/releases", {"per_page": 100})
    return calendar_of(milestones, releases)


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    if len(address.path) < 2 or not address.could_be("github") or not address.could_name_a_repository:
        return None
    keys = {"repository": f"{address.path[0]}/{address.path[1].removesuffix('.git')}"}
    if address.host in ("github.com", "www.github.com"):
        return keys | (token_if_set("GITHUB_TOKEN") if address.host == "github.com" else {})
    # On an unknown host, a longer path could as well be a subgroup on GitLab.
    is_github_page = len(address.path) == 2 or address.path[2] in _REPOSITORY_PAGES
    return keys | {"url": f"{address.site()}/api/v3"} if is_github_page else None


SOURCE = Source(
    "github",
    GitHubSettings,
    fetch,
    "A repository on GitHub or GitHub Enterprise",
    verify_hook=signed_in("x-hub-signature-256"),
    keys_from_url=keys_from_url,
)
