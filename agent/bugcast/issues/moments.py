"""Days and moments. A day runs from midnight to midnight UTC."""

from datetime import UTC, date, datetime, time, timedelta

DAY = 86_400
WEEK = timedelta(weeks=1)
CLOCK_SKEW = timedelta(days=1)
"""An issue that is dated this little ahead, as by a wrong time zone, has just come."""


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def days_until(moment: date, since: datetime) -> float:
    """A day with no time counts until its end, and a time with no zone is in UTC."""
    if not isinstance(moment, datetime):
        return (midnight(moment) - since) / timedelta(days=1) + 1
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - since) / timedelta(days=1)
