"""One requirement of a policy: how it stands today, and in which futures it holds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bugcast.issues.stream import Subset

LIKELY = 0.85
"""The share of the futures in which a bound must be met for it to be suggested."""
Holds = NDArray[np.bool_]
"""A row for each future, and a column for each of its times."""


@dataclass(frozen=True)
class Limit:
    name: str
    """What is limited, as in "open blockers"."""
    is_met: bool | None
    """None if it cannot be told."""
    text: str
    value: float | None = None
    """A count, a rate or a chance."""
    bound: float | None = None
    unit: Literal["count", "rate", "chance"] = "count"
    """A count or a rate must not exceed its bound, and a chance must reach it."""
    up_to: int | None = None
    """For a budget: the count that is kept with the chance `bound`."""
    budget: int | None = None

    @property
    def margin(self) -> float | None:
        """The room that is left, which is negative for a limit that is missed."""
        if self.value is None or self.bound is None:
            return None
        return self.value - self.bound if self.unit == "chance" else self.bound - self.value


@dataclass(frozen=True)
class Change:
    """What a team might do about its open bugs."""

    speed: float = 1
    defers_excess: bool = False
    until: float = math.inf
    """How far ahead its effect is needed."""


@dataclass(frozen=True)
class Requirement:
    limit: Limit
    holds: Callable[[Change], Holds] | None = None
    """None if the limit's future cannot be known."""
    open_bugs: Subset | None = None
    """Those that it counts, if it is a limit on open bugs."""
    bears: Callable[[float], bool] | None = None
    """Whether it would still be met with so many times the failures, if it is a limit on new ones."""
    least_bound: Callable[[float], int] | None = None
    """The least count that it could be set to and likely be met within so many days."""
