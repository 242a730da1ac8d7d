"""What requests read. Nothing here changes once it is made, so a reader needs no lock."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from bugcast.daemon.analysis import Report
from bugcast.registry import Problem


@dataclass(frozen=True)
class StreamView:
    observed: int
    open: int | None
    report: Report | None = None
    """None until the first fit. During a refit, the last one's."""
    as_of: datetime | None = None
    """Where observation ended for `report`."""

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
    attempts: int = 0
    failures: int = 0


@dataclass(frozen=True)
class ProjectView:
    name: str
    mission_time: timedelta
    source: SourceView
    fits: FitsView


@dataclass(frozen=True)
class Snapshot:
    projects: tuple[ProjectView, ...]
    config_loaded: datetime
    config_error: str
    """Why the last reload was refused, if it was."""
    plugin_problems: tuple[Problem, ...]
    model_failures: Mapping[str, int]
    """Has every model in use."""
    models_set_aside: frozenset[str]
