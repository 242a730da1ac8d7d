"""What is asked about a stream, and about each stream of a project."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta

from bugcast.analysis.doubts.doubt import Doubt
from bugcast.analysis.policy import Policy
from bugcast.issues.release_names import are_alike
from bugcast.issues.standing import BlockerRule
from bugcast.stats.release import Costs


@dataclass(frozen=True)
class Settings:
    policy: Policy
    reliability_target: float | None = None
    costs: Costs | None = None
    with_plots: bool = True
    stale_after: timedelta = timedelta(days=3)
    doubts: tuple[Doubt, ...] = ()
    """Those that the config itself raises."""


@dataclass(frozen=True)
class Plan:
    usual: Settings
    by_release: Mapping[str, Settings] = field(default_factory=dict)

    def of(self, release: str) -> Settings:
        if release in self.by_release:
            return self.by_release[release]
        # A policy that was meant for a release may stand under a slightly different name.
        for name, settings in self.by_release.items():
            if settings.policy != self.usual.policy and are_alike(name, release):
                message = (
                    f"The calendar gives {name!r} a policy of its own, which does not apply to {release!r}. "
                    f"Correct the name or, if they are two releases, list {release!r} there too."
                )
                return replace(self.usual, doubts=(Doubt("similar-release", message),))
        return self.usual


def blocker_rule(policy: Policy) -> BlockerRule:
    return BlockerRule(policy.blockers, policy.defer_by_target)
