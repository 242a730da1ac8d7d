"""What really happened to one release."""

import math
from dataclasses import dataclass

import numpy as np

from bugcast.plugin import Array, InputError


@dataclass(frozen=True)
class History:
    """Times are days from the release's own start."""

    failures: Array
    fixes: Array
    """When the repair of each failure ended, or infinity."""
    total: float
    """The failures that there would be if testing went on for ever."""
    days: Array
    """When the truth below was sampled."""
    faults_remaining: Array
    """Not yet found, whether exposed or masked."""
    intensity: Array


def sampling_days(days: float) -> Array:
    return np.append(np.arange(math.ceil(days), dtype=float), days)


def over_the_limit(limit: int, cause: str) -> InputError:
    return InputError(f"the simulation stopped at its limit of {limit:,} events (`event_limit`): {cause}")
