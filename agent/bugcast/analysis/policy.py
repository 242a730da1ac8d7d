"""What a team requires of a release."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

FEWEST_FAILURES = 10
"""With fewer than this, no forecast is trusted with a verdict."""
RISK_KEPT = 0.3
"""The share of the risk that a policy allows which one verdict may use.

Whoever asks until the answer is yes stops on a lucky dip, so each answer must clear a higher bar for the
first yes to be as safe as the policy asks.
"""
DoubtKind = Literal[
    "future-date",
    "early-date",
    "date-order",
    "import",
    "silence",
    "mass-closing",
    "undated-closing",
    "unplaced-blocker",
    "similar-release",
    "severity",
    "source",
]


@dataclass(frozen=True)
class Policy:
    """Times are in the data's unit. A limit that is None is not applied."""

    horizon: float
    confidence: float = 0.9
    max_failures: int | None = None
    max_by_severity: Mapping[str, int] = field(default_factory=dict)
    max_open: int | None = None
    max_open_by_severity: Mapping[str, int] = field(default_factory=dict)
    max_open_blockers: int | None = None
    blockers: tuple[str, ...] = ()
    """With none, they are the top grade of the tracker's own scale."""
    max_intensity: float | None = None
    min_reliability: float | None = None
    mission: float = 1
    defer_by_target: bool = False
    accept_doubts: tuple[str, ...] = ()

    @property
    def has_limits(self) -> bool:
        limits = (
            self.max_failures,
            self.max_open,
            self.max_open_blockers,
            self.max_intensity,
            self.min_reliability,
        )
        return bool(self.max_by_severity or self.max_open_by_severity) or any(
            one is not None for one in limits
        )

    @property
    def bar(self) -> float:
        """The chance with which the budgets must hold for a verdict of ready."""
        return 1 - RISK_KEPT * (1 - self.confidence)
