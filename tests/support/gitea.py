"""A stand-in for Gitea and Forgejo.

It follows `modules/structs/issue.go` and `issue_milestone.go` in go-gitea/gitea, and `ListIssues` in
`routers/api/v1/repo/issue.go` of yonasBSD/forgejo at 032666dc. Its `/user` and `/releases` rest on no file.
"""

from datetime import timedelta, timezone

from support.server import Answer
from support.strict import StrictTracker, only
from support.trackers import PAGE

ZONE = timezone(timedelta(hours=9))


class Gitea(StrictTracker):
    """A bad token is served as a stranger, who sees nothing."""

    keys = (("type", "gitea"), ("repository", "acme/widget"))
    calendar_paths = ("/releases",)
    public_url = None
    may_read_user = True

    def serve(self, request):
        query, is_known = request.query, request.headers["Authorization"] == f"token {self.token}"
        if request.path == "/api/v1/user":
            if is_known and not self.may_read_user:
                return Answer(403, {"message": "token lacks a required scope: [read:user]"})
            return Answer(200, {"login": "bot"}) if is_known else Answer(401, {"message": "No token"})
        repository, _, kind = request.path.rpartition("/")
        if repository != "/api/v1/repos/acme/widget":
            return Answer(404, {"message": "Not found"})
        only(
            query,
            "page",
            "limit",
            *{"issues": ("state", "type", "since"), "milestones": ("state",)}.get(kind, ()),
        )
        items, page = getattr(self, kind)(query) if is_known else [], int(query.get("page", 1))
        headers = {"X-Total-Count": len(items)}
        if items[page * PAGE :]:
            headers["Link"] = f'<{self.public_url or self.url}{request.path}?page={page + 1}>; rel="next"'
        return Answer(200, items[(page - 1) * PAGE : page * PAGE], headers)

    def issues(self, query):
        pulls = [] if query.get("type") == "issues" else [{"id": 1, "pull_request": {"merged": False}}]
        found = reversed(self.matching(query.get("since")))
        return pulls + [self.issue(one) for one in found if one.is_open or query.get("state") == "all"]

    def issue(self, one):
        labels = ["Kind/Bug"] * one.is_bug + ["Reviewed/Duplicate"] * one.is_duplicate
        return {
            "id": one.id,
            "number": one.number,
            "title": one.title,
            "html_url": f"https://code.example/acme/widget/issues/{one.number}",
            "state": "open" if one.is_open else "closed",
            "labels": [{"name": label} for label in labels],
            "milestone": {"title": one.release},
            "created_at": one.created.astimezone(ZONE).isoformat(),
            "closed_at": None if one.is_open else one.updated.astimezone(ZONE).isoformat(),
            "pull_request": None,
        } | self.overrides.get(one.id, {})

    def milestones(self, query):
        return [
            {
                "title": name,
                "state": "closed" if one.shipped else "open",
                "due_on": f"{one.due or '9999-12-31'}T23:59:59+09:00",
                "closed_at": one.shipped and f"{one.shipped + timedelta(days=9)}T10:00:00+09:00",
            }
            for name, one in self.versions.items()
            if not one.shipped or query.get("state") == "all"
        ]

    def releases(self, query):
        return [
            {
                "tag_name": f"v{name}",
                "draft": not one.shipped,
                "published_at": f"{one.shipped or self.now.date()}T01:00:00+09:00",
            }
            for name, one in self.versions.items()
        ]
