"""A stand-in for Linear, with enough of GraphQL to refuse unknown fields and arguments.

`Issue`, `IssueFilter` and the arguments of connections follow a public copy of Linear's schema. The limit on
complexity, the headers of a rate limit and the other types follow public clients, and no recorded reply.
"""

import json
import re

from support.github import stamp
from support.server import Answer
from support.strict import StrictTracker, only, require
from support.trackers import PAGE

TEAM = "7c1e"
PAGING = ("filter", "first", "after", "includeArchived", "orderBy")


class _Parser:
    def __init__(self, query, variables):
        heading, brace, body = query.partition("{")
        require(set(re.findall(r"\$(\w+)", heading)) == set(re.findall(r"\$(\w+)", body)), "stray variable")
        self.tokens, self.variables = re.findall(r"\$?\w+|[{}()]", brace + body), variables

    def take(self, token):
        return self.tokens[0] == token and self.tokens.pop(0)

    def pairs(self, end, read):
        found = {}
        while not self.take(end):
            key = self.tokens.pop(0)
            found[key] = read()
        return found

    def selection(self):
        """Each field's arguments and its own selection, by its name."""
        return self.pairs("}", self.field) if self.take("{") else {}

    def field(self):
        return self.pairs(")", self.value) if self.take("(") else {}, self.selection()

    def value(self):
        if self.take("{"):
            return self.pairs("}", self.value)
        token = self.tokens.pop(0)
        return self.variables.get(token[1:]) if token[0] == "$" else token


def _complexity(selection, size=1):
    return sum(
        (size if name == "nodes" else 1) * (1 + _complexity(inner, int(arguments.get("first", 50))))
        if inner
        else 0.1
        for name, (arguments, inner) in selection.items()
    )


def _selected(value, selection):
    if isinstance(value, list):
        return [_selected(one, selection) for one in value]
    if not isinstance(value, dict):
        return value
    require(selection, "an object needs a selection")
    only(selection, *value)
    found = {}
    for name, (arguments, inner) in selection.items():
        require(callable(value[name]) or not arguments, f"{name} takes no arguments")
        found[name] = _selected(value[name](arguments) if callable(value[name]) else value[name], inner)
    return found


def _is_team(wanted, lineage):
    """Whether a TeamFilter holds for a team, which is given as its id and then those of its ancestors."""
    match wanted:
        case {"or": options}:
            return any(_is_team(one, lineage) for one in options)
        case {"ancestors": {"some": above}}:
            return any(_is_team(above, lineage[depth:]) for depth in range(1, len(lineage)))
    only(wanted, "id")
    return wanted["id"] == {"eq": lineage[0]}


def _connection(nodes, most=PAGE, also=()):
    """A cursor is the id of a node, and the nodes are newest first."""

    def page(arguments):
        only(arguments, *PAGING, *also)
        after = arguments.get("after")
        rest = [one for one in nodes(arguments) if not after or int(one["id"]) < int(after)]
        shown = rest[: min(most, int(arguments.get("first", 50)))]
        last = shown[-1].get("id") if shown else None
        return {"nodes": shown, "pageInfo": {"hasNextPage": len(rest) > len(shown), "endCursor": last}}

    return page


def labelled(*names, group=None):
    parent = group and {"name": group}
    return _connection(lambda _: [{"name": name, "parent": parent} for name in names], most=250)


class Linear(StrictTracker):
    """It has archived every closed issue."""

    keys = (("type", "linear"), ("team", "abc"))

    def __init__(self):
        super().__init__()
        self.lineages = {}
        """By a ticket's id or a project's name, its team and those above it, where that is not TEAM."""
        self.project_overrides = {}
        self.milestones = {}
        """By a project's name, the names of its milestones, where it has other ones than its beta."""

    def is_for_calendar(self, request):
        return b"projectMilestones(" in request.body

    def serve(self, request):
        if request.headers["Authorization"] != self.token:
            return Answer(
                400,
                {"errors": [{"message": "Not logged in", "extensions": {"code": "AUTHENTICATION_ERROR"}}]},
            )
        require((request.method, request.path) == ("POST", "/graphql"), "only POST /graphql")
        document = json.loads(request.body)
        selection = _Parser(document["query"], document["variables"]).selection()
        require(_complexity(selection) <= 10_000, "Query too complex")
        root = {
            "viewer": {"id": "1"},
            "teams": _connection(self.teams),
            "team": self.team,
            "project": lambda arguments: self.project(int(arguments["id"])),
            "issues": _connection(self.issues),
        }
        return Answer(200, {"data": _selected(root, selection)})

    def teams(self, arguments):
        return [{"id": TEAM}] if arguments["filter"]["key"]["eqIgnoreCase"].upper() == "ABC" else []

    def team(self, arguments):
        require(arguments == {"id": TEAM}, "Entity not found")
        return {"projects": _connection(self.projects, also=["includeSubTeams"])}

    def projects(self, arguments):
        depth = None if arguments.get("includeSubTeams") == "true" else 1
        found = [self.project(number) for number in reversed(range(len(self.versions)))]
        return [one for one in found if TEAM in self.lineages.get(one["name"], [TEAM])[:depth]]

    def project(self, number):
        name, one = list(self.versions.items())[number]
        due = one.due and str(one.due)
        milestones = [
            {"id": str(place), "name": title, "targetDate": due}
            for place, title in enumerate(self.milestones.get(name, [f"{name} beta"]))
        ]
        return {
            "id": str(number),
            "name": name.strip(),
            "targetDate": due,
            "targetDateResolution": None,
            "completedAt": one.shipped and f"{one.shipped}T10:00:00.000Z",
            "canceledAt": None,
            "trashed": None,
            "projectMilestones": _connection(lambda _: milestones[::-1], most=250),
        } | self.project_overrides.get(name, {})

    def issues(self, arguments):
        wanted = arguments["filter"]
        only(wanted, "team", "updatedAt")
        only(wanted.get("updatedAt", {}), "gte")
        found = reversed(self.matching(wanted.get("updatedAt", {}).get("gte")))
        found = [one for one in found if _is_team(wanted["team"], self.lineages.get(one.id, [TEAM]))]
        return [self.issue(one) for one in found if one.is_open or arguments.get("includeArchived") == "true"]

    def issue(self, one):
        kind = "started" if one.is_open else "duplicate" if one.is_duplicate else "completed"
        return {
            "id": str(one.id),
            "identifier": f"ABC-{one.number}",
            "title": one.title,
            "url": f"https://linear.example/acme/issue/ABC-{one.number}",
            "createdAt": stamp(one.created),
            "completedAt": stamp(one.updated) if kind == "completed" else None,
            "canceledAt": stamp(one.updated) if kind == "duplicate" else None,
            "trashed": None,
            "priority": 0,
            "priorityLabel": "No priority",
            "state": {"name": "Parked", "type": kind},
            "project": {"name": one.release},
            "projectMilestone": {"name": f"{one.release} beta"},
            "labels": labelled(*["Bug"] * one.is_bug),
        } | self.overrides.get(one.id, {})
