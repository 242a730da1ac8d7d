"""A snapshot as the documents of /api/v1. Times are ISO 8601, and lengths of time are days."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from bugcast.daemon.snapshot import ProjectView, StreamView
from bugcast.readiness.describe import describe_outlook


def describe_project(project: ProjectView, now: datetime) -> dict[str, Any]:
    source = project.source
    return {
        "name": project.name,
        "source": {
            "up": source.up,
            "error": source.error,
            "last_success": source.last_success,
            "as_of": source.as_of,
        },
        "left_out": source.left_out,
        "releases": [describe_stream(release, stream) for release, stream in project.streams(now).items()],
    }


def describe_stream(release: str, stream: StreamView) -> dict[str, Any]:
    report = stream.report
    return {
        "release": release,
        "as_of": stream.as_of,
        "failures": stream.observed,
        "open": stream.open,
        "status": stream.status,
        "reason": report and report.reason,
        **{
            name: report and getattr(report, name)
            for name in ("model", "intensity", "reliability", "remaining_faults")
        },
        **describe_outlook(report.outlook if report else None, stream.as_of),
        "track_record": asdict(stream.track_record),
    }


def describe_in_full(release: str, stream: StreamView) -> dict[str, Any]:
    picture = stream.report.picture if stream.report else None
    return describe_stream(release, stream) | {"picture": asdict(picture) if picture else None}
