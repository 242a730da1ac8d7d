"""Numbers in the sentences that an analysis writes."""

import math
from collections.abc import Sequence
from datetime import datetime

_ROUNDS_TO_ONE = 0.9995


def counted(count: float, noun: str) -> str:
    decimals = 0 if count % 1 == 0 else 1
    return f"{count:,.{decimals}f} {noun}{'' if count == 1 else 's'}"


def length_in_words(length: float, as_of: datetime | None) -> str:
    """Data that has no `as_of` is undated, and is not counted in days."""
    unit = "day" if as_of else "time unit"
    return f"1 {unit}" if length == 1 else f"{length:g} {unit}s"


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def percent(chance: float) -> str:
    """Rounded down, so that a near miss does not look like a pass."""
    return f"{math.floor(1000 * chance + 1e-9) / 10:g}%" if chance < _ROUNDS_TO_ONE else "over 99.9%"


def within_or_over(is_met: bool) -> str:
    return "within" if is_met else "over"
