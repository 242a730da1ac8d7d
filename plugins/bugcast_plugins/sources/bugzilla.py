"""The bugs of one Bugzilla product."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import partial
from http import HTTPStatus
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel

from bugcast.plugin import Api, Host, Issue, Page, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address
from bugcast_plugins.sources.release_dates import REFUSALS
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
    "id,summary,creation_time,is_open,status,resolution,priority,component,target_milestone,type,"
    "cf_last_resolved,keywords,flags,whiteboard"
)
_SEVERITIES_OF_OTHER_WORK = frozenset({"enhancement", "wishlist", "task", "feature", "feature request"})
_KEY_IN_BY_HOST = {"bugzilla.mozilla.org": "header", "bugzilla.redhat.com": "bearer"}


class BugzillaSettings(TrackerSettings):
    product: str
    key_in: Literal["parameter", "header", "bearer"] = "parameter"
    """Stock 5.0 and 5.2 ignore both headers, and would answer as to a stranger."""
    severity_field: str = "severity"
    release_field: str = "version"


class _Bug(BaseModel):
    id: int
    creation_time: AwareDatetime
    is_open: bool
    cf_last_resolved: AwareDatetime | None = None


class _Rest:
    """Bugzilla's API, which is under `rest.cgi/` alone on a server that has no rule to rewrite `rest/`."""

    def __init__(self, api: Api, key_parameter: dict[str, str | int]) -> None:
        self._api, self._key_parameter = api, key_parameter
        self._folder: str | None = None

    def get(self, resource: str, query: dict[str, str | int], expect: tuple[int, ...] = ()) -> Reply:
        query = query | self._key_parameter
        if self._folder:
            return self._api.get(f"{self._folder}/{resource}", params=query, expect=expect)
        for folder in ("rest", "rest.cgi"):
            path = f"{folder}/{resource}"
            reply = self._api.get(path, params=query, expect=(HTTPStatus.NOT_FOUND,), wants_json=False)
            if reply.status != HTTPStatus.NOT_FOUND and reply.json is not None:
                self._folder = folder
                return reply
        raise SourceError(
            f"neither rest/ nor rest.cgi/ answered with JSON (the last status was {reply.status}); "
            "is `url` the address of Bugzilla's front page, and is its version 5.0 or later?"
        )


def fetch(settings: BugzillaSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    headers: dict[str, str] = {}
    key_parameter: dict[str, str | int] = {}
    if token := settings.token(host):
        if settings.key_in == "bearer":
            headers["Authorization"] = f"Bearer {token}"
        elif settings.key_in == "header":
            headers["X-BUGZILLA-API-KEY"] = token
        else:
            key_parameter["Bugzilla_api_key"] = token
    with settings.connect(host, headers) as api:
        yield from sweep(cursor, partial(_read, _Rest(api, key_parameter), settings))


def _read(rest: _Rest, settings: BugzillaSettings, at: Position) -> Batch:
    fields = f"{_FIELDS},{settings.severity_field},{settings.release_field}"
    query: dict[str, str | int] = {"product": settings.product, "order": "bug_id", "include_fields": fields}
    # The limit may be cut in silence, so only an empty page is the end.
    query |= {"limit": 500, "f1": "bug_id", "o1": "greaterthan", "v1": at.place or 0}
    reply = rest.get("bug", query | ({"last_change_time": stamp(at.since)} if at.since else {}))
    issues = [_issue(item, settings) for item in items_of(reply.json, "bugs")]
    if not issues and not at.place:
        _require_product(rest, settings)
    return Batch(issues, issues[-1].id if issues else None, reply.date)


def _require_product(rest: _Rest, settings: BugzillaSettings) -> None:
    """A search in a product that is misspelt, renamed or hidden succeeds, and looks like a quiet one."""
    if _product_names(rest, {"names": settings.product}) != []:
        return
    known = {product.casefold(): product for product in _product_names(rest, {"type": "accessible"}) or ()}
    close = get_close_matches(settings.product.casefold(), known, n=1)
    advice = (
        f"did you mean {known[close[0]]!r}?"
        if close
        else "a private one needs a token, sent as the site wants it (`key_in`)"
    )
    raise SourceError(f"{settings.url} shows no product {settings.product!r}; {advice}")


def _product_names(rest: _Rest, query: dict[str, str | int]) -> list[str] | None:
    """None if the site will not list its products."""
    reply = rest.get("product", query | {"include_fields": "name"}, expect=REFUSALS)
    return None if reply.status in REFUSALS else list(names(items_of(reply.json, "products")))


def _issue(raw: dict[str, Any], settings: BugzillaSettings) -> Issue:
    bug, severity = parsed(_Bug, raw, raw.get("id")), name(raw.get(settings.severity_field))
    other_work = severity if severity.casefold() in _SEVERITIES_OF_OTHER_WORK else None
    return Issue(
        id=str(bug.id),
        created=bug.creation_time,
        is_open=bug.is_open,
        closed=None if bug.is_open else bug.cf_last_resolved,
        type=name(raw.get("type")) or other_work,
        status=name(raw.get("status")),
        resolution=name(raw.get("resolution")),
        severity=severity,
        priority="" if settings.severity_field == "priority" else name(raw.get("priority")),
        flags=_flags(raw),
        affected_versions=names(raw.get(settings.release_field)),
        milestone=name(raw.get("target_milestone")),
        components=names(raw.get("component")),
        title=free_text(raw.get("summary")),
        url=f"{settings.url}/show_bug.cgi?id={bug.id}",
    )


def _flags(raw: dict[str, Any]) -> tuple[str, ...]:
    flags = (f"{name(one)}{one.get('status', '')}" for one in items_of(raw.get("flags") or []))
    return (
        *names(raw.get("keywords")),
        *flags,
        *re.findall(r"[^\s\[\],]+", free_text(raw.get("whiteboard"))),
    )


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    at = address.find("buglist.cgi", "describecomponents.cgi", "enter_bug.cgi")
    products = set(address.query.get("product", ()))
    if at is None or len(products) != 1 or not address.could_be("bugzilla"):
        return None
    keys = {"product": products.pop(), "url": address.site(at)}
    return keys | ({"key_in": _KEY_IN_BY_HOST[address.host]} if address.host in _KEY_IN_BY_HOST else {})


SOURCE = Source(
    "bugzilla",
    BugzillaSettings,
    fetch,
    "A product on Bugzilla",
    verify_hook=secret_in("x-bugcast-token"),
    keys_from_url=keys_from_url,
)
