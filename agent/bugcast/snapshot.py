"""What the agent's requests read. Nothing here changes once it is made, so a reader needs no lock."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from bugcast.analysis.doubts.doubt import Doubt
from bugcast.analysis.verdict.finish import Circumstances
from bugcast.analysis.verdict.limit import Limit
from bugcast.analysis.verdict.settings import Plan
from bugcast.analysis.view.view import View
from bugcast.registry import Problem

RELISTING = (
    "After an upgrade or a change of `store_titles`, the stored issues lack their titles, links or targets. "
    "They are being listed again, which needs nothing from you while the source can be read."
)


@dataclass(frozen=True)
class FitsStatus:
    views: Mapping[str, View] = field(default_factory=dict)
    """By release. The whole project is the release ""."""
    objections: Mapping[str, Limit | None] = field(default_factory=dict)
    """By release, what has come in since its view was worked out, and rules ready out."""
    pending: int = 0
    attempts: int = 0
    failures: int = 0
    seconds: float = 0
    in_work: str | None = None


@dataclass(frozen=True)
class SourceStatus:
    up: bool | None = None
    """None until the first sync has ended."""
    error: str = ""
    last_success: datetime | None = None
    as_of: datetime | None = None
    lacks_facts: bool = False
    is_trusted: bool = False
    """Whether it has been read since the start, and has not failed twice in a row since then."""
    sync_seconds: float | None = None
    issues_read: int = 0
    left_out: Mapping[str, int] | None = None
    """How many issues are no failures, by reason, once they have been counted."""
    attempts: int = 0
    failures: int = 0
    slips: tuple[str, ...] = ()
    """The config's names of releases that the source does not have."""

    @property
    def notice(self) -> str:
        return RELISTING if self.lacks_facts else ""

    @property
    def doubt(self) -> Doubt | None:
        if self.is_trusted:
            return Doubt("source", self.notice) if self.notice else None
        state = f"is down ({self.error})" if self.error else "has not yet been read in full"
        since = f" Its issues are as of {self.as_of:%Y-%m-%d at %H:%M} UTC." if self.as_of else ""
        return Doubt("source", f"The source {state}, so a new blocker would not be seen.{since}")


@dataclass(frozen=True)
class ProjectStatus:
    name: str
    mission_time: timedelta
    source: SourceStatus
    fits: FitsStatus
    plan: Plan
    refit_interval: timedelta
    if_stale: str = ""

    def views(self, now: datetime) -> dict[str, View]:
        """The views as they may be served now. Data goes stale by the clock alone, with no event."""
        return {name: self._served(view, now) for name, view in self.fits.views.items()}

    def _served(self, view: View, now: datetime) -> View:
        source, current_until = self.source, view.as_of
        # An unchanged stream is refitted only now and then, so its source knows best how current it is.
        if view.as_of and source.as_of:
            current_until = min(source.as_of, view.as_of + 2 * self.refit_interval)
        doubts = (source.doubt,) if source.doubt else ()
        circumstances = Circumstances(
            now, current_until, self.if_stale, doubts, self.fits.objections.get(view.release)
        )
        view = view.finished(self.plan.of(view.release), circumstances)
        warnings = (*view.warnings, *source.slips, *filter(None, [source.notice]))
        return replace(view, warnings=warnings, sees_all_waivers=True)


@dataclass(frozen=True)
class Snapshot:
    taken: datetime
    projects: tuple[ProjectStatus, ...]
    config_loaded: datetime
    config_error: str
    """Why the last reload was refused, if it was."""
    plugin_problems: tuple[Problem, ...]
    model_failures: Mapping[str, int]
    """How often each model in use has failed, even if that is never."""
    models_set_aside: frozenset[str]

    def problems_of(self, project: ProjectStatus) -> list[str]:
        """The faults that leave the project's pages out of date: a refused reload, and a failed sync."""
        problems = []
        if self.config_error:
            problems.append(f"The last reload was refused, so the old config stands: {self.config_error}")
        if project.source.error:
            which = "last sync" if project.source.as_of else "first sync"
            problems.append(f"The {which} failed: {project.source.error}")
        return problems
