"""Numbers in the sentences that an analysis writes."""

import math
from collections.abc import Sequence


def counted(count: float, noun: str) -> str:
    return f"{count:,.{0 if count % 1 == 0 else 1}f} {noun}{'s' * (count != 1)}"


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def percent(chance: float) -> str:
    """Rounded down, so that a near miss does not look like a pass."""
    return f"{math.floor(1000 * chance + 1e-9) / 10:g}%" if chance < 0.9995 else "over 99.9%"


def within_or_over(is_met: bool) -> str:
    return "within" if is_met else "over"
