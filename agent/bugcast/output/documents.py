"""Views as JSON documents, the same from a file and from an agent. Lengths of time are days."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from bugcast.analysis.outlook.interval import LEVELS, Interval
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.view.comparison import ShipDay
from bugcast.analysis.view.shipping import Escaped
from bugcast.analysis.view.view import Expected, View
from bugcast.output.headline import headline
from bugcast.output.words import DATE_LEVELS, later, waits
from bugcast.snapshot import ProjectStatus


def describe_project(project: ProjectStatus, now: datetime) -> dict[str, Any]:
    source = project.source
    return {
        "name": project.name,
        "source": {
            "up": source.up,
            "error": source.error,
            "last_success": source.last_success,
            "as_of": source.as_of,
        },
        "release_in_work": project.fits.in_work,
        "left_out": source.left_out,
        "releases": [describe_view(view) for view in project.views(now).values()],
    }


def describe_view(view: View) -> dict[str, Any]:
    expected, escapes = view.expected, view.escapes_forecast
    ship_on, shipped = view.dates.ship_on, view.dates.shipped
    ship_chance = view.readiness.ship_chance if view.readiness else None
    return {
        "release": view.release,
        "as_of": view.as_of,
        "failures": view.failures,
        "open": view.open,
        "status": view.status,
        "reason": view.reason,
        **{
            name: getattr(view.best, name) if view.best else None
            for name in ("model", "intensity", "reliability", "remaining_faults")
        },
        "forecast": _describe_expected(expected) if expected else None,
        "open_forecast": _describe_interval(expected.open) if expected else None,
        "escapes_forecast": _describe_escapes_forecast(view),
        "remaining_interval": [expected.fewest_in_all, expected.most_in_all] if expected else [None, None],
        "regression": view.signals.is_regression if view.signals else None,
        "warnings": view.warnings,
        "readiness": _describe_readiness(view.readiness, view.as_of) if view.readiness else None,
        "ship": {"on": ship_on, "chance": ship_chance} if ship_on else None,
        "blockers": [
            {name: getattr(one, name) for name in ("id", "title", "url", "severity")} for one in view.blockers
        ],
        "waived_blockers": [
            {name: getattr(one, name) for name in ("id", "title", "url", "how", "at")} for one in view.waived
        ],
        "ship_day": _describe_ship_day(view.ship_day) if view.ship_day else None,
        "doubts": [asdict(doubt) for doubt in view.doubts],
        "track_record": asdict(view.track_record)
        | {f"escapes_{name}": getattr(escapes, name, 0) for name in ("scored", "inside", "above")},
        "headline": headline(view),
        "shipped": {"on": shipped, "escapes": _describe_escapes(view.escapes)} if shipped else None,
        "last_week": asdict(view.last_week) if view.last_week else None,
        "earlier_releases": [asdict(one) for one in view.forerunners],
        "by_severity": [asdict(one) for one in view.by_severity],
        "by_component": [asdict(one) for one in view.by_component],
    }


def describe_in_full(view: View) -> dict[str, Any]:
    return describe_view(view) | {"picture": asdict(view.plots) if view.plots else None}


def _describe_ship_day(ship_day: ShipDay) -> dict[str, Any]:
    return {
        "open": _describe_interval(ship_day.open),
        "serious": _describe_interval(ship_day.serious),
        "serious_severities": ship_day.serious_severities,
    }


def _describe_interval(interval: Interval[int] | None) -> dict[str, Any] | None:
    return interval._asdict() if interval else None


def _describe_escapes_forecast(view: View) -> dict[str, Any] | None:
    if not (escapes := view.escapes_forecast):
        return None
    return {**escapes.failures._asdict(), "earlier_releases": escapes.earlier_releases}


def _describe_escapes(escapes: Escaped | None) -> dict[str, Any] | None:
    return asdict(escapes) | {"forecast": _describe_interval(escapes.forecast)} if escapes else None


def _describe_expected(expected: Expected) -> dict[str, Any]:
    return {
        "horizon": expected.horizon,
        **expected.failures._asdict(),
        "mean": expected.mean,
        "trust_in_curves": expected.trust,
        "weights": expected.weights,
    }


def _describe_readiness(readiness: Readiness, as_of: datetime | None) -> dict[str, Any]:
    ready_in = Interval(*waits(readiness, LEVELS))._asdict()
    likely_by = zip(DATE_LEVELS, waits(readiness, DATE_LEVELS), strict=True)
    return {
        "verdict": readiness.verdict,
        "probability": readiness.probability,
        "reasons": readiness.reasons,
        "ready_in": ready_in,
        "ready_on": {point: later(as_of, days) for point, days in ready_in.items()},
        "ready_by": [{"chance": level, "in": days, "on": later(as_of, days)} for level, days in likely_by],
        "limits": [asdict(limit) | {"margin": limit.margin} for limit in readiness.limits],
        "open_issues": asdict(readiness.account) if readiness.account else None,
        "held_back_by": readiness.held_back_by,
        "out_of_reach": [asdict(one) for one in readiness.out_of_reach],
        "what_ifs": asdict(readiness.what_ifs) if readiness.what_ifs else None,
    }
