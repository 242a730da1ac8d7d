"""Kinds of parameter.

The search runs over coordinates that are unconstrained and free of units. A kind says how a
coordinate becomes a value in the data's own units, which is all that the search needs to know.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from bugcast.stats.model import Array


@dataclass(frozen=True)
class Frame:
    """What a parameter's value may depend on, beside its own coordinate."""

    end: float
    failures: int
    earlier: Mapping[str, Array]
    """The parameters that were declared before it."""


@dataclass(frozen=True)
class Parameter:
    value: Callable[[Array, Frame], Array]
    starts: tuple[float, float]
    """The range of coordinates in which the search begins. It may leave it."""
    is_scale: bool = False
    """Whether it is a multiple of the model's first scale, with which it grows."""


@dataclass(frozen=True)
class Held:
    """A parameter that appears only together with others, so that no data can tell them apart.

    It is counted, as the papers count it, but held at a value. Neither it nor those that absorb it
    have a standard error.
    """

    value: float
    absorbed_by: tuple[str, ...]


SCALE = Parameter(lambda z, frame: np.exp(z), (-5, 5), is_scale=True)
"""m(t) is proportional to it, so it is solved for exactly. If several are, m(t) is linear in them."""
RATE = Parameter(lambda z, frame: np.exp(z) / frame.end, (-2, 6))
"""Positive, per unit of time."""
DURATION = Parameter(lambda z, frame: np.exp(z) * frame.end, (-5, 2))
"""Positive, in units of time."""
EXPONENT = Parameter(lambda z, frame: np.exp(z), (-2.5, 2.5))
"""Positive, without a unit, and usually near 1."""
RATIO = Parameter(lambda z, frame: np.exp(z), (-6, 10))
"""Positive, without a unit, and of any size."""
FRACTION = Parameter(lambda z, frame: 1 / (1 + np.exp(-z)), (-6, 4))
"""Between 0 and 1."""
FAULTS = Parameter(lambda z, frame: np.exp(z) * frame.failures, (-3, 2))
"""A number of faults that m(t) is not proportional to."""
