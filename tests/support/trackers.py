"""Stand-ins for five trackers, each enforcing the paging, defaults and errors that its maker documents."""

import base64
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone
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
    fix_versions: tuple = ("2.5", "3.0")
    """Only Jira has these."""

    @property
    def number(self):
        """Within its project, on the trackers whose ids run across projects."""
        return self.id - 100

    @property
    def title(self):
        return f"Crash in <parser> № {self.id}"


@dataclass
class Version:
    due: date | None = None
    shipped: date | None = None


class Tracker(Server):
    """Its clock is years from the test's, and moves only with edits."""

    def __init__(self):
        super().__init__()
        self.now = datetime(2021, 3, 1, tzinfo=UTC)
        self.tickets = {}
        self.overrides = {}
        """By a ticket's id, fields that take the place of the usual ones in a reply."""
        self.token = TOKEN
        self.versions = {}
        self.refusals = {}
        """The answers that stand in for the lists of `milestones`, `releases` or `versions`."""
        self._ids = count(101)

    def issue_requests(self):
        return [request for request in self.requests if not _calendar_list(request.path)]

    def calendar_requests(self):
        return [request for request in self.requests if _calendar_list(request.path)]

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
        refusal = self.refusals.get(_calendar_list(request.path))
        answer = refusal or self.route(request.path, request.query, request.headers)
        answer.headers["Date"] = format_datetime(self.now, usegmt=True)
        return answer


def _calendar_list(path):
    last = path.rpartition("/")[2]
    return last if last in ("milestones", "releases", "versions") else None


def _iso(day, time=""):
    return day and f"{day}{time}"


class GitHub(Tracker):
    keys = (("type", "github"), ("repository", "acme/widget"))
    has_numbered_pages = False

    def route(self, path, query, headers):
        if headers["Authorization"] != f"Bearer {self.token}":
            return Answer(401, {"message": "Bad credentials"})
        if kind := _calendar_list(path):
            items, page = getattr(self, kind)(query), int(query.get("page", 1))
            link = {"Link": f'<{self.url}{path}?{urlencode(query | {"page": page + 1})}>; rel="next"'}
            return Answer(200, items[(page - 1) * PAGE : page * PAGE], link if items[page * PAGE :] else {})
        if "page" in query and not self.has_numbered_pages:
            return Answer(422, {"message": "Use cursor-based pagination"})
        page = int(query.get("page", 1))
        rest = [
            one
            for one in self.matching(query.get("since"), above=query.get("after", 0))
            if one.is_open or query.get("state") == "all"
        ][(page - 1) * PAGE :]
        items = [
            {
                **{
                    "id": one.id,
                    "state": "open" if one.is_open else "closed",
                    "created_at": stamp(one.created),
                },
                **{"labels": [{"name": "bug"}] * one.is_bug, "milestone": {"title": one.release}},
                "state_reason": "duplicate" if one.is_duplicate else None,
                **{"number": one.number, "title": one.title, "url": f"{self.url}{path}/{one.number}"},
                "html_url": f"https://code.example/acme/widget/issues/{one.number}",
            }
            for one in rest[:PAGE]
        ]
        following = rest[PAGE:] and urlencode(
            query | ({"page": page + 1} if self.has_numbered_pages else {"after": items[-1]["id"]})
        )
        return Answer(
            200, items, {"Link": f'<{self.url}{path}?{following}>; rel="next"'} if following else {}
        )

    def milestones(self, query):
        """They are closed some time after their release."""
        return [
            {
                **{"title": name, "state": "closed" if one.shipped else "open"},
                "due_on": _iso(one.due, "T08:00:00Z"),
                "closed_at": one.shipped and _iso(one.shipped + timedelta(days=9), "T10:00:00Z"),
            }
            for name, one in self.versions.items()
            if not one.shipped or query.get("state") == "all"
        ]

    def releases(self, query):
        return [
            {
                **{"tag_name": f"v{name}", "name": None, "draft": False, "prerelease": not one.shipped},
                "published_at": _iso(one.shipped or self.now.date(), "T17:30:00Z"),
            }
            for name, one in self.versions.items()
        ]


class NumberedGitHub(GitHub):
    """One whose links have a page's number and no cursor."""

    has_numbered_pages = True


class GitLab(Tracker):
    """One that has no keyset paging, and too many issues to send a total."""

    keys = (("type", "gitlab"), ("project", "acme/widget"))

    def route(self, path, query, headers):
        if headers["PRIVATE-TOKEN"] != self.token:
            return Answer(401, {"message": "401 Unauthorized"})
        if path.rpartition("/")[0] != "/api/v4/projects/acme%2Fwidget":
            return Answer(404, {"message": "404 Project Not Found"})
        page = int(query.get("page", 1))
        if kind := _calendar_list(path):
            items = getattr(self, kind)()
            following = {"X-Next-Page": page + 1 if items[page * PAGE :] else ""}
            return Answer(200, items[(page - 1) * PAGE : page * PAGE], following)
        found = self.matching(query.get("updated_after"), query.get("created_after"))[
            :: 1 if query.get("sort") == "asc" else -1
        ]
        if (page - 1) * PAGE >= WINDOW:
            return Answer(405, {"message": "Offset pagination has a maximum allowed offset"})
        items = [
            {
                **{"id": one.id, "state": "opened" if one.is_open else "closed", "type": "ISSUE"},
                **{"iid": one.number, "title": one.title},
                "web_url": f"https://code.example/acme/widget/-/issues/{one.number}",
                **{"created_at": stamp(one.created), "labels": ["bug"] * one.is_bug, "severity": "UNKNOWN"},
                "milestone": {"title": one.release},
                "_links": {"closed_as_duplicate_of": "https://x.invalid/1" if one.is_duplicate else None},
                **self.overrides.get(one.id, {}),
            }
            for one in found[(page - 1) * PAGE : page * PAGE]
        ]
        return Answer(200, items, {"X-Next-Page": page + 1 if found[page * PAGE :] else ""})

    def milestones(self):
        return [{"title": name, "due_date": _iso(one.due)} for name, one in self.versions.items()]

    def releases(self):
        return [
            {
                **{"tag_name": f"v{name}", "name": "Widget", "upcoming_release": not one.shipped},
                "released_at": _iso(one.shipped or date(2099, 1, 1), "T17:30:00.120Z"),
            }
            for name, one in self.versions.items()
        ]


class JiraDataCenter(Tracker):
    """A bad token is served as a stranger, who sees nothing. The user's zone is eight hours west."""

    keys = (("type", "jira-data-center"), ("project", "ABC"))
    version = 2

    def __init__(self):
        super().__init__()
        self.filters = {}
        """By the text of each condition that it understands, whether a ticket meets it."""

    def credentials(self):
        return f"Bearer {self.token}"

    def route(self, path, query, headers):
        is_known = headers["Authorization"] == self.credentials()
        if path == f"/rest/api/{self.version}/myself":
            return Answer(200, {"active": True}) if is_known else Answer(401, b"Client must be authenticated")
        if path == f"/rest/api/{self.version}/project/ABC/versions":
            return Answer(200, self.project_versions()) if is_known else Answer(404, {"errorMessages": []})
        jql = re.fullmatch(
            r'project = "?ABC"?(?: AND \((?P<filter>.*)\))?(?P<bounds>(?: AND \w+ >= \d+)*)'
            r" ORDER BY created ASC, key ASC",
            query.get("jql", ""),
        )
        if not jql or jql["filter"] not in (None, *self.filters):
            return Answer(400, {"errorMessages": ["Error in the JQL Query"], "errors": {}})
        if not is_known:
            return Answer(200, {"issues": [], "total": 0}, {"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"})
        # Bounds have the precision of a minute.
        bounds = {
            name: datetime.fromtimestamp(int(ms) // 60_000 * 60, UTC)
            for name, ms in re.findall(r"(\w+) >= (\d+)", jql["bounds"])
        }
        meets = self.filters.get(jql["filter"], lambda one: True)
        return self.search(path, query, list(filter(meets, self.matching(**bounds))))

    def project_versions(self):
        """A version has one date, which is overwritten when it is released."""
        return [
            {"name": name, "released": bool(one.shipped)}
            | ({"releaseDate": _iso(day)} if (day := one.shipped or one.due) else {})
            for name, one in self.versions.items()
        ]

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
                "fixVersions": [{"name": name} for name in one.fix_versions],
                "summary": one.title,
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


class JiraGateway(JiraCloud):
    """Jira Cloud as a scoped token reaches it, at an address that serves no pages."""

    PATH = "/ex/jira/0a1b"
    site = "https://acme.example"
    """None where the token may not ask for it."""

    def route(self, path, query, headers):
        if path == f"{self.PATH}/rest/api/3/serverInfo":
            return Answer(200, {"baseUrl": self.site}) if self.site else Answer(401, {"message": "No scope"})
        return super().route(path.removeprefix(self.PATH), query, headers)


class Bugzilla(Tracker):
    """Stock 5.0: it reads its key from the URL alone, and repeats the URL in its errors."""

    keys = (("type", "bugzilla"), ("product", "Widget"))
    folders = ("/rest", "/rest.cgi")
    products = ("Widget", "Unused")
    """The first has all the bugs."""

    def key_of(self, query, headers):
        return query.get("Bugzilla_api_key")

    def route(self, path, query, headers):
        folder, _, resource = path.rpartition("/")
        if folder not in self.folders:
            return Answer(404, b"<h1>Not Found</h1>")
        key = self.key_of(query, headers)
        if key is None:
            return Answer(200, {f"{resource}s": []})
        if key != self.token or "_all" in query["include_fields"]:
            return Answer(400, {"error": True, "code": 306, "message": f"Bad key {urlencode(query)[-120:]}"})
        if resource == "product":
            known = [name for name in self.products if query.get("names", name).lower() == name.lower()]
            return Answer(200, {"products": [{"name": name} for name in known]})
        if query["product"].lower() != self.products[0].lower():
            return Answer(200, {"bugs": []})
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
                **{"summary": one.title, "url": "https://crashes.example/", "priority": "Normal"},
                "resolution": "DUPLICATE" if one.is_duplicate else "",
                **self.overrides.get(one.id, {}),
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
