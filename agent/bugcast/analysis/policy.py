"""What a team requires of a release."""

from collections.abc import Mapping
from dataclasses import dataclass, field

FEWEST_FAILURES = 10
"""With fewer than this, no forecast is trusted with a verdict."""
BLOCKERS: tuple[str, ...] = ("blocker", "highest", "immediate", "urgent", "s1", "p0", "1 - critical")
BLOCKERS += ("bloquant", "immédiat", "sofort", "höchste", "bloqueante", "inmediata", "imediata", "bloccante")
BLOCKERS += ("блокирующий", "немедленный", "今すぐ", "立刻")


@dataclass(frozen=True)
class Policy:
    """Times are in the data's unit. A limit that is None is not applied."""

    horizon: float
    confidence: float = 0.9
    max_failures: int | None = None
    max_by_severity: Mapping[str, int] = field(default_factory=dict)
    max_open_blockers: int | None = None
    blockers: tuple[str, ...] = BLOCKERS
    max_intensity: float | None = None
    min_reliability: float | None = None
    mission: float = 1

    @property
    def has_limits(self) -> bool:
        limits = (self.max_failures, self.max_open_blockers, self.max_intensity, self.min_reliability)
        return bool(self.max_by_severity) or any(limit is not None for limit in limits)
