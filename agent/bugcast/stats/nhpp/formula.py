"""A mean value function with its declared parameters, evaluated for many candidates at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bugcast.stats.data import FailureData
from bugcast.stats.model import Array
from bugcast.stats.nhpp.parameters import SCALE, Frame, Held, Parameter

Function = Callable[..., Any]
"""Takes times and, by keyword, parameters. All are arrays that broadcast against each other."""


@dataclass(frozen=True)
class Formula:
    parameters: Mapping[str, Parameter | Held]
    log_mean: Function
    log_intensity: Function

    @cached_property
    def scales(self) -> tuple[str, ...]:
        return tuple(name for name, kind in self.parameters.items() if kind is SCALE)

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

    def values(self, coordinates: Array, end: float, failures: int) -> dict[str, Any]:
        """A column of values for each parameter, from a row of coordinates for each candidate."""
        values = dict(self._unsearched)
        frame = Frame(end, failures, values)
        for index, (name, kind) in enumerate(self.searched.items()):
            values[name] = kind.value(coordinates[:, index, None], frame)
        return values

    def start_ranges(self, data: FailureData) -> Array:
        ranges = np.array([kind.starts for kind in self.searched.values()], dtype=float).reshape(-1, 2)
        if not self.scales:
            # The shape parameters must then reach the number of failures by themselves.
            ranges += np.log(data.failures) * np.array([-1, 1])
        return ranges
