"""A stand-in for GitHub's lists of issues, milestones and releases, with paging, ETags, limits and errors."""

import hashlib
import json
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from itertools import count
from urllib.parse import urlencode

from support.server import Answer, Server

REPOSITORY = "acme/widget"
TOKEN = "ghp_notARealToken0123456789"
_BY_ID = "/repositories/4242"


class FakeGitHub(Server):
    """A repository whose clock, `now`, is years from the test's and moves only with edits."""

    def __init__(self, largest_page=100):
        super().__init__()
        self.now = datetime(2021, 3, 1, tzinfo=UTC)
        self.items = {}
        self.lists = {"milestones": [], "releases": []}
        self.is_public = False
        self.quota = 5000
        self.largest_page = largest_page
        self._numbers = count(1)

    def add(self, **fields):
        number = next(self._numbers)
        self.items[number] = {"id": 900_000 + number, "number": number, "state": "open", "closed_at": None}
        self.edit(number, **{"labels": [{"name": "bug"}], "milestone": None, "type": None, **fields})
        self.items[number].setdefault("created_at", self.items[number]["updated_at"])
        return number

    def edit(self, number, **fields):
        self.now += timedelta(hours=1)
        self.items[number] |= {"updated_at": stamp(self.now), **fields}

    def close(self, number, reason="completed"):
        self.edit(number, state="closed", state_reason=reason, closed_at=stamp(self.now))

    def states(self):
        """Whether each issue is open, by id."""
        issues = (item for item in self.items.values() if "pull_request" not in item)
        return {str(item["id"]): item["state"] == "open" for item in issues}

    def issue_requests(self):
        return [request for request in self.requests if request.path.endswith("/issues")]

    def answer(self, request):
        answer = self._refusal(request) or self._other_list(request) or self._page(request)
        answer.headers |= {
            "Date": format_datetime(self.now, usegmt=True),
            "X-RateLimit-Remaining": self.quota,
            "X-RateLimit-Reset": int(self.now.timestamp()) + 1800,
        }
        return answer

    def _refusal(self, request):
        authorization = request.headers["Authorization"]
        if not request.headers["User-Agent"]:
            return Answer(403, b"Request forbidden by administrative rules.")
        if request.headers["X-GitHub-Api-Version"] not in (None, "2022-11-28"):
            return Answer(400, {"message": "Unsupported version"})
        if authorization not in (None, f"Bearer {TOKEN}"):
            return Answer(401, {"message": "Bad credentials"})
        if self.quota == 0:
            return Answer(403, {"message": "API rate limit exceeded"})
        repository, _, kind = request.path.rpartition("/")
        if repository == "/repos/acme/old-name":
            return Answer(301, headers={"Location": f"{self.url}{_BY_ID}/{kind}?{urlencode(request.query)}"})
        if not (authorization or self.is_public) or repository not in (f"/repos/{REPOSITORY}", _BY_ID):
            return Answer(404, {"message": "Not Found"})
        if "page" in request.query:
            return Answer(422, {"message": "Use cursor-based pagination"})
        return None

    def _other_list(self, request):
        items = self.lists.get(request.path.rpartition("/")[2])
        if items is None:
            return None
        self.quota -= 1
        return Answer(200, items)

    def _page(self, request):
        query = request.query
        matching = [
            item
            for item in self.items.values()
            if query.get("state", "open") in ("all", item["state"])
            and item["updated_at"] > query.get("since", "")
        ]
        matching.sort(key=lambda item: item["updated_at" if query.get("sort") == "updated" else "number"])
        if query.get("direction") != "asc":
            matching.reverse()
        rest = [item for item in matching if item["number"] > int(query.get("after", 0))]
        page = rest[: min(int(query.get("per_page", 30)), self.largest_page)]
        body = json.dumps(page).encode()
        headers = {"ETag": f'W/"{hashlib.sha256(body).hexdigest()}"'}
        if request.headers["If-None-Match"] == headers["ETag"]:
            return Answer(304, headers=headers)
        if len(rest) > len(page):
            following = urlencode(query | {"after": page[-1]["number"]})
            headers["Link"] = f'<{self.url}{_BY_ID}/issues?{following}>; rel="next"'
        self.quota -= 1
        return Answer(200, body, headers)


def stamp(moment):
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")
