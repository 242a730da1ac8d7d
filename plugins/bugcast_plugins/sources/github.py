"""The issues of one repository on GitHub or GitHub Enterprise, through the REST API."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, field_validator

from bugcast.plugin import Api, Host, Issue, Page, Source, SourceError
from bugcast_plugins.sources.signatures import signed_in
from bugcast_plugins.sources.tracker import (
    Batch,
    ExpiredError,
    Position,
    TrackerSettings,
    items_of,
    name,
    names,
    parsed,
    stamp,
    sweep,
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
        yield from sweep(cursor, partial(_read, api, settings))


def _read(api: Api, settings: GitHubSettings, at: Position) -> Batch:
    if at.place:
        reply = api.get(at.place, expect=(400, 404, 422))
        if reply.status >= 400:
            raise ExpiredError(f"GitHub answered {reply.status} to its own link to the next page")
    else:
        # In order of creation, an edit in mid-sweep cannot push an unread issue on to a page already read.
        query: dict[str, str | int] = {"state": "all", "sort": "created", "direction": "asc", "per_page": 100}
        reply = api.get(
            f"repos/{settings.repository}/issues",
            params=query | ({"since": stamp(at.since)} if at.since else {}),
            headers={"If-None-Match": at.etag} if at.etag else None,
            expect=(304, 404),
        )
        if reply.status == 304 and at.etag:
            return Batch([], None, reply.date, at.etag)
        if reply.status == 404:
            raise SourceError(
                f"{settings.url} has no repository {settings.repository}, "
                "or it is private and needs a token that may read its issues"
            )
    issues = [_issue(item) for item in items_of(reply.json) if item.get("pull_request") is None]
    # Only an empty reply's ETag is safe: a full first page can stay as it is while a second grows.
    return Batch(issues, reply.next_url, reply.date, None if reply.json else reply.headers.get("etag"))


def _issue(raw: dict[str, Any]) -> Issue:
    item = parsed(_Item, raw, raw.get("number"))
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
    )


SOURCE = Source(
    "github",
    GitHubSettings,
    fetch,
    "A repository on GitHub or GitHub Enterprise",
    verify_hook=signed_in("x-hub-signature-256"),
)
