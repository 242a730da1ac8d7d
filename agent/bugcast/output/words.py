"""Phrases that the terminal and the pages share."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from bugcast.analysis.interval import Interval
from bugcast.analysis.view import Expected


def later(moment: datetime | None, days: float | None) -> datetime | None:
    return moment + timedelta(days=days) if moment and days is not None and days < 1e6 else None


def ready_date_in_words(ready_in: Interval[float | None], as_of: datetime | None) -> str:
    def when(wait: float) -> str:
        moment = later(as_of, wait)
        return f"{moment:%Y-%m-%d}" if moment else f"{wait:.3g} time units on"

    low, median, high = (None if wait is None else when(wait) for wait in ready_in)
    if median is None:
        return "not in sight" + (f" ({low} at the earliest)" if low else "")
    return f"{median} (90%: {low} {f'to {high}' if high else 'or later'})"


def remaining_in_words(expected: Expected) -> str:
    low, high = expected.fewest_in_all, expected.most_in_all
    return "not bounded" if low is None or high is None else f"{low:,.0f} to {high:,.0f}"


def verdict_in_words(verdict: str, reasons: Iterable[str]) -> str:
    return "\n  ".join([verdict.upper(), *reasons])
