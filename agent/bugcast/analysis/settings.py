"""What is asked about a stream, and about each stream of a project."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from bugcast.analysis.policy import Policy
from bugcast.stats.release import Costs


@dataclass(frozen=True)
class Settings:
    policy: Policy
    reliability_target: float | None = None
    costs: Costs | None = None
    with_plots: bool = True
    stale_after: timedelta = timedelta(days=3)
    """An analysis has no clock, so whoever shows its view applies this."""


@dataclass(frozen=True)
class Plan:
    usual: Settings
    by_release: Mapping[str, Settings] = field(default_factory=dict)

    def of(self, release: str) -> Settings:
        return self.by_release.get(release, self.usual)
