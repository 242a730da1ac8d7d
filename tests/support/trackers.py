"""Stand-ins for five trackers, each enforcing the paging, defaults and errors that its maker documents."""

import base64
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime
from itertools import count
from urllib.parse import urlencode

from support.github import stamp
from support.server import Answer, Server

TOKEN = "notARealToken+0123456789"
PAGE = 5
"""The most that any of them returns, whatever is asked for."""
WINDOW = 15
"""Offsets from here on fail, as they do at 10,000 or so."""


@dataclass
class Ticket:
    id: int
    created: datetime
    updated: datetime
    is_open: bool = True
    is_bug: bool = True
    is_duplicate: bool = False
    release: str = "2.4"


class Tracker(Server):
    """Its clock is years from the test's, and moves only with edits."""

    def __init__(self):
        super().__init__()
        self.now = datetime(2021, 3, 1, tzinfo=UTC)
        self.tickets = {}
        self.token = TOKEN
        self._ids = count(101)

    def add(self, seconds_later=3600, **facts):
        self.now += timedelta(seconds=seconds_later)
        ticket = Ticket(next(self._ids), self.now, self.now, **facts)
        self.tickets[ticket.id] = ticket
        return ticket.id

    def edit(self, key, **facts):
        self.now += timedelta(hours=1)
        vars(self.tickets[key]).update(facts, updated=self.now)

    def matching(self, updated=None, created=None, above=0):
        def reaches(moment, bound):
            return not bound or moment >= (datetime.fromisoformat(bound) if isinstance(bound, str) else bound)

        tickets = self.tickets.values()
        return [
            one
            for one in tickets
            if reaches(one.updated, updated) and reaches(one.created, created) and one.id > int(above)
        ]

    def answer(self, request):
        answer = self.route(request.path, request.query, request.headers)
        answer.headers["Date"] = format_datetime(self.now, usegmt=True)
        return answer


class GitHub(Tracker):
    keys = (("type", "github"), ("repository", "acme/widget"))

    def route(self, path, query, headers):
        if headers["Authorization"] != f"Bearer {self.token}":
            return Answer(401, {"message": "Bad credentials"})
        if "page" in query:
            return Answer(422, {"message": "Use cursor-based pagination"})
        rest = [
            one
            for one in self.matching(query.get("since"), above=query.get("after", 0))
            if one.is_open or query.get("state") == "all"
        ]
        items = [
            {
                **{
                    "id": one.id,
                    "state": "open" if one.is_open else "closed",
                    "created_at": stamp(one.created),
                },
                **{"labels": [{"name": "bug"}] * one.is_bug, "milestone": {"title": one.release}},
                "state_reason": "duplicate" if one.is_duplicate else None,
            }
            for one in rest[:PAGE]
        ]
        following = rest[PAGE:] and urlencode(query | {"after": items[-1]["id"]})
        return Answer(
            200, items, {"Link": f'<{self.url}{path}?{following}>; rel="next"'} if following else {}
        )


class GitLab(Tracker):
    """One that has no keyset paging, and too many issues to send a total."""

    keys = (("type", "gitlab"), ("project", "acme/widget"))

    def route(self, path, query, headers):
        if headers["PRIVATE-TOKEN"] != self.token:
            return Answer(401, {"message": "401 Unauthorized"})
        if path != "/api/v4/projects/acme%2Fwidget/issues":
            return Answer(404, {"message": "404 Project Not Found"})
        page = int(query.get("page", 1))
        found = self.matching(query.get("updated_after"), query.get("created_after"))[
            :: 1 if query.get("sort") == "asc" else -1
        ]
        if (page - 1) * PAGE >= WINDOW:
            return Answer(405, {"message": "Offset pagination has a maximum allowed offset"})
        items = [
            {
                **{"id": one.id, "iid": 1, "state": "opened" if one.is_open else "closed", "type": "ISSUE"},
                **{"created_at": stamp(one.created), "labels": ["bug"] * one.is_bug, "severity": "UNKNOWN"},
                "milestone": {"title": one.release},
                "_links": {"closed_as_duplicate_of": "https://x.invalid/1" if one.is_duplicate else None},
            }
            for one in found[(page - 1) * PAGE : page * PAGE]
        ]
        return Answer(200, items, {"X-Next-Page": page + 1 if found[page * PAGE :] else ""})


class JiraDataCenter(Tracker):
    """A bad token is served as a stranger, who sees nothing. The user's zone is eight hours west."""

    keys = (("type", "jira-data-center"), ("project", "ABC"))
    version = 2

    def credentials(self):
        return f"Bearer {self.token}"

    def route(self, path, query, headers):
        is_known = headers["Authorization"] == self.credentials()
        if path == f"/rest/api/{self.version}/myself":
            return Answer(200, {"active": True}) if is_known else Answer(401, b"Client must be authenticated")
        jql = re.fullmatch(
            r'project = "?ABC"?((?: AND \w+ >= \d+)*) ORDER BY created ASC, key ASC', query.get("jql", "")
        )
        if not jql:
            return Answer(400, {"errorMessages": ["Error in the JQL Query"], "errors": {}})
        if not is_known:
            return Answer(200, {"issues": [], "total": 0}, {"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"})
        # Bounds have the precision of a minute.
        bounds = {
            name: datetime.fromtimestamp(int(ms) // 60_000 * 60, UTC)
            for name, ms in re.findall(r"(\w+) >= (\d+)", jql[1])
        }
        return self.search(path, query, self.matching(**bounds))

    def search(self, path, query, found):
        start = int(query.get("startAt", 0))
        if path != "/rest/api/2/search" or start >= WINDOW:
            return Answer(500, b"Result window is too large")
        return Answer(200, {"total": len(found), "issues": self.issues(found[start : start + PAGE], query)})

    def issues(self, tickets, query):
        def fields(one):
            known = {
                "created": f"{one.created.astimezone(timezone(timedelta(hours=-8))):%Y-%m-%dT%H:%M:%S.000%z}",
                "issuetype": {"name": "Bug" if one.is_bug else "Story"},
                "status": {"name": "Parked", "statusCategory": {"key": "new" if one.is_open else "done"}},
                "resolution": {"name": "Duplicate"} if one.is_duplicate else None,
                "versions": [{"name": one.release}],
                "customfield_1": {"value": "S1"},
            }
            return {
                name: value for name, value in known.items() if name in query.get("fields", "").split(",")
            }

        return [{"id": str(one.id), "key": f"ABC-{one.id}", "fields": fields(one)} for one in tickets]


class JiraCloud(JiraDataCenter):
    keys = (("type", "jira-cloud"), ("project", "ABC"), ("email", "bot@example.com"))
    version = 3

    def credentials(self):
        return f"Basic {base64.b64encode(f'bot@example.com:{self.token}'.encode()).decode()}"

    def search(self, path, query, found):
        if path != "/rest/api/3/search/jql":
            return Answer(410, {"errorMessages": ["The requested API has been removed"]})
        rest = [one for one in found if one.id > int(query.get("nextPageToken", 0))]
        following = {"nextPageToken": str(rest[PAGE - 1].id)} if rest[PAGE:] else {}
        return Answer(200, {"issues": self.issues(rest[:PAGE], query), **following})


class Bugzilla(Tracker):
    """Stock 5.0: it reads its key from the URL alone, and repeats the URL in its errors."""

    keys = (("type", "bugzilla"), ("product", "Widget"))

    def route(self, path, query, headers):
        if "Bugzilla_api_key" not in query:
            return Answer(200, {"bugs": []})
        if query["Bugzilla_api_key"] != self.token or "_all" in query["include_fields"]:
            return Answer(400, {"error": True, "code": 306, "message": f"Bad key {urlencode(query)[-120:]}"})
        above = query["v1"] if (query.get("f1"), query.get("o1")) == ("bug_id", "greaterthan") else 0
        bugs = [
            {
                **{
                    "id": one.id,
                    "creation_time": stamp(one.created),
                    "is_open": one.is_open,
                    "version": one.release,
                },
                **{"severity": "normal" if one.is_bug else "enhancement", "target_milestone": "---"},
                "resolution": "DUPLICATE" if one.is_duplicate else "",
            }
            for one in self.matching(query.get("last_change_time"), above=above)[:PAGE]
        ]
        return Answer(
            200,
            {
                "bugs": [
                    {key: bug[key] for key in bug.keys() & query["include_fields"].split(",")} for bug in bugs
                ]
            },
        )


TRACKERS = (GitHub, GitLab, JiraCloud, JiraDataCenter, Bugzilla)
