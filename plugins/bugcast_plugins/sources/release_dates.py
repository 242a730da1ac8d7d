"""Reading a tracker's lists of versions, milestones and releases, and making one calendar of them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from http import HTTPStatus
from typing import Any

from bugcast.plugin import Api, ReleaseDates, Reply, SourceError

Calendar = Mapping[str, ReleaseDates]
REFUSALS = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND)
"""How trackers answer a token that may read issues and little else."""
MOST_PAGES = 10
_VERSION_PREFIX = re.compile(r"(?i)^(?:(?:release|version)[-_/ ]*)?(?:v\.? ?)?(?=\d)")
_PRERELEASE_TAG = re.compile(
    r"(?i)\d[-._]?(?:(?:alpha|beta|rc|pre|preview|dev|snapshot|milestone)(?![a-z])|[abm]\d+$)"
    r"|(?<![a-z])(?:nightly|canary)(?![a-z])"
)
_SUFFIX = re.compile(r"\d\.\d+([^+]*)")
"""What follows a dotted number, up to any plus sign, after which a tag only describes its build."""
_FINAL_WORDS = frozenset({"final", "ga", "release", "stable", "lts", "ce", "ee"})


@dataclass(frozen=True)
class Publication:
    """A release as GitHub and GitLab have it: a tag that was published on some day."""

    tag: str
    day: date | None
    other_names: tuple[str, ...] = ()
    """Its title, and the milestones that it is said to complete."""


def read_list(
    api: Api, path: str, query: Mapping[str, str | int] | None = None, key: str | None = None
) -> list[dict[str, Any]] | None:
    """The items on a list's first pages, or None if the caller may not read it."""
    items: list[dict[str, Any]] = []
    reply = api.get(path, params=query, expect=REFUSALS)
    if reply.status in REFUSALS:
        if _is_rate_limit(reply):
            raise SourceError(f"the rate limit was reached at {path}")
        return None
    for page in range(1, MOST_PAGES + 1):
        listed = reply.json.get(key) if key and isinstance(reply.json, dict) else reply.json
        if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
            raise SourceError(f"the reply to {path} is not a list")
        items += listed
        if page == MOST_PAGES:
            break
        if reply.headers.get("x-next-page"):
            reply = api.get(path, params={**(query or {}), "page": page + 1})
        elif reply.next_url:
            reply = api.get(reply.next_url)
        else:
            break
    return items


def _is_rate_limit(reply: Reply) -> bool:
    """GitHub answers 403 to these too. Taking one for a lack of rights would erase the stored dates."""
    is_spent = reply.headers.get("x-ratelimit-remaining") == "0"
    is_told_to_wait = "retry-after" in reply.headers or "rate limit" in str(reply.json).lower()
    return reply.status == HTTPStatus.FORBIDDEN and (is_spent or is_told_to_wait)


def day_of(value: object) -> date | None:
    """The day of an ISO date or time, in the zone that it is written in."""
    try:
        return date.fromisoformat(str(value)[:10])
    except ValueError:
        return None


def dated_only(calendar: Calendar) -> Calendar:
    return {name: dates for name, dates in calendar.items() if name and (dates.ship_on or dates.shipped)}


def with_publications(milestones: Calendar, publications: Iterable[Publication]) -> Calendar:
    """A milestone shipped when its tag was first published. A tag with no milestone is a release too."""
    by_version: dict[str, list[str]] = {}
    for milestone in milestones:
        by_version.setdefault(_comparable(milestone), []).append(milestone)
    shipped: dict[str, date] = {}
    for publication in publications:
        if publication.day is None or _PRERELEASE_TAG.search(publication.tag):
            continue
        for release in _shipped_by(publication, by_version):
            shipped[release] = min(publication.day, shipped.get(release, date.max))
    calendar = dict(milestones)
    for release, day in shipped.items():
        calendar[release] = ReleaseDates(ship_on=calendar.get(release, ReleaseDates()).ship_on, shipped=day)
    return dated_only(calendar)


def _shipped_by(publication: Publication, milestones: Mapping[str, list[str]]) -> list[str]:
    suffix = _SUFFIX.search(publication.tag)
    if suffix and not _FINAL_WORDS.issuperset(re.findall(r"[a-z]+", suffix[1].lower())):
        # An unknown word may mark a build on the way to the release, whatever the build is linked to.
        return milestones.get(_comparable(publication.tag), [])
    versions = map(_comparable, (publication.tag, *publication.other_names))
    matching = [milestone for version in versions for milestone in milestones.get(version, ())]
    return matching or [_VERSION_PREFIX.sub("", publication.tag)]


def _comparable(name: str) -> str:
    """The same text for v2.4.0, 2.4 and Release 2.4."""
    return re.sub(r"(?:\.0)+$", "", _VERSION_PREFIX.sub("", name.strip())).casefold()
