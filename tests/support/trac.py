"""A stand-in for Trac, for the faults that a real one cannot be made to have.

It follows `trac/ticket/query.py`, `trac/ticket/templates/query.rss` and `trac/web/auth.py` of Trac 1.6.
"""

import base64
import csv
import io
from email.utils import format_datetime

from support.server import Answer
from support.strict import StrictTracker, only, require


class Trac(StrictTracker):
    """It looks at a password only on its login page, and a stranger sees no tickets."""

    keys = (("type", "trac"), ("user", "bot"))
    calendar_paths = ("/roadmap",)

    def serve(self, request):
        credentials = base64.b64encode(f"bot:{self.token}".encode()).decode()
        is_known = request.headers["Cookie"] == "trac_auth=1f"
        match request.path:
            case "/login" if request.headers["Authorization"] == f"Basic {credentials}":
                return Answer(200, b"", {"Set-Cookie": "trac_auth=1f; Path=/"})
            case "/login":
                return Answer(401)
            case "/prefs":
                return Answer(200, b'<form action="/logout">' if is_known else b'<a href="/login">')
            case "/query":
                return Answer(200, self.export(request, is_known).encode())
        return Answer(403 if request.path == "/roadmap" else 404)

    def export(self, request, is_known):
        query = request.query
        only(query, "id", "changetime", "col", "order", "max", "format")
        require(query["max"] == "0", "the list would be cut")
        ranges = [
            (int(part.partition("-")[0]), int(part.rpartition("-")[2])) for part in query["id"].split(",")
        ]
        found = [
            one
            for one in self.matching(query.get("changetime", "").removesuffix(".."))
            if is_known and any(low <= one.id <= high for low, high in ranges)
        ]
        if query["format"] == "rss":
            return "".join(
                f"<item><link>https://trac.example/ticket/{one.id}</link>"
                f"<pubDate>{format_datetime(one.created, usegmt=True)}</pubDate></item>"
                for one in found
            )
        columns = [column for column in request.repeated["col"] if column != "severity"]
        text = io.StringIO()
        header = [column if column == "id" else column.title() for column in columns]
        csv.writer(text).writerows(
            [header, *([self.row(one)[column] for column in columns] for one in found)]
        )
        return f"\ufeff{text.getvalue()}"

    def row(self, one):
        return {
            "id": one.id,
            "summary": one.title,
            "status": "new" if one.is_open else "closed",
            "type": "defect" if one.is_bug else "task",
            "resolution": "duplicate" if one.is_duplicate else "",
            "priority": "major",
            "version": one.release,
            "milestone": "2.5",
            "component": "",
            "keywords": "",
        } | self.overrides.get(one.id, {})
