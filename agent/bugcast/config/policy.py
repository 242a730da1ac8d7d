"""The keys of a policy, in a config and in Python."""

from typing import Annotated

from pydantic import Field, NonNegativeInt, StringConstraints

from bugcast.analysis.policy import DoubtKind, Policy
from bugcast.config.mistakes import Keys

Amount = Annotated[float, Field(ge=0)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=255)]


class LimitKeys(Keys):
    confidence: Probability = 0.9
    max_failures: NonNegativeInt | None = None
    max_by_severity: dict[Name, NonNegativeInt] = Field(default_factory=dict)
    max_open: NonNegativeInt | None = None
    max_open_by_severity: dict[Name, NonNegativeInt] = Field(default_factory=dict)
    max_open_blockers: NonNegativeInt | None = None
    blockers: tuple[Name, ...] = ()
    defer_by_target: bool = False
    accept_doubts: tuple[DoubtKind, ...] = ()
    max_intensity: Amount | None = None
    min_reliability: Probability | None = None

    def policy(self, horizon: float, mission: float) -> Policy:
        return Policy(
            horizon, mission=mission, **{name: getattr(self, name) for name in LimitKeys.model_fields}
        )
