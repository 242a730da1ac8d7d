"""What requests read. Nothing here changes once it is made, so a reader needs no lock."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from bugcast.daemon.analysis import Report
from bugcast.readiness.outlook import Outlook
from bugcast.readiness.verdict import Readiness
from bugcast.registry import Problem


@dataclass(frozen=True)
class TrackRecord:
    """The latest forecasts whose outcome is known, and where it fell against their 90% interval."""

    scored: int = 0
    inside: int = 0
    above: int = 0


@dataclass(frozen=True)
class StreamView:
    observed: int
    open: int | None
    report: Report | None = None
    """None until the first fit. During a refit, the last one's."""
    as_of: datetime | None = None
    """Where observation ended for `report`."""
    track_record: TrackRecord = TrackRecord()

    @property
    def outlook(self) -> Outlook | None:
        return self.report.outlook if self.report else None

    @property
    def readiness(self) -> Readiness | None:
        return self.outlook.readiness if self.outlook else None

    @property
    def status(self) -> str:
        return self.report.status if self.report else "pending"


@dataclass(frozen=True)
class FitsView:
    streams: Mapping[str, StreamView] = field(default_factory=dict)
    """By release. The whole project is the release ""."""
    pending: int = 0
    attempts: int = 0
    failures: int = 0
    seconds: float = 0


@dataclass(frozen=True)
class SourceView:
    up: bool | None = None
    """None until the first sync has ended."""
    error: str = ""
    last_success: datetime | None = None
    as_of: datetime | None = None
    sync_seconds: float | None = None
    issues_read: int = 0
    left_out: Mapping[str, int] | None = None
    """How many issues are no failures, by reason, once they have been counted."""
    attempts: int = 0
    failures: int = 0


@dataclass(frozen=True)
class ProjectView:
    name: str
    mission_time: timedelta
    source: SourceView
    fits: FitsView
    stale_after: timedelta

    def streams(self, now: datetime) -> dict[str, StreamView]:
        """The streams as they may be served now. Data goes stale by the clock alone, with no event."""
        streams = dict(self.fits.streams)
        for release, view in streams.items():
            if view.report and view.outlook and view.as_of:
                outlook = view.outlook.unless_stale(view.as_of, now, self.stale_after)
                if outlook is not view.outlook:
                    streams[release] = replace(view, report=replace(view.report, outlook=outlook))
        return streams


@dataclass(frozen=True)
class Snapshot:
    taken: datetime
    projects: tuple[ProjectView, ...]
    config_loaded: datetime
    config_error: str
    """Why the last reload was refused, if it was."""
    plugin_problems: tuple[Problem, ...]
    model_failures: Mapping[str, int]
    """Has every model in use."""
    models_set_aside: frozenset[str]
