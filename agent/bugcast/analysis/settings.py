"""What is asked about a stream, and about each stream of a project."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from bugcast.analysis.doubt import Doubt
from bugcast.analysis.policy import Policy
from bugcast.issues.release_names import are_alike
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

    def doubt_about(self, release: str) -> Doubt | None:
        """A policy that was meant for a release may stand under a slightly different name."""
        if release in self.by_release:
            return None
        for name, settings in self.by_release.items():
            if settings.policy != self.usual.policy and are_alike(name, release):
                return Doubt(
                    "similar-release",
                    f"The calendar gives {name!r} a policy of its own, which does not apply to {release!r}. "
                    f"Correct the name or, if they are two releases, list {release!r} there too.",
                )
        return None
