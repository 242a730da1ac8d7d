"""All that is worked out for one stream. It is pure, so that it can run in any process."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from bugcast.issues.streams import Stream
from bugcast.pages.picture import Picture, picture_of
from bugcast.readiness.outlook import Outlook, look_ahead
from bugcast.readiness.policy import Policy
from bugcast.registry import installed
from bugcast.stats.fit import Fit, fit_model, rank
from bugcast.stats.model import Estimate, Status
from bugcast.stats.release import Costs, cheapest, time_to_reliability


@dataclass(frozen=True)
class Settings:
    models: tuple[str, ...]
    """Ids, since a worker has its own copy of the plugins."""
    mission_days: float
    horizon_days: float
    policy: Policy | None = None
    reliability_target: float | None = None
    costs: Costs | None = None
    given: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Report:
    """The figures that are served, in days. One that is not known is None."""

    status: Status
    reason: str = ""
    model: str | None = None
    """The best by AIC, which all the figures but the outlook come from."""
    intensity: float | None = None
    mtbf: float | None = None
    reliability: float | None = None
    remaining_faults: float | None = None
    release_in: float | None = None
    """Days from the end of the data to the cheapest release."""
    release_cost: float | None = None
    target_in: float | None = None
    outlook: Outlook | None = None
    picture: Picture | None = None


@dataclass(frozen=True)
class Analysis:
    report: Report
    estimates: Mapping[str, Estimate] = field(default_factory=dict)


def analyse(
    stream: Stream, settings: Settings, earlier: Mapping[str, Estimate], with_picture: bool = True
) -> Analysis:
    """Fits each model, from its earlier estimate where there is one, and reports."""
    models = [installed().model(name).knowing(settings.given) for name in settings.models]
    fits = [fit_model(model, stream.data, start=earlier.get(model.id)) for model in models]
    return Analysis(
        report_on(stream, fits, settings, with_picture), {fit.model.id: fit.estimate for fit in fits}
    )


def report_on(stream: Stream, fits: Sequence[Fit], settings: Settings, with_picture: bool = True) -> Report:
    outlook = look_ahead(stream, fits, settings.horizon_days, settings.policy)
    if not fits:
        return Report("failed", "there is no model to fit", outlook=outlook)
    data, ranked = stream.data, rank(fits)
    if not (best := ranked[0]).usable:
        return Report(best.status, best.reason, outlook=outlook)
    intensity = _known(best.intensity(data.end))
    report = Report(
        best.status,
        best.reason,
        best.model.id,
        intensity=intensity,
        mtbf=_known(1 / intensity) if intensity else None,
        reliability=_known(best.reliability(settings.mission_days)),
        remaining_faults=_known(best.remaining_faults),
        outlook=outlook,
    )
    if settings.costs:
        release = cheapest(best, settings.costs, earliest=data.end)
        report = replace(report, release_in=release.time - data.end, release_cost=_known(release.cost))
    if settings.reliability_target:
        reached = time_to_reliability(best, settings.reliability_target, settings.mission_days)
        report = replace(report, target_in=None if reached is None else max(reached - data.end, 0))
    if with_picture:
        report = replace(
            report, picture=picture_of(ranked, settings.horizon_days, settings.costs, report.release_in or 0)
        )
    return report


def _known(value: float | None) -> float | None:
    return float(value) if value is not None and 0 <= value < math.inf else None
