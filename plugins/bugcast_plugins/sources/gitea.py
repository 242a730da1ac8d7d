"""The issues of one repository on Gitea or Forgejo."""

import hashlib
import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from http import HTTPStatus
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, PositiveInt, field_validator

from bugcast.plugin import Api, Host, Issue, Page, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.milestones import Listed, calendar_of
from bugcast_plugins.sources.release_dates import REFUSALS, Calendar
from bugcast_plugins.sources.signatures import signed_in
from bugcast_plugins.sources.tracker import (
    Batch,
    Position,
    TrackerSettings,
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

_PAGE_SIZE = 50
_MOST_CALENDAR_PAGES = 20
_REPOSITORY_PAGES = ("issues", "pulls", "milestones", "milestone", "labels", "releases", "src")


class GiteaSettings(TrackerSettings):
    repository: str

    @field_validator("repository")
    @classmethod
    def _is_owner_and_name(cls, repository: str) -> str:
        if not re.fullmatch(r"\w[\w.-]*/(?!\.+$)[\w.-]+", repository, re.ASCII):
            raise ValueError("write it as owner/name")
        return repository

    @field_validator("url")
    @classmethod
    def _is_the_site(cls, url: str) -> str:
        return url.removesuffix("/api/v1")


class _Item(BaseModel):
    id: PositiveInt
    """Gitea sends a blank, with the id 0, for an issue that it failed to load."""
    number: int
    state: Literal["open", "closed"]
    created_at: AwareDatetime
    closed_at: AwareDatetime | None = None


def fetch(settings: GiteaSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    with settings.connect(host, {"Authorization": f"token {token}"} if token else {}) as api:
        if token:
            _require_login(api)
        milestones = _read_list(api, f"api/v1/repos/{settings.repository}/milestones", {"state": "all"})
        calendar = partial(_calendar, api, settings, milestones)
        yield from sweep(cursor, partial(_read, api, settings), calendar, context=_digest(milestones))


def _digest(milestones: Listed) -> str:
    """Deleting or renaming a milestone changes its issues, but not their times of update."""
    titles = sorted((name(one.get("id")), name(one.get("title"))) for one in milestones or ())
    return hashlib.sha256(ascii(titles).encode()).hexdigest()


def _require_login(api: Api) -> None:
    reply = api.get("api/v1/user", expect=(HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN))
    # Only a token that was recognised can lack a scope, and reading issues does not need this one.
    lacks_scope = reply.status == HTTPStatus.FORBIDDEN and "scope" in str(reply.json)
    if not lacks_scope and not (isinstance(reply.json, dict) and reply.json.get("login")):
        raise SourceError(
            f"the server did not accept the token (it answered {reply.status}); has it expired?"
        )


def _read(api: Api, settings: GiteaSettings, at: Position) -> Batch:
    # The order is always newest first, so a new issue only repeats a row, but a deletion could hide one.
    number = int(at.place or 1)
    read_page = partial(_read_page, api, settings, at.since)
    page, reply = read_page(number)
    earlier_pages = (read_page(earlier)[0] for earlier in range(number - 1, 0, -1))
    return Batch(
        with_slipped_rows(page, earlier_pages, at.last_read, mark_of, is_newest_first=True),
        None if _is_last_page(reply, number) else str(number + 1),
        reply.date,
        last_read=mark_of(page[-1]) if page else at.last_read,
    )


def _read_page(
    api: Api, settings: GiteaSettings, since: datetime | None, number: int
) -> tuple[list[Issue], Reply]:
    query: dict[str, str | int] = {"state": "all", "type": "issues", "limit": _PAGE_SIZE, "page": number}
    if since:
        query["since"] = stamp(since)
    path = f"api/v1/repos/{settings.repository}/issues"
    reply = api.get(path, params=query, expect=(HTTPStatus.NOT_FOUND,))
    if reply.status == HTTPStatus.NOT_FOUND:
        raise SourceError(
            f"{settings.url} has no repository {settings.repository} with issues, "
            "or it is private and needs a token with read:issue"
        )
    return [_issue(raw, settings) for raw in items_of(reply.json) if not raw.get("pull_request")], reply


def _is_last_page(reply: Reply, number: int) -> bool:
    """The site may cap the size of a page in silence, and its `Link` may name another host."""
    total = reply.headers.get("x-total-count", "")
    return not reply.json or (total.isdecimal() and int(total) <= number * len(reply.json))


def _issue(raw: dict[str, Any], settings: GiteaSettings) -> Issue:
    item = parsed(_Item, raw, raw.get("number"))
    is_open = item.state == "open"
    labels = names(raw.get("labels"))
    severity, priority = _in_scope("severity", labels), _in_scope("priority", labels)
    return Issue(
        id=str(item.id),
        created=item.created_at,
        is_open=is_open,
        closed=None if is_open else item.closed_at,
        labels=labels,
        status=item.state,
        severity=severity or priority,
        priority=priority if severity else "",
        milestone=name(raw.get("milestone")),
        key=f"#{item.number}",
        title=free_text(raw.get("title")),
        url=web_address(raw.get("html_url")) or f"{settings.url}/{settings.repository}/issues/{item.number}",
    )


def _in_scope(scope: str, labels: tuple[str, ...]) -> str:
    """Scoped labels, such as the stock Priority/Critical, are what Gitea has in place of fields."""
    values = (label.partition("/")[2] for label in labels if label.casefold().startswith(f"{scope}/"))
    return next(values, "").strip()


def _calendar(api: Api, settings: GiteaSettings, milestones: Listed) -> Calendar | None:
    return calendar_of(milestones, _read_list(api, f"api/v1/repos/{settings.repository}/releases", {}))


def _read_list(api: Api, path: str, query: dict[str, str | int]) -> Listed:
    items: list[dict[str, Any]] = []
    for number in range(1, _MOST_CALENDAR_PAGES + 1):
        reply = api.get(path, params=query | {"limit": _PAGE_SIZE, "page": number}, expect=REFUSALS)
        if reply.status in REFUSALS:
            return None
        items += items_of(reply.json)
        if _is_last_page(reply, number):
            break
    return items


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    if not address.could_be("gitea") or not address.could_name_a_repository or "-" in address.path:
        return None
    # A site may be installed under a path, which shows only if the address goes on past the repository.
    end = 2 if address.service else address.find(*_REPOSITORY_PAGES, start=2) or 2
    if len(address.path) < 2 or not (address.service or address.after(end - 1) in ("", *_REPOSITORY_PAGES)):
        return None
    return {
        "repository": "/".join(address.path[end - 2 : end]).removesuffix(".git"),
        "url": address.site(end - 2),
    }


SOURCE = Source(
    "gitea",
    GiteaSettings,
    fetch,
    "A repository on Gitea or Forgejo",
    verify_hook=signed_in("x-gitea-signature", prefix=""),
    keys_from_url=keys_from_url,
)
