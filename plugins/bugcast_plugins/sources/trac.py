"""The tickets of one Trac project, through the exports of its query page, which need no plugin."""

import csv
import html
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from http import HTTPStatus
from itertools import pairwise
from typing import Self
from urllib.parse import quote, unquote, urlencode

from pydantic import model_validator

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.release_dates import REFUSALS, Calendar, dated_only, day_of
from bugcast_plugins.sources.tracker import (
    Batch,
    Position,
    TrackerSettings,
    basic_authorization,
    free_text,
    names,
    stamp,
    sweep,
)

PAGE_SIZE = 100
_HIGHEST_ID = 2**31 - 1
_COLUMNS = (
    "summary",
    "status",
    "type",
    "resolution",
    "priority",
    "severity",
    "version",
    "milestone",
    "component",
    "keywords",
)
_PAGES = ("ticket", "query", "report", "roadmap", "timeline", "milestone", "newticket", "wiki")


class TracSettings(TrackerSettings):
    project: str | None = None
    """The project's folder under `url`, on a server that has several."""
    user: str | None = None

    @model_validator(mode="after")
    def _has_user_and_password(self) -> Self:
        if (self.user is None) != (self.token_env is None and self.token_file is None):
            raise ValueError("give both user and a password in token_env or token_file, or neither")
        return self

    def path(self, page: str) -> str:
        return f"{quote(self.project, safe='')}/{page}" if self.project else page


def fetch(settings: TracSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    password = settings.token(host)
    credentials = basic_authorization(settings.user, password) if settings.user and password else {}
    with settings.connect(host, {"Accept": "*/*"} | credentials) as api:
        if credentials:
            _log_in(api, settings)
        yield from sweep(cursor, _Tickets(api, settings).read, partial(_calendar, api, settings))


def _log_in(api: Api, settings: TracSettings) -> None:
    """Most sites look at a password only on this page, and from then on go by the cookie that it sets."""
    # Logging in leads on to the referer, or else to a start page that the user may not be allowed to see.
    preferences = settings.path("prefs")
    back = {"referer": f"{settings.url}/{preferences}"}
    status = api.get(settings.path("login"), params=back, expect=REFUSALS, wants_json=False).status
    page = api.get(preferences, expect=REFUSALS, wants_json=False)
    if page.status == HTTPStatus.NOT_FOUND:
        raise _no_project(settings)
    if not re.search(r'(?:action|href)="[^"]*/logout"', _text(page)):
        raise SourceError(
            f"Trac did not log {settings.user} in (it answered {status}); "
            "is the password right, and does the site take Basic authentication?"
        )


def _no_project(settings: TracSettings) -> SourceError:
    return SourceError(f"there is no Trac project at {settings.url}/{settings.path('')}")


@dataclass
class _Tickets:
    """Trac drops hidden tickets after it has cut a page, so even an empty page would not be the end.

    The ids are therefore listed all at once, and the tickets are then read by id.
    """

    api: Api
    settings: TracSettings
    unread: list[int] = field(default_factory=list)
    listed_at: datetime | None = None

    def read(self, at: Position) -> Batch:
        if not self.unread:
            wanted = {"id": f"{at.place or 1}-{_HIGHEST_ID}"}
            reply = self._query("csv", wanted | ({"changetime": f"{stamp(at.since)}.."} if at.since else {}))
            self.unread, self.listed_at = sorted(int(row["id"]) for row in _rows(reply)), reply.date
        ids, self.unread = self.unread[:PAGE_SIZE], self.unread[PAGE_SIZE:]
        following = str(self.unread[0]) if self.unread else None
        return Batch(self._issues(ids) if ids else [], following, self.listed_at)

    def _issues(self, ids: list[int]) -> list[Issue]:
        wanted = {"id": ",".join(map(str, ids))}
        # The CSV has times in the user's language and zone, without naming either. The feed has them in GMT.
        created = _creation_times(self._query("rss", wanted))
        rows = _rows(self._query("csv", wanted, _COLUMNS), _COLUMNS, required=("summary", "status"))
        return [_issue(row, created, self.settings) for row in rows]

    def _query(self, form: str, wanted: Mapping[str, str], columns: tuple[str, ...] = ()) -> Reply:
        # The header has the site's own labels, and lacks the fields for which the site has no values. With
        # the id on both sides of every column, its place says which one it is.
        fenced = ["id", *(one for column in columns for one in (column, "id"))]
        query = urlencode({**wanted, "col": fenced, "order": "id", "max": 0, "format": form}, doseq=True)
        path = self.settings.path(f"query?{query}")
        reply = self.api.get(path, expect=(HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND), wants_json=False)
        if reply.status == HTTPStatus.NOT_FOUND:
            raise _no_project(self.settings)
        if reply.status == HTTPStatus.FORBIDDEN:
            raise SourceError("Trac answered 403; it needs a user who has the permission TICKET_VIEW")
        return reply


def _text(reply: Reply) -> str:
    return reply.body.decode("utf-8-sig", errors="replace")


def _rows(reply: Reply, asked: tuple[str, ...] = (), required: tuple[str, ...] = ()) -> list[dict[str, str]]:
    try:
        header, *records = csv.reader(io.StringIO(_text(reply), newline=""), strict=True)
        columns = _column_names(header, asked)
        rows = [dict(zip(columns, record, strict=True)) for record in records]
    except (csv.Error, ValueError):
        columns, rows = [], []
    if not {"id", *required} <= set(columns) or not all(row["id"].isdecimal() for row in rows):
        raise SourceError("the reply is not Trac's CSV of tickets; is `url` the address of the project?")
    return rows


def _column_names(header: list[str], asked: tuple[str, ...]) -> list[str]:
    """The field under each label. Raises ValueError unless the ids stand where they were asked for."""
    fences = [place for place, label in enumerate(header) if label == "id"]
    columns = ["id"]
    for column, (before, after) in zip(asked, pairwise(fences), strict=True):
        if after > before + 1:
            columns.append(column)
        columns.append("id")
    if header[:1] != ["id"] or len(columns) != len(header):
        raise ValueError("the header has columns that were not asked for")
    return columns


def _creation_times(feed: Reply) -> dict[str, datetime]:
    """No XML parser is used, since one control character in a description would spoil the whole feed."""
    times = {}
    for item in _text(feed).split("<item>")[1:]:
        number = re.search(r"/ticket/(\d+)</link>", item)
        time = re.search(r"<pubDate>(\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT)</pubDate>", item)
        if number and time:
            times[number[1]] = parsedate_to_datetime(time[1])
    return times


def _issue(row: Mapping[str, str], created: Mapping[str, datetime], settings: TracSettings) -> Issue:
    number = row["id"]
    if number not in created:
        raise SourceError(f"cannot read issue {number}: Trac's feed does not say when it was created")
    is_open = row["status"] != "closed"
    severity, priority = row.get("severity", ""), row.get("priority", "")
    return Issue(
        id=number,
        created=created[number],
        is_open=is_open,
        type=row.get("type"),
        # On a site without types every ticket counts, and labels would narrow that to those that say "bug".
        labels=tuple(re.findall(r"[^\s,]+", row.get("keywords", ""))) if "type" in row else None,
        status=row["status"],
        resolution="" if is_open else row.get("resolution", ""),
        severity=severity or priority,
        priority=priority if severity else "",
        affected_versions=names(row.get("version")),
        milestone=row.get("milestone", ""),
        components=names(row.get("component")),
        key=f"#{number}",
        title=free_text(row["summary"]),
        url=f"{settings.url}/{settings.path('ticket')}/{number}",
    )


def _calendar(api: Api, settings: TracSettings) -> Calendar | None:
    roadmap = settings.path("roadmap")
    events = api.get(roadmap, params={"show": "all", "format": "ics"}, expect=REFUSALS, wants_json=False)
    if events.status in REFUSALS:
        return None
    due = _due_days(_text(events))
    # Only the page says what was completed. Its words are translated, so it is read with and without those.
    every = _milestones(_text(api.get(roadmap, params={"show": "all"}, wants_json=False)))
    unfinished = _milestones(_text(api.get(roadmap, wants_json=False)))
    shipped = {name: day or due.get(name) for name, day in every.items() if name not in unfinished}
    return dated_only(
        {name: ReleaseDates(ship_on=due.get(name), shipped=shipped.get(name)) for name in due | shipped}
    )


def _due_days(icalendar: str) -> dict[str, date | None]:
    if not icalendar.startswith("BEGIN:VCALENDAR"):
        raise SourceError("the roadmap did not come as a calendar")
    days = {}
    for event in icalendar.replace("\r\n ", "").split("\r\nBEGIN:VEVENT")[1:]:
        start = re.search(r"\nDTSTART[^:]*:(\d{8})", event)
        link = re.search(r"\nURL:.*?/milestone/(.*)\r", event)
        if start and link:
            days[unquote(link[1].replace("\\", ""))] = day_of(start[1])
    return days


def _milestones(page: str) -> dict[str, date | None]:
    """Each milestone on the roadmap, with the day in its link to the timeline if it has one."""
    days = {}
    for block in page.split('<div class="milestone">')[1:]:
        link = re.search(r'href="[^"]*?/milestone/([^"]*)"', block)
        day = re.search(r"/timeline\?from=([\d-]{10})", block.partition("</p>")[0])
        if link:
            days[unquote(html.unescape(link[1]))] = day_of(day[1]) if day else None
    return days


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    at = address.find(*_PAGES)
    if at is None or not address.could_be("trac") or "-" in address.path:
        return None
    return {"url": address.site(at)}


SOURCE = Source("trac", TracSettings, fetch, "A project on Trac", keys_from_url=keys_from_url)
