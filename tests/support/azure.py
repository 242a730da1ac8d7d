"""A stand-in for Azure Boards.

Iterations follow `specification/wit/7.1/httpExamples/classificationNodes` in the repository
MicrosoftDocs/vsts-rest-api-specs. The bodies of requests follow `Wiql` and `WorkItemBatchGetRequest` in
Azure's Python client, and the states follow a recorded Bug type. The anonymous identity, the 203, the lookup
of fields and the nulls in a batch are known only at second hand.
"""

import base64
import json
import re
from urllib.parse import unquote

from support.github import stamp
from support.server import Answer
from support.strict import StrictTracker, only, require
from support.trackers import PAGE

QUERY = re.compile(
    r"SELECT \[System\.Id\] FROM WorkItems WHERE \[System\.TeamProject\] = @project"
    r" AND \[System\.Id\] > (\d+)"
    r"(?: AND \[System\.ChangedDate\] >= '([\dT:-]+Z)')? ORDER BY \[System\.Id\]"
)
STATES = {
    "New": "Proposed",
    "Done?": "InProgress",
    "Resolved": "Resolved",
    "Shut": "Completed",
    "Cut": "Removed",
}
FIELDS = {"Impact": "Custom.Impact", "Priority": "Microsoft.VSTS.Common.Priority"}


class Azure(StrictTracker):
    keys = (("type", "azure"), ("project", "My Widget"))
    calendar_paths = ("/Iterations",)
    is_public = False
    latest_version = 7.1
    retry_after = None
    """Azure's page on rate limits has this header on replies that succeed."""

    def answer(self, request):
        answer = super().answer(request)
        if self.retry_after:
            answer.headers["Retry-After"] = self.retry_after
        return answer

    def serve(self, request):
        path, query = unquote(request.path), request.query
        is_known = (
            request.headers["Authorization"]
            == f"Basic {base64.b64encode(f':{self.token}'.encode()).decode()}"
        )
        if not is_known and not self.is_public:
            return Answer(
                401 if request.headers["X-TFS-FedAuthRedirect"] == "Suppress" else 203, b"<html>Sign in"
            )
        if path == "/_apis/connectionData":
            return Answer(
                200,
                {"authenticatedUser": {"id": "5e1f" if is_known else "aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa"}},
            )
        require("api-version" in query, "no api-version")
        require(float(query["api-version"]) <= self.latest_version, "that API version is out of range")
        if (field := path.removeprefix("/_apis/wit/fields/")) in FIELDS:
            return Answer(200, {"name": field, "referenceName": FIELDS[field]})
        match request.method, path.removeprefix("/My Widget/_apis/wit/").split("/"):
            case "POST", ["wiql"]:
                return Answer(200, self.search(query, self.document(request, "query")["query"]))
            case "POST", ["workitemsbatch"]:
                only(query, "api-version")
                return Answer(200, self.batch(self.document(request, "ids", "fields", "errorPolicy", "asOf")))
            case "GET", ["workitemtypes", "Bug" | "User Story", "states"]:
                only(query, "api-version")
                return Answer(
                    200, {"value": [{"name": name, "category": kind} for name, kind in STATES.items()]}
                )
            case "GET", ["classificationnodes", "Iterations"]:
                only(query, "api-version", "$depth")
                return Answer(200, self.iterations("My Widget", "", int(query.get("$depth", 0))))
        return Answer(404, {"message": "TF200016"})

    def document(self, request, *known):
        require(request.headers["Content-Type"] == "application/json", "not JSON")
        only(json.loads(request.body), *known)
        return json.loads(request.body)

    def search(self, query, wiql):
        only(query, "api-version", "timePrecision", "$top")
        require(match := QUERY.fullmatch(wiql), "bad WIQL")
        require(not match[2] or query.get("timePrecision") == "true", "a time needs timePrecision")
        return {"workItems": [{"id": one.id} for one in self.matching(match[2], above=match[1])[:PAGE]]}

    def batch(self, document):
        ids = document["ids"]
        require(0 < len(ids) <= 200, "a batch has 1 to 200 ids")
        require(document.get("errorPolicy") == "omit" or set(ids) <= self.tickets.keys(), "TF401232")
        return {
            "value": [
                self.item(self.tickets[key], document.get("fields")) if key in self.tickets else None
                for key in ids
            ]
        }

    def item(self, one, wanted):
        fields = {
            "System.WorkItemType": "Bug" if one.is_bug else "User Story",
            "System.State": "Done?" if one.is_open else "Shut",
            "System.Reason": "Verified",
            "System.Title": one.title,
            "System.CreatedDate": stamp(one.created).replace("Z", ".00Z"),
            "System.AreaPath": "My Widget",
            "System.IterationPath": "My Widget\\2.5",
            "Microsoft.VSTS.Build.FoundIn": one.release,
            "Microsoft.VSTS.Common.Priority": 2,
            "Microsoft.VSTS.Common.ClosedDate": None if one.is_open else stamp(one.updated),
            "Microsoft.VSTS.Common.ResolvedReason": "Duplicate" if one.is_duplicate else None,
        } | self.overrides.get(one.id, {})
        return {
            "id": one.id,
            "fields": {key: value for key, value in fields.items() if value and key in (wanted or fields)},
        }

    def iterations(self, name, path, depth):
        node = {"name": name, "structureType": "iteration"}
        if path and self.versions[path].due:
            node["attributes"] = {"finishDate": f"{self.versions[path].due}T00:00:00Z"}
        below = [one for one in self.versions if one.rpartition("\\")[0] == path]
        if below and depth:
            node["children"] = [self.iterations(one.rpartition("\\")[2], one, depth - 1) for one in below]
        return node
