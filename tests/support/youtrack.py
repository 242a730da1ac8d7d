"""A stand-in for YouTrack.

Versions follow `api-entity-VersionBundleElement` at jetbrains.com/help/youtrack/devportal. The search syntax,
the custom fields and their path follow the code and fixtures of public clients, and no recorded reply.
"""

import re
from datetime import UTC, datetime, time

from support.server import Answer
from support.strict import StrictTracker, only, require
from support.trackers import PAGE

SEARCH = re.compile(
    r"project: \{(\w+)\}(?: updated: ([\d-]{10}) \.\. \*|( #Unresolved))? sort by: \{issue id\} asc"
)
ATTRIBUTES = (
    "$type id idReadable numberInProject summary created updated resolved tags customFields name value "
    "login guest shortName field bundle values releaseDate released isPublic"
)


def _milliseconds(moment):
    return int(moment.timestamp() * 1000)


def _selection(tokens):
    """Reads `a,b(c)` as {a: {}, b: {c: {}}}."""
    wanted = {}
    for token in tokens:
        if token == ")":
            break
        only([token.rstrip("(")], *ATTRIBUTES.split())
        wanted[token.rstrip("(")] = _selection(tokens) if token.endswith("(") else {}
    return wanted


def _selected(value, wanted):
    if isinstance(value, list):
        return [_selected(one, wanted) for one in value]
    if isinstance(value, dict):
        return {
            key: _selected(one, wanted.get(key, {}))
            for key, one in value.items()
            if key in (*wanted, "$type")
        }
    return value


def field(name, value, kind="SingleEnum"):
    named = [{"name": one} for one in value] if isinstance(value, list) else value and {"name": value}
    return {"$type": f"{kind}IssueCustomField", "name": name, "value": named}


class YouTrack(StrictTracker):
    """The user's zone is twelve hours west."""

    keys = (("type", "youtrack"), ("project", "ABC"))
    id_prefix = "2-"
    has_guest = False
    may_list_fields = True
    private = ()
    """The fields that need the permission Read Issue Private Fields."""
    hidden = ()
    """The fields that issues leave out."""

    def is_for_calendar(self, request):
        return "bundle" in request.query.get("fields", "")

    def serve(self, request):
        query, is_known = request.query, request.headers["Authorization"] == f"Bearer {self.token}"
        if not is_known and not self.has_guest:
            return Answer(401, {"error": "Unauthorized"})
        only(query, "fields", "$top", "$skip", "query")
        match request.path:
            case "/api/users/me":
                found = {"login": "bot" if is_known else "guest", "guest": not is_known}
            case "/api/admin/projects/ABC":
                found = {"shortName": "ABC"}
            case "/api/admin/projects/ABC/customFields" if not self.may_list_fields:
                return Answer(403, {"error": "Forbidden"})
            case "/api/admin/projects/ABC/customFields":
                found = self.project_fields()
            case "/api/issues":
                found = self.search(query) if is_known else []
            case _:
                return Answer(404, {"error": "Not Found"})
        return Answer(
            200, _selected(found, _selection(iter(re.findall(r"[$\w]+\(?|\)", query.get("fields", "")))))
        )

    def search(self, query):
        match = SEARCH.fullmatch(query["query"])
        require(match and match[1] == "ABC", "invalid_query")
        found = self.matching(match[2] and f"{match[2]}T00:00:00-12:00")
        found = [one for one in found if one.is_open or not match[3]]
        return [self.as_shown(self.issue(one)) for one in found[int(query.get("$skip", 0)) :][:PAGE]]

    def as_shown(self, issue):
        return issue | {
            "customFields": [one for one in issue["customFields"] if one["name"] not in self.hidden]
        }

    def issue(self, one):
        state = "Fixed?" if one.is_open else "Duplicate" if one.is_duplicate else "Shut"
        return {
            "id": f"2-{one.id}",
            "idReadable": f"ABC-{one.number}",
            "numberInProject": one.number,
            "summary": one.title,
            "created": _milliseconds(one.created),
            "updated": _milliseconds(one.updated),
            "resolved": None if one.is_open else _milliseconds(one.updated),
            "tags": [],
            "customFields": [
                field("Type", "Bug" if one.is_bug else "Feature"),
                field("Stage", state, "State"),
                field("Priority", "Show-stopper"),
                field("Impact", "S2"),
                field("Subsystem", None, "SingleOwned"),
                field("Affected versions", [one.release], "MultiVersion"),
                field("Fix versions", list(one.fix_versions), "MultiVersion"),
            ],
        } | self.overrides.get(one.id, {})

    def project_fields(self):
        versions = [
            {
                "name": name,
                "released": bool(one.shipped),
                "releaseDate": (day := one.shipped or one.due)
                and _milliseconds(datetime.combine(day, time(12), UTC)),
            }
            for name, one in self.versions.items()
        ]
        fields = [
            {"field": {"name": "Impact"}, "bundle": {"values": [{"name": "S2"}]}},
            {"field": {"name": "Estimate"}},
            {"field": {"name": "Fix versions"}, "bundle": {"values": versions}},
            *({"field": {"name": name}} for name in ("Type", "Priority", "Subsystem", "Affected versions")),
        ]
        return [one | {"isPublic": one["field"]["name"] not in self.private} for one in fields]
