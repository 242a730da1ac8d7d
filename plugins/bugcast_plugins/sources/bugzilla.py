"""The bugs of one Bugzilla product."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel

from bugcast.plugin import Api, Host, Issue, Page, Source
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.signatures import secret_in
from bugcast_plugins.sources.tracker import (
    Batch,
    Position,
    TrackerSettings,
    free_text,
    items_of,
    name,
    names,
    parsed,
    stamp,
    sweep,
)

# Naming the fields also keeps clear of those that break a search for all of them.
_FIELDS = (
    "id,summary,creation_time,is_open,status,resolution,component,target_milestone,type,cf_last_resolved"
)


class BugzillaSettings(TrackerSettings):
    product: str
    key_in: Literal["parameter", "header"] = "parameter"
    """Stock 5.0 and 5.2 ignore the header, and would answer as to a stranger."""
    severity_field: str = "severity"
    release_field: str = "version"


class _Bug(BaseModel):
    id: int
    creation_time: AwareDatetime
    is_open: bool
    cf_last_resolved: AwareDatetime | None = None


def fetch(settings: BugzillaSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    headers = {"X-BUGZILLA-API-KEY": token} if token and settings.key_in == "header" else {}
    fields = f"{_FIELDS},{settings.severity_field},{settings.release_field}"
    query: dict[str, str | int] = {
        "product": settings.product,
        "order": "bug_id",
        "limit": 500,
        "include_fields": fields,
    }
    if token and not headers:
        query["Bugzilla_api_key"] = token
    with settings.connect(host, headers) as api:
        yield from sweep(cursor, partial(_read, api, settings, query))


def _read(api: Api, settings: BugzillaSettings, query: dict[str, str | int], at: Position) -> Batch:
    # The limit may be cut in silence, so only an empty page is the end.
    query = query | {"f1": "bug_id", "o1": "greaterthan", "v1": at.place or 0}
    reply = api.get("rest/bug", params=query | ({"last_change_time": stamp(at.since)} if at.since else {}))
    issues = [_issue(item, settings) for item in items_of(reply.json, "bugs")]
    return Batch(issues, issues[-1].id if issues else None, reply.date)


def _issue(raw: dict[str, Any], settings: BugzillaSettings) -> Issue:
    bug, severity = parsed(_Bug, raw, raw.get("id")), name(raw.get(settings.severity_field))
    return Issue(
        id=str(bug.id),
        created=bug.creation_time,
        is_open=bug.is_open,
        closed=None if bug.is_open else bug.cf_last_resolved,
        type=name(raw.get("type")) or (severity if severity == "enhancement" else None),
        status=name(raw.get("status")),
        resolution=name(raw.get("resolution")),
        severity=severity,
        affected_versions=names(raw.get(settings.release_field)),
        milestone=name(raw.get("target_milestone")),
        components=names(raw.get("component")),
        title=free_text(raw.get("summary")),
        url=f"{settings.url}/show_bug.cgi?id={bug.id}",
    )


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    at = address.find("buglist.cgi", "describecomponents.cgi", "enter_bug.cgi")
    products = set(address.query.get("product", ()))
    if at is None or len(products) != 1 or not address.could_be("bugzilla"):
        return None
    keys = {"product": products.pop(), "url": address.site(at)}
    return keys | ({"key_in": "header"} if address.host == "bugzilla.mozilla.org" else {})


SOURCE = Source(
    "bugzilla",
    BugzillaSettings,
    fetch,
    "A product on Bugzilla",
    verify_hook=secret_in("x-bugcast-token"),
    keys_from_url=keys_from_url,
)
