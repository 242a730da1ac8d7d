"""An outlook as a JSON document, the same from a file and from a running agent."""

from datetime import datetime, timedelta
from typing import Any

from bugcast.readiness.outlook import Outlook

_POINTS = ("low", "median", "high")


def describe_outlook(outlook: Outlook | None, as_of: datetime | None) -> dict[str, Any]:
    if outlook is None:
        return {
            "forecast": None,
            "remaining_interval": None,
            "regression": None,
            "warnings": [],
            "readiness": None,
        }
    forecast: dict[str, Any] | None = None
    readiness: dict[str, Any] | None = None
    if outlook.band:
        forecast = {
            "horizon": outlook.horizon,
            **dict(zip(_POINTS, outlook.band, strict=True)),
            "mean": outlook.mean,
        }
        forecast |= {"trust_in_curves": outlook.trust, "weights": outlook.weights}
    if found := outlook.readiness:
        readiness = {"verdict": found.verdict, "probability": found.probability, "reasons": found.reasons}
        readiness |= {
            "ready_in": dict(zip(_POINTS, found.ready_in, strict=True)),
            "ready_on": {
                point: later(as_of, days) for point, days in zip(_POINTS, found.ready_in, strict=True)
            },
        }
    return {
        "forecast": forecast,
        "remaining_interval": outlook.remaining,
        "regression": outlook.regression,
        "warnings": outlook.warnings,
        "readiness": readiness,
    }


def later(moment: datetime | None, days: float | None) -> datetime | None:
    return moment + timedelta(days=days) if moment and days is not None and days < 1e6 else None


def ready_date_in_words(ready_in: tuple[float | None, ...], as_of: datetime | None) -> str:
    def when(wait: float) -> str:
        moment = later(as_of, wait)
        return f"{moment:%Y-%m-%d}" if moment else f"{wait:.3g} time units on"

    low, median, high = (None if wait is None else when(wait) for wait in ready_in)
    if median is None:
        return "not in sight" + (f" ({low} at the earliest)" if low else "")
    return f"{median} (90%: {low} {f'to {high}' if high else 'or later'})"


def remaining_in_words(remaining: tuple[float | None, ...]) -> str:
    low, high = remaining
    return "not bounded" if low is None or high is None else f"{low:,.0f} to {high:,.0f}"
