"""The keys of a calendar and of a policy's times, in a config and in Python."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Annotated, Self

from pydantic import PlainValidator, model_validator

from bugcast.config.durations import parse_duration, parse_period
from bugcast.config.mistakes import Keys
from bugcast.config.policy import LimitKeys
from bugcast.issues.issue import ReleaseDates
from bugcast.issues.tracker import Calendar


def _day(value: object) -> date:
    if isinstance(value, datetime):
        return value.date()
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise ValueError("write a real date, as in 2025-03-01") from None


Day = Annotated[date, PlainValidator(_day)]
Duration = Annotated[timedelta, PlainValidator(lambda value: parse_duration(str(value)))]
Period = Annotated[timedelta, PlainValidator(lambda value: parse_period(str(value)))]


class ReadinessKeys(LimitKeys):  # type: ignore[misc, valid-type]
    horizon: Period = timedelta(weeks=4)
    stale_after: Duration = timedelta(days=3)

    def overridden_by(self, other: Self) -> Self:
        """The limits of single severities are merged, so that naming one never drops another."""
        given = {name: getattr(other, name) for name in other.model_fields_set}
        merged = {
            name: getattr(self, name) | value for name, value in given.items() if isinstance(value, dict)
        }
        overridden: Self = self.model_copy(update=given | merged)
        return overridden


class CalendarKeys(Keys):
    ship_on: Day | None = None
    shipped: Day | None = None
    readiness: ReadinessKeys = ReadinessKeys()

    @model_validator(mode="before")
    @classmethod
    def _names_its_dates(cls, value: object) -> object:
        if isinstance(value, str):
            raise ValueError("say which date it is, as in {ship_on: 2025-03-01} or {shipped: 2024-11-04}")
        return value


def calendar_over(trackers: Calendar, given: Mapping[str, CalendarKeys]) -> Calendar:
    """The tracker's calendar, with the dates that are given in place of its own."""
    calendar = dict(trackers)
    for release, keys in given.items():
        theirs = trackers.get(release, ReleaseDates())
        calendar[release] = ReleaseDates(
            ship_on=keys.ship_on or theirs.ship_on, shipped=keys.shipped or theirs.shipped
        )
    return calendar
