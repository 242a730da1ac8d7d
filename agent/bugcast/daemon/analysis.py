"""All that is worked out for one stream. It is pure, so that it can run in any process."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from bugcast.registry import installed
from bugcast.stats.data import FailureData
from bugcast.stats.fit import fit_model, rank
from bugcast.stats.model import Estimate, Status


@dataclass(frozen=True)
class Settings:
    models: tuple[str, ...]
    """Ids, since a worker has its own copy of the plugins."""
    mission_days: float


@dataclass(frozen=True)
class Report:
    """The figures that are served, in days. One that is not known is None."""

    status: Status
    reason: str = ""
    model: str | None = None
    """The best by AIC, which all the figures come from."""
    intensity: float | None = None
    mtbf: float | None = None
    reliability: float | None = None
    remaining_faults: float | None = None


@dataclass(frozen=True)
class Analysis:
    report: Report
    estimates: Mapping[str, Estimate] = field(default_factory=dict)


def analyse(data: FailureData, settings: Settings, earlier: Mapping[str, Estimate]) -> Analysis:
    """Fits each model, from its earlier estimate where there is one, and reports on the best."""
    fits = [fit_model(installed().model(name), data, start=earlier.get(name)) for name in settings.models]
    estimates = {fit.model.id: fit.estimate for fit in fits}
    if not fits:
        return Analysis(Report("failed", "there is no model to fit"))
    best = rank(fits)[0]
    if not best.usable:
        return Analysis(Report(best.status, best.reason), estimates)
    intensity = _known(best.intensity(data.end))
    report = Report(
        best.status,
        best.reason,
        best.model.id,
        intensity=intensity,
        mtbf=_known(1 / intensity) if intensity else None,
        reliability=_known(best.reliability(settings.mission_days)),
        remaining_faults=_known(best.remaining_faults),
    )
    return Analysis(report, estimates)


def _known(value: float | None) -> float | None:
    return float(value) if value is not None and 0 <= value < math.inf else None
