"""The issues of one repository on GitHub or GitHub Enterprise, through the REST API."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from http import HTTPStatus
from typing import Literal, Self
from urllib.parse import urlencode, urlsplit

from pydantic import AwareDatetime, BaseModel, ValidationError, field_validator, model_validator

from bugcast.plugin import Host, Issue, Page, Source, SourceError, SourceSettings

OVERLAP = timedelta(minutes=5)
"""Each sweep looks back this far, for edits that were still on their way to GitHub's replicas."""

_STALE_LINK = (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_FOUND, HTTPStatus.UNPROCESSABLE_ENTITY)


class GitHubSettings(SourceSettings):
    repository: str
    url: str = "https://api.github.com"
    token_env: str | None = None
    token_file: str | None = None

    @field_validator("repository")
    @classmethod
    def _is_owner_and_name(cls, repository: str) -> str:
        if not re.fullmatch(r"[\w-]+/(?!\.+$)[\w.-]+", repository, re.ASCII):
            raise ValueError("write it as owner/name")
        return repository

    @field_validator("url")
    @classmethod
    def _is_plain_address(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("give the API's address, such as https://github.example.com/api/v3")
        if "@" in parts.netloc or parts.query or parts.fragment:
            raise ValueError("give the address alone; a token goes in token_env or token_file")
        return url.rstrip("/")

    @model_validator(mode="after")
    def _has_one_token(self) -> Self:
        if self.token_env is not None and self.token_file is not None:
            raise ValueError("give token_env or token_file, not both")
        return self


class _Cursor(BaseModel):
    """A sweep reads every page of the issues updated after `since`, or of all issues."""

    since: datetime | None = None
    etag: str | None = None
    next_url: str | None = None
    """Set in mid-sweep."""
    began: datetime | None = None
    """When the sweep under way did, by the server's clock."""


class _Named(BaseModel):
    name: str


class _Milestone(BaseModel):
    title: str


class _Item(BaseModel):
    id: int
    state: Literal["open", "closed"]
    state_reason: str | None = None
    created_at: AwareDatetime
    closed_at: AwareDatetime | None = None
    type: _Named | None = None
    labels: list[_Named | str] = []
    milestone: _Milestone | None = None


def fetch(settings: GitHubSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    at = _Cursor.model_validate_json(cursor or "{}")
    headers = {"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": "2022-11-28"}
    if token := host.secret(env=settings.token_env, file=settings.token_file):
        headers["Authorization"] = f"Bearer {token}"
    resumed_at = at.next_url
    links = {resumed_at}
    with host.api(settings.url, headers=headers) as api:
        while True:
            if at.next_url:
                reply = api.get(at.next_url, expect=_STALE_LINK if at.next_url == resumed_at else ())
                if reply.status in _STALE_LINK:
                    at, resumed_at, links = _Cursor(since=at.since), None, set()
                    continue
            else:
                reply = api.get(
                    _first_page(settings.repository, at.since),
                    headers={"If-None-Match": at.etag} if at.etag else None,
                    expect=(HTTPStatus.NOT_MODIFIED, HTTPStatus.NOT_FOUND),
                )
                if reply.status == HTTPStatus.NOT_MODIFIED and at.etag:
                    return
                if reply.status == HTTPStatus.NOT_FOUND:
                    raise SourceError(
                        f"{settings.url} has no repository {settings.repository}, "
                        "or it is private and needs a token that may read its issues"
                    )
            if reply.next_url and reply.next_url in links:
                raise SourceError("GitHub's links to the next page go round in a circle")
            links.add(reply.next_url)

            issues = _issues(reply.json)
            is_first = at.next_url is None
            starts_listing = is_first and at.since is None
            began = at.began or reply.date or datetime.now(UTC)
            if reply.next_url:
                at = _Cursor(since=at.since, next_url=reply.next_url, began=began)
            elif is_first and at.since and not reply.json:
                # While all is quiet the URL stays the same, so its ETag holds and polls cost no quota.
                # Only an empty reply's is safe: a full first page can stay as it is while a second grows.
                at = _Cursor(since=at.since, etag=reply.headers.get("etag"))
            else:
                at = _Cursor(since=began - OVERLAP)
            yield Page(issues, at.model_dump_json(exclude_none=True), starts_listing=starts_listing)

            if at.next_url is None:
                if resumed_at is None:
                    return
                # The pages from before the break may be days old, so one more sweep catches up.
                resumed_at, links = None, set()


def _first_page(repository: str, since: datetime | None) -> str:
    # In order of creation, an edit in mid-sweep cannot push an unread issue on to a page already read.
    query = {"state": "all", "sort": "created", "direction": "asc", "per_page": "100"}
    if since:
        query["since"] = f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return f"repos/{repository}/issues?{urlencode(query)}"


def _issues(items: object) -> list[Issue]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise SourceError("the reply is not a list of issues; is `url` the address of GitHub's API?")
    return [_issue(item) for item in items if item.get("pull_request") is None]


def _issue(raw: dict[str, object]) -> Issue:
    try:
        item = _Item.model_validate(raw)
    except ValidationError as error:
        fault = error.errors()[0]
        raise SourceError(
            f"cannot read issue {raw.get('number')}: {fault['loc'][0]}: {fault['msg']}"
        ) from None
    is_open = item.state == "open"
    no_type = "" if "type" in raw else None  # Older servers have no types, and leave the key out.
    return Issue(
        id=str(item.id),
        created=item.created_at,
        is_open=is_open,
        closed=None if is_open else item.closed_at,
        type=item.type.name if item.type else no_type,
        labels=tuple(label if isinstance(label, str) else label.name for label in item.labels),
        status=item.state,
        resolution="" if is_open else item.state_reason or "",
        milestone=item.milestone.title if item.milestone else "",
    )


SOURCE = Source("github", GitHubSettings, fetch, description="The issues of a GitHub repository")
