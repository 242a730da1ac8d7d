"""A mean value function with its declared parameters, evaluated for many candidates at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bugcast.stats.data import FailureCounts, FailureData
from bugcast.stats.model import Array
from bugcast.stats.nhpp.parameters import FAULTS, Frame, Held, Parameter

Function = Callable[..., Any]
"""Takes times and, by keyword, parameters. All are arrays that broadcast against each other."""
_MOST_INTERVALS_IN_PAPERS = 50
_FAR_COORDINATES = (-700, -350, 350, 700)
"""The outer two are about the furthest whose exponential is a double."""


@dataclass(frozen=True)
class Formula:
    parameters: Mapping[str, Parameter | Held]
    log_mean: Function
    log_intensity: Function
    has_unit: bool

    @cached_property
    def scales(self) -> tuple[str, ...]:
        return tuple(
            name for name, kind in self.parameters.items() if isinstance(kind, Parameter) and kind.is_scale
        )

    @cached_property
    def searched(self) -> dict[str, Parameter]:
        """The parameters that have a coordinate: not those held, nor the scale that is solved for."""
        return {
            name: kind
            for name, kind in self.parameters.items()
            if isinstance(kind, Parameter) and name not in self.scales[:1]
        }

    @cached_property
    def _unsearched(self) -> dict[str, Any]:
        held = {name: kind.value for name, kind in self.parameters.items() if isinstance(kind, Held)}
        return held | dict.fromkeys(self.scales[:1], 1.0)

    def values(self, coordinates: Array, data: FailureData) -> dict[str, Any]:
        """A column of values for each parameter, from a row of coordinates for each candidate."""
        values = dict(self._unsearched)
        if self.has_unit:
            values["unit"] = _unit(data)
        frame = Frame(data.end, data.failures, values)
        for index, (name, kind) in enumerate(self.searched.items()):
            values[name] = kind.value(coordinates[:, index, None], frame)
        return values

    def is_proportional(self) -> bool:
        """Whether the scales are what they claim. If not, solving for them would give wrong numbers."""
        data = FailureCounts([5] * 10)
        with np.errstate(all="ignore"):
            values = self.values(self.start_ranges(data).mean(axis=1)[None], data)
            grown = values | {name: 50 * values[name] for name in self.scales}
            ratio = self.log_mean(data.ends, **grown) - self.log_mean(data.ends, **values)
            return not (self.scales and (np.abs(ratio - np.log(50)) > 1e-6).any())

    def range_of(self, name: str, point: Array, data: FailureData) -> tuple[float, float]:
        """The least and the greatest value of a parameter, with the others at a point."""
        if name in self.scales:
            return 0, np.inf
        extremes = np.array([point] * 4)
        extremes[:, list(self.searched).index(name)] = _FAR_COORDINATES
        # A value may fall as its coordinate rises. One that is still falling so far out has no floor.
        low, next_low, _, high = np.sort(self.values(extremes, data)[name][:, 0])
        return float(low) if np.isclose(low, next_low) else -np.inf, float(high)

    def start_ranges(self, data: FailureData) -> Array:
        ranges = np.array([kind.starts for kind in self.searched.values()], dtype=float).reshape(-1, 2)
        if not self.scales and FAULTS not in self.parameters.values():
            # The shape parameters must then reach the number of failures by themselves.
            ranges += np.log(data.failures) * np.array([-1, 1])
        return ranges


def _unit(data: FailureData) -> float:
    """The papers count time in intervals. Long data is counted in tenths, or its powers overflow."""
    is_like_the_papers = isinstance(data, FailureCounts) and len(data.counts) <= _MOST_INTERVALS_IN_PAPERS
    return data.end / data.distinct_points if is_like_the_papers else data.end / 10
