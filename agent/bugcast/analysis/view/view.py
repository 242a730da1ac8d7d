"""The one plain description of a stream, from which every output is drawn.

Lengths of time are in the stream's unit, which is days for dated data. What is not known is None.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

from bugcast.analysis.doubts.doubt import Doubt
from bugcast.analysis.outlook.interval import Interval
from bugcast.analysis.outlook.signals import Signals
from bugcast.analysis.verdict.finish import Circumstances, finish
from bugcast.analysis.verdict.readiness import Readiness
from bugcast.analysis.verdict.settings import Settings
from bugcast.analysis.view.comparison import Forerunner, ShipDay
from bugcast.analysis.view.course import Course, Line
from bugcast.analysis.view.plots import Plots
from bugcast.analysis.view.progress import Group, LastWeek
from bugcast.analysis.view.promises import DateRecord
from bugcast.analysis.view.shipping import Escaped, EscapesForecast
from bugcast.issues.issue import ReleaseDates
from bugcast.issues.ledger import OpenIssue
from bugcast.issues.waivers import Waiver

LATELY_DAYS = 56


@dataclass(frozen=True)
class BestFit:
    """The textbook's figures, all from the one model with the best AIC."""

    model: str
    intensity: float | None
    mtbf: float | None
    reliability: float | None
    remaining_faults: float | None
    release_in: float | None
    """The time until the cheapest release."""
    release_cost: float | None
    target_in: float | None
    """The time until the reliability target is reached."""


@dataclass(frozen=True)
class Expected:
    """The failures to come."""

    horizon: float
    failures: Interval[int]
    """Within the horizon."""
    mean: float
    trust: float
    weights: dict[str, float]
    fewest_in_all: float | None
    most_in_all: float | None
    """With `fewest_in_all`, a 90% interval for all that are still to come. None is not bounded."""
    open: Interval[int] | None = None
    """The failures that will be open at the horizon's end."""


@dataclass(frozen=True)
class TrackRecord:
    """The latest forecasts whose outcome is known, and where it fell against their 90% interval."""

    scored: int = 0
    inside: int = 0
    above: int = 0
    open_scored: int = 0
    open_inside: int = 0
    ready_dates: DateRecord = field(default_factory=DateRecord)
    is_replayed: bool = False
    """Whether they were made afterwards, from the data as it was, and not kept by an agent."""


@dataclass(frozen=True)
class View:
    release: str
    failures: int = 0
    open: int | None = None
    as_of: datetime | None = None
    dates: ReleaseDates = field(default_factory=ReleaseDates)
    status: str = "pending"
    """That of the best fit, once there is one."""
    reason: str | None = None
    best: BestFit | None = None
    expected: Expected | None = None
    signals: Signals | None = None
    warnings: tuple[str, ...] = ()
    readiness: Readiness | None = None
    blockers: tuple[OpenIssue, ...] = ()
    """The oldest of those that are open."""
    open_blockers: int | None = None
    waived: tuple[Waiver, ...] = ()
    sees_all_waivers: bool = False
    """Only an agent, which remembers the blockers, sees those that were downgraded, moved or deleted."""
    doubts: tuple[Doubt, ...] = ()
    plots: Plots | None = None
    track_record: TrackRecord = TrackRecord()
    scope: tuple[str, ...] = ()
    course: Course | None = None
    last_week: LastWeek | None = None
    by_severity: tuple[Group, ...] = ()
    by_component: tuple[Group, ...] = ()
    forerunners: tuple[Forerunner, ...] = ()
    forerunners_lines: tuple[tuple[str, Line], ...] = ()
    ship_day: ShipDay | None = None
    failures_lately: int = 0
    """In the last `LATELY_DAYS`."""
    escapes_forecast: EscapesForecast | None = None
    escapes: Escaped | None = None
    """For a release that has shipped, which has no readiness."""
    analysed_counts: tuple[int, int | None] | None = None
    """`failures` and `open` as the analysis saw them. An agent moves those two on while it refits."""

    def as_analysed(self) -> Self:
        """With counts that agree with all its other figures."""
        failures, still_open = self.analysed_counts or (self.failures, self.open)
        return replace(self, failures=failures, open=still_open)

    def finished(self, settings: Settings, circumstances: Circumstances) -> Self:
        """As it may be shown."""
        if self.readiness is None:
            return replace(self, doubts=(*self.doubts, *settings.doubts, *circumstances.doubts))
        readiness = finish(self.readiness, settings, circumstances)
        return replace(self, readiness=readiness, doubts=readiness.doubts)
