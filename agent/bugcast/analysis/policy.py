"""What a team requires of a release. The config, the commands and Python all take their keys from here."""

from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt, Len, Lt

FEWEST_TO_JUDGE = 10
"""With fewer failures than this, no forecast is trusted with a verdict."""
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
    "status",
    "mass-closing",
    "undated-closing",
    "unplaced-blocker",
    "unplaced-failure",
    "unplaced-escape",
    "aimed-here",
    "similar-release",
    "severity",
    "type",
    "source",
]
Count = Annotated[int, Ge(0)]
Amount = Annotated[float, Ge(0)]
Probability = Annotated[float, Gt(0), Lt(1)]
Name = Annotated[str, Len(1, 255)]


def _key(default: Any, text: str, metavar: str = "", flag: str = "") -> Any:
    """A key that a team can set, with the help of its option. The flag is given if it is not the key."""
    option = {"help": text, "metavar": metavar, "flag": flag}
    if default == {}:
        return field(default_factory=dict, metadata=option)
    return field(default=default, metadata=option)


@dataclass(frozen=True)
class Policy:
    """Times are in the data's unit. A limit that is None is not applied."""

    horizon: float
    mission: float = 1
    confidence: Probability = _key(0.9, "How surely the budgets must hold: 0.9 by default.", "NUMBER")
    max_failures: Count | None = _key(None, "The budget of failures in the horizon.", "N")
    max_by_severity: dict[Name, Count] = _key({}, "A budget for one severity.", "NAME=COUNT")
    max_open: Count | None = _key(None, "How many failures may be open.", "N")
    max_open_by_severity: dict[Name, Count] = _key({}, "The same for one severity.", "NAME=COUNT")
    max_open_blockers: Count | None = _key(None, "How many blockers may be open.", "N")
    blockers: tuple[Name, ...] = _key(
        (), "A mark that makes a blocker. May be repeated.", "NAME", "--blocker"
    )
    defer_by_target: bool = _key(False, "A blocker that is aimed only at other releases does not count.")
    accept_doubts: tuple[DoubtKind, ...] = _key((), "A doubt that is only a note.", "KIND", "--accept-doubt")
    max_intensity: Amount | None = _key(None, "Failures a day, or in a unit of time.", "NUMBER")
    min_reliability: Probability | None = _key(
        None, "The least chance of no failure in the mission.", "NUMBER"
    )

    @property
    def has_limits(self) -> bool:
        return self.limits_arrivals or self.limits_open_failures or self.max_open_blockers is not None

    @property
    def limits_arrivals(self) -> bool:
        limits = (self.max_failures, self.max_intensity, self.min_reliability)
        return bool(self.max_by_severity) or any(one is not None for one in limits)

    @property
    def limits_open_failures(self) -> bool:
        return bool(self.max_open_by_severity) or self.max_open is not None

    @property
    def bar(self) -> float:
        """The chance with which the budgets must hold for a verdict of ready."""
        return 1 - RISK_KEPT * (1 - self.confidence)


KEYS = [one for one in fields(Policy) if one.metadata]
"""The lengths of time are not among these, since each caller has its own way to write one."""
