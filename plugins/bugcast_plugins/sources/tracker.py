"""What the sources for trackers share: their keys, the order of a sweep, and strict reading of replies."""

import base64
import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple, Self, TypeVar
from urllib.parse import urlsplit

from pydantic import BaseModel, ValidationError, field_validator, model_validator

from bugcast.plugin import Api, Host, Issue, Page, SourceError, SourceSettings
from bugcast_plugins.sources.release_dates import Calendar

OVERLAP = timedelta(minutes=5)
"""Each sweep looks back this far, for edits that were still on their way to the tracker's index."""
CALENDAR_LIFETIME = timedelta(hours=1)
"""Moving a release's date changes no issue, so even a quiet tracker is asked for its dates this often."""
Shape = TypeVar("Shape", bound=BaseModel)
Row = TypeVar("Row")
log = logging.getLogger(__name__)


class TrackerSettings(SourceSettings):
    url: str
    token_env: str | None = None
    token_file: str | None = None
    ca_file: str | None = None
    proxy: str | None = None

    @field_validator("url", "proxy")
    @classmethod
    def _is_plain_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("give the API's address, such as https://tracker.example.com")
        if "@" in parts.netloc or parts.query or parts.fragment:
            raise ValueError(
                "give the address alone; a token goes in token_env, and a proxy's password in HTTPS_PROXY"
            )
        return url.rstrip("/")

    @model_validator(mode="after")
    def _has_one_token(self) -> Self:
        if self.token_env is not None and self.token_file is not None:
            raise ValueError("give token_env or token_file, not both")
        return self

    def token(self, host: Host) -> str | None:
        return host.secret(env=self.token_env, file=self.token_file)

    def connect(self, host: Host, headers: Mapping[str, str]) -> Api:
        return host.api(self.url, headers=headers, ca_file=self.ca_file, proxy=self.proxy)


class Mark(NamedTuple):
    """Identifies a row in a list that is in order of creation."""

    id: str
    created: datetime


@dataclass(frozen=True)
class Batch:
    issues: list[Issue]
    following: str | None
    """Where the next batch begins. None after the last."""
    date: datetime | None
    """The server's clock."""
    etag: str | None = None
    """The ETag of a reply that had nothing new."""
    last_read: Mark | None = None
    """The row that the next batch must join on to, where the tracker pages by number or offset."""


class Position(BaseModel):
    """A sweep reads every issue that was updated after `since`, or else all issues."""

    since: datetime | None = None
    place: str | None = None
    """Set in mid-sweep."""
    last_read: Mark | None = None
    began: datetime | None = None
    """When the sweep under way began, by the server's clock."""
    etag: str | None = None
    calendar_asked: datetime | None = None
    """When the release dates were last asked for, by the server's clock."""
    context: str | None = None
    """What `sweep` was given as its context when the last full listing began."""


class ExpiredError(SourceError):
    """The tracker no longer knows the place that it gave."""


def sweep(
    cursor: str | None,
    read: Callable[[Position], Batch],
    read_calendar: Callable[[], Calendar | None] | None = None,
    *,
    is_quota_small: bool = False,
    context: str | None = None,
    always_lists: bool = False,
) -> Iterator[Page]:
    """The pages of issues, and then one with the release dates if those are due.

    They are due after a full listing, when they are an hour old and, unless the quota is small, whenever
    an issue has changed.

    Some changes move no issue's time of update, and only a full listing finds those. One is made when
    `context`, a digest of what can cause them, differs from the last one's. A source that cannot see them
    coming `always_lists`. A sweep that was broken off is finished first, so that a long one comes to an end.
    """
    at = Position.model_validate_json(cursor or "{}")
    if at.place is None and (always_lists or at.context != context):
        at = Position(calendar_asked=at.calendar_asked, context=context)
    asked, listed_in = at.calendar_asked, at.context
    saw_changes = False
    for step in _steps(at, read):
        at = step.reached.model_copy(update={"calendar_asked": asked, "context": listed_in})
        saw_changes = saw_changes or bool(step.batch.issues)
        yield Page(step.batch.issues, _cursor(at), starts_listing=step.starts_listing)
    now = step.batch.date or datetime.now(UTC)
    is_stale = asked is None or abs(now - asked) >= CALENDAR_LIFETIME
    if read_calendar and (is_stale or (saw_changes and not is_quota_small)):
        calendar = _unless_it_fails(read_calendar)
        yield Page([], _cursor(at.model_copy(update={"calendar_asked": now})), calendar=calendar)


def _cursor(at: Position) -> str:
    return at.model_dump_json(exclude_none=True)


def _unless_it_fails(read_calendar: Callable[[], Calendar | None]) -> Calendar | None:
    """The issues are complete by now, and a fault in the dates should not put them in doubt."""
    try:
        return read_calendar()
    except SourceError as error:
        if error.retry_after:  # Only the host can keep away for as long as the tracker asks.
            raise
        log.warning("cannot read the release dates, so the stored ones are kept: %s", error)
        return None


@dataclass(frozen=True)
class _Step:
    batch: Batch
    reached: Position
    starts_listing: bool


def _steps(at: Position, read: Callable[[Position], Batch]) -> Iterator[_Step]:
    resumed_at, visited = at.place, {at.place}
    while True:
        try:
            batch = read(at)
        except ExpiredError:
            if at.place is None or at.place != resumed_at:
                raise
            at, resumed_at, visited = Position(since=at.since), None, set()
            continue
        if batch.following is not None and batch.following in visited:
            raise SourceError("the tracker's pages go round in a circle")
        visited.add(batch.following)
        starts_listing = at.place is None and at.since is None
        began = at.began or batch.date or datetime.now(UTC)
        if batch.following is not None:
            at = Position(since=at.since, place=batch.following, began=began, last_read=batch.last_read)
        elif batch.etag and at.since and at.place is None:
            at = Position(since=at.since, etag=batch.etag)  # The same URL again, so that its ETag holds.
        else:
            at = Position(since=began - OVERLAP)
        yield _Step(batch, at, starts_listing)
        if at.place is None:
            if resumed_at is None:
                return
            # The pages from before the break may be days old, so one more sweep catches up.
            resumed_at, visited = None, set()


def by_creation(place: str | None) -> tuple[int, int]:
    """For trackers that page by offset: a bound on creation in seconds, and how far past it to start.

    A deletion shifts every later offset and so hides a row. Moving the bound up at each page avoids that.
    """
    bound, skip = (place or "0 0").split()
    return int(bound), int(skip)


def after_creation(place: str | None, issues: list[Issue], step: int) -> str:
    """The bound is a whole minute, since some trackers round it. Within one, only an offset can move on."""
    bound, skip = by_creation(place)
    reached = int(issues[-1].created.timestamp()) // 60 * 60 if issues else bound
    return f"{reached} 0" if reached > bound else f"{bound} {skip + step}"


def mark_of(issue: Issue) -> Mark:
    return Mark(issue.id, issue.created)


def with_slipped_rows(
    page: list[Row],
    earlier_pages: Iterable[list[Row]],
    last_read: Mark | None,
    mark: Callable[[Row], Mark],
    *,
    is_newest_first: bool = False,
) -> list[Row]:
    """A page that was asked for by number or offset, after the unread rows that have slipped off its top.

    Deletions move rows on to earlier pages, so reading backwards cannot miss one. `earlier_pages` is lazy
    and has the nearest first. It is read only until a page reaches back to what the sweep has covered.
    """

    def is_covered(row: Row) -> bool:
        if last_read is None:
            return False
        # The last row may itself be the one that was deleted, and then one from above it stands in for it.
        at = mark(row)
        is_above = at.created > last_read.created if is_newest_first else at.created < last_read.created
        return at.id == last_read.id or is_above

    if any(map(is_covered, page)):
        return page
    rows = page
    for earlier in earlier_pages:
        unread_from = max((number for number, row in enumerate(earlier, 1) if is_covered(row)), default=0)
        rows = earlier[unread_from:] + rows
        if unread_from:
            break
    return list({mark(row).id: row for row in rows}.values())


def items_of(document: object, key: str | None = None) -> list[dict[str, Any]]:
    items = document
    if key:
        items = document.get(key) if isinstance(document, dict) else None
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise SourceError("the reply is not a list of issues; is `url` the address of the tracker?")
    return items


def parsed(shape: type[Shape], raw: Mapping[str, Any], name: object) -> Shape:
    try:
        return shape.model_validate(raw)
    except ValidationError as error:
        fault = error.errors()[0]
        raise SourceError(f"cannot read issue {name}: {fault['loc'][0]}: {fault['msg']}") from None


def names(value: object) -> tuple[str, ...]:
    """The names in a field that may be empty, text, a choice or a list of those."""
    if isinstance(value, list):
        return tuple(one for item in value for one in names(item))
    if isinstance(value, dict):
        return names(value.get("name") or value.get("title") or value.get("value"))
    return () if value is None or re.fullmatch("-*|unspecified|UNKNOWN", str(value)) else (str(value),)


def name(value: object) -> str:
    return "".join(names(value)[:1])


def free_text(value: object) -> str:
    """Text that people typed, on one line. JSON can spell half a character, which no terminal takes."""
    return " ".join(value.encode(errors="replace").decode().split()) if isinstance(value, str) else ""


def web_address(value: object) -> str:
    """A link that a tracker gave, without any query. One that has a password in it is dropped."""
    match = re.fullmatch(r"(https?://[^\s/?#@\\]+(?:/[^\s?#]*)?)(?:[?#].*)?", free_text(value))
    return match[1] if match else ""


def basic_authorization(user: str, password: str) -> dict[str, str]:
    return {"Authorization": f"Basic {base64.b64encode(f'{user}:{password}'.encode()).decode()}"}


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
