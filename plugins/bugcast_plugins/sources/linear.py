"""The issues of one team and its sub-teams on Linear, through its GraphQL API."""

import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import partial
from http import HTTPStatus
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, Field, field_validator

from bugcast.plugin import Api, Host, Issue, Page, ReleaseDates, Reply, Source, SourceError
from bugcast_plugins.sources.addresses import Address, token_if_set
from bugcast_plugins.sources.release_dates import Calendar, dated_only, day_of
from bugcast_plugins.sources.signatures import signed_in
from bugcast_plugins.sources.tracker import (
    Batch,
    ExpiredError,
    Position,
    TrackerSettings,
    free_text,
    items_of,
    name,
    parsed,
    stamp,
    sweep,
    web_address,
)

# Linear prices a query by the product of its nested page sizes, and refuses one of over 10,000 points.
_TEAM = """query ($key: String!) {
  viewer { id }
  teams(filter: {key: {eqIgnoreCase: $key}}, first: 1, includeArchived: true) { nodes { id } }
}"""
_ISSUES = """query ($filter: IssueFilter, $after: String) {
  issues(filter: $filter, after: $after, first: 50, orderBy: createdAt, includeArchived: true) {
    nodes {
      id identifier title url createdAt completedAt canceledAt trashed priority priorityLabel
      state { name type }
      project { name }
      projectMilestone { name }
      labels(first: 30, includeArchived: true) { nodes { name parent { name } } pageInfo { hasNextPage } }
    }
    pageInfo { hasNextPage endCursor }
  }
}"""
_PROJECTS = """query ($id: String!, $after: String) {
  team(id: $id) {
    projects(after: $after, first: 50, includeArchived: true, includeSubTeams: true) {
      nodes {
        id name targetDate targetDateResolution completedAt canceledAt trashed
        projectMilestones(first: 50) { nodes { name targetDate } pageInfo { hasNextPage endCursor } }
      }
      pageInfo { hasNextPage endCursor }
    }
  }
}"""
_MORE_MILESTONES = """query ($id: String!, $after: String) {
  project(id: $id) {
    projectMilestones(after: $after, first: 50) {
      nodes { name targetDate }
      pageInfo { hasNextPage endCursor }
    }
  }
}"""
_MOST_CALENDAR_PAGES = 20
_UNSTATED_WAIT, _LONGEST_WAIT = 60.0, 3600.0
_MOST_A_QUERY_TAKES = {"requests": 1, "endpoint-requests": 1, "complexity": 10_000}
"""By quota. One that has less than this left may be the one that refused the query."""


class LinearSettings(TrackerSettings):
    team: str
    url: str = "https://api.linear.app"
    release_field: Literal["project", "milestone"] = "project"

    @field_validator("url")
    @classmethod
    def _is_the_host(cls, url: str) -> str:
        return re.sub(r"(?<!/)/graphql$", "", url)


class _State(BaseModel):
    name: str
    type: str


class _Item(BaseModel):
    id: str
    state: _State
    created: AwareDatetime = Field(alias="createdAt")
    completed: AwareDatetime | None = Field(None, alias="completedAt")
    canceled: AwareDatetime | None = Field(None, alias="canceledAt")


def fetch(settings: LinearSettings, cursor: str | None, host: Host) -> Iterator[Page]:
    token = settings.token(host)
    if not token:
        raise SourceError("Linear needs an API key; name its variable in token_env")
    # Linear refuses a personal key that is sent as a bearer's.
    authorization = f"Bearer {token}" if token.startswith("lin_oauth_") else token
    with settings.connect(host, {"Authorization": authorization}) as api:
        team = _team_id(api, settings)
        yield from sweep(cursor, partial(_read, api, settings, team), partial(_calendar, api, settings, team))


def _team_id(api: Api, settings: LinearSettings) -> str:
    """A filter on a team that does not exist would succeed, with no issues."""
    data, _ = _ask(api, _TEAM, {"key": settings.team})
    if not data.get("viewer"):
        raise SourceError("Linear did not accept the key; has it been revoked?")
    teams = items_of(data.get("teams"), "nodes")
    if not teams:
        raise SourceError(f"Linear has no team {settings.team} that the key may read; give the ABC of ABC-7")
    return name(teams[0].get("id"))


def _ask(api: Api, query: str, variables: Mapping[str, object]) -> tuple[dict[str, Any], Reply]:
    """A reply with errors may have part of its data too, and none of that is used."""
    reply = api.post("graphql", {"query": query, "variables": variables}, expect=(HTTPStatus.BAD_REQUEST,))
    document = reply.json if isinstance(reply.json, dict) else {}
    errors = items_of(document.get("errors") or [])
    if not errors and reply.status == HTTPStatus.OK and isinstance(document.get("data"), dict):
        return document["data"], reply
    codes = {name((error.get("extensions") or {}).get("code")) for error in errors}
    if "RATELIMITED" in codes:
        wait = _wait_for_quota(reply)
        raise SourceError(f"Linear's rate limit was reached; asked to wait {wait:.0f} s", retry_after=wait)
    said = "; ".join(free_text(error.get("message")) for error in errors) or "no data"
    message = f"Linear answered {reply.status}: {said!r}"
    if variables.get("after") and codes & {"INVALID_INPUT", "INPUT_ERROR", "BAD_USER_INPUT"}:
        raise ExpiredError(message)  # The bad input may be the cursor.
    raise SourceError(message)


def _wait_for_quota(reply: Reply) -> float:
    """Each quota has headers of its own, and its reset is in milliseconds since 1970."""
    now = (reply.date or datetime.now(UTC)).timestamp()
    waits = [_UNSTATED_WAIT]
    for quota, needed in _MOST_A_QUERY_TAKES.items():
        reset = reply.headers.get(f"x-ratelimit-{quota}-reset", "")
        left = reply.headers.get(f"x-ratelimit-{quota}-remaining", "")
        is_enough = left.isdecimal() and float(left) >= needed
        if reset.isdecimal() and not is_enough:
            waits.append(float(reset) / 1000 - now)
    if (seconds := reply.headers.get("retry-after", "")).isdecimal():
        waits.append(float(seconds))
    return min(max(waits), _LONGEST_WAIT)


def _read(api: Api, settings: LinearSettings, team: str, at: Position) -> Batch:
    itself = {"id": {"eq": team}}
    wanted: dict[str, object] = {"team": {"or": [itself, {"ancestors": {"some": itself}}]}}
    if at.since:
        wanted["updatedAt"] = {"gte": stamp(at.since)}
    data, reply = _ask(api, _ISSUES, {"filter": wanted, "after": at.place})
    # Asking for archived issues brings the deleted ones too.
    issues = [
        _issue(raw, settings) for raw in items_of(data.get("issues"), "nodes") if not raw.get("trashed")
    ]
    return Batch(issues, _next_cursor(data["issues"]), reply.date)


def _next_cursor(connection: Mapping[str, Any]) -> str | None:
    match connection.get("pageInfo"):
        case {"hasNextPage": False}:
            return None
        case {"endCursor": str(cursor)} if cursor:
            return cursor
    raise SourceError("Linear did not say where its next page begins")


def _issue(raw: dict[str, Any], settings: LinearSettings) -> Issue:
    key = name(raw.get("identifier"))
    item = parsed(_Item, raw, key)
    labels = tuple(one for label in items_of(raw.get("labels"), "nodes") for one in _names_of(label))
    if (raw["labels"].get("pageInfo") or {}).get("hasNextPage"):
        raise SourceError(f"cannot read issue {key}: it has more labels than one page holds")
    is_open = item.state.type not in ("completed", "canceled", "duplicate")
    resolution = "Duplicate" if item.state.type == "duplicate" else item.state.name
    project, milestone = name(raw.get("project")), name(raw.get("projectMilestone"))
    return Issue(
        id=item.id,
        created=item.created,
        is_open=is_open,
        closed=None if is_open else item.completed or item.canceled,
        labels=labels,
        status=item.state.name,
        resolution="" if is_open else resolution,
        severity=name(raw.get("priorityLabel")) if raw.get("priority") else "",
        milestone=project if settings.release_field == "project" else milestone,
        key=key,
        title=free_text(raw.get("title")),
        url=web_address(raw.get("url")),
    )


def _names_of(label: Mapping[str, Any]) -> tuple[str, ...]:
    """A label in a group also goes by both names, since "High" says little without its "Severity"."""
    own, group = name(label.get("name")), name(label.get("parent"))
    return (own, f"{group}/{own}") if group else (own,)


def _calendar(api: Api, settings: LinearSettings, team: str) -> Calendar:
    dates: dict[str, set[ReleaseDates]] = {}
    for project in _nodes(api, _PROJECTS, ("team", "projects"), team):
        if project.get("trashed") or project.get("canceledAt"):
            continue
        for release in [project] if settings.release_field == "project" else _milestones(api, project):
            dates.setdefault(name(release), set()).add(_dates_of(release))
    # Names need not be unique, and a namesake's date must not mark a release as shipped.
    return dated_only({release: found.pop() for release, found in dates.items() if len(found) == 1})


def _dates_of(release: Mapping[str, Any]) -> ReleaseDates:
    """A target that has a resolution is a month, a quarter or longer, and so is no day to ship on."""
    planned = None if release.get("targetDateResolution") else day_of(release.get("targetDate"))
    return ReleaseDates(ship_on=planned, shipped=day_of(release.get("completedAt")))


def _milestones(api: Api, project: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    yield from items_of(project.get("projectMilestones"), "nodes")
    if after := _next_cursor(project["projectMilestones"]):
        path = ("project", "projectMilestones")
        yield from _nodes(api, _MORE_MILESTONES, path, name(project.get("id")), after)


def _nodes(
    api: Api, query: str, path: tuple[str, str], owner_id: str, after: str | None = None
) -> Iterator[dict[str, Any]]:
    """The entries of a list, whose `path` is the kind of its owner and its own name."""
    owner, listed = path
    for _ in range(_MOST_CALENDAR_PAGES):
        data = _ask(api, query, {"id": owner_id, "after": after})[0]
        connection: Any = (data.get(owner) or {}).get(listed)
        yield from items_of(connection, "nodes")
        if (after := _next_cursor(connection)) is None:
            return


def keys_from_url(url: str) -> dict[str, str] | None:
    address = Address.of(url)
    match = re.fullmatch(r"team/(\w+)|issue/(\w+)-\d+", "/".join(address.path[1:3]))
    if address.service != "linear" or not match:
        return None
    return {"team": match[1] or match[2]} | token_if_set("LINEAR_API_KEY")


SOURCE = Source(
    "linear",
    LinearSettings,
    fetch,
    "A team on Linear",
    verify_hook=signed_in("linear-signature", prefix=""),
    keys_from_url=keys_from_url,
)
