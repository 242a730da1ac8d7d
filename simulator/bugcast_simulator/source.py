"""The `simulator` source: a synthetic tracker that runs in fast time."""

import math
import time
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from pydantic import BaseModel, NonNegativeFloat, NonNegativeInt, PositiveFloat

from bugcast.plugin import Host, Page, ReleaseDates, Source, SourceSettings
from bugcast_simulator.run import Outcome, run_scenario
from bugcast_simulator.scenario import Scenario, changed, load_scenario


class Settings(SourceSettings):
    scenario: str
    seed: NonNegativeInt | None = None
    head_start_days: NonNegativeFloat = 1
    days_per_second: PositiveFloat = 1


class _Cursor(BaseModel):
    began: float
    day: float | None = None
    scenario: str = ""
    """As it was, since a changed file means another history."""


def fetch(settings: Settings, cursor: str | None, host: Host) -> Iterator[Page]:
    scenario = changed(load_scenario(settings.scenario, host.directory), seed=settings.seed)
    described = scenario.model_dump_json(exclude_unset=True)
    at = _Cursor.model_validate_json(cursor) if cursor else None
    if at is None or at.scenario != described:
        at = _Cursor(began=time.time(), scenario=described)
    day = min(settings.head_start_days + (time.time() - at.began) * settings.days_per_second, scenario.days)
    # The head start lies in the past, in whole weeks from the scenario's weekday so that weekends stay put.
    first = datetime.fromtimestamp(at.began, UTC) - timedelta(
        days=min(settings.head_start_days, scenario.days)
    )
    first += timedelta(days=(scenario.start.weekday() - first.weekday()) % 7)
    origin = first.replace(hour=0, minute=0, second=0, microsecond=0)
    since = -math.inf if at.day is None else at.day
    issues = [issue for outcome in _run(described) for issue in outcome.tickets.issues(origin, day, since)]
    following = at.model_copy(update={"day": day}).model_dump_json()
    now, calendar = origin + timedelta(days=day), _calendar(scenario, origin, day)
    yield Page(issues, following, starts_listing=at.day is None, as_of=now, calendar=calendar)


def _calendar(scenario: Scenario, origin: datetime, today: float) -> dict[str, ReleaseDates]:
    """A tracker knows what is planned from the start, and that a release shipped only once it has."""

    def date_of(day: float | None) -> date | None:
        return None if day is None else (origin + timedelta(days=day)).date()

    calendar = {}
    for release in scenario.releases:
        has_shipped = release.shipped_day is not None and release.shipped_day <= today
        if has_shipped or release.ship_day is not None:
            shipped = date_of(release.shipped_day) if has_shipped else None
            calendar[release.name] = ReleaseDates(ship_on=date_of(release.ship_day), shipped=shipped)
    return calendar


@lru_cache(maxsize=16)
def _run(described: str) -> list[Outcome]:
    return run_scenario(Scenario.model_validate_json(described))


SOURCE = Source(
    "simulator",
    Settings,
    fetch,
    "A synthetic tracker that runs in fast time",
    poll_seconds=1,
    sees_deletions=True,
)
