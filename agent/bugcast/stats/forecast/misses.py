"""How far simple forecasts have missed in a tracker's own past, which sets the width of the next."""

import math

import numpy as np

from bugcast.stats.forecast import by_hand
from bugcast.stats.model import Array


def period_of(ago: Array) -> np.ndarray:
    """Periods are counted back from the end of the data, so the latest is 0."""
    return np.asarray(ago // by_hand.PERIOD).astype(int)


def per_period(ago: Array) -> Array:
    """How many of these events fell into each period."""
    periods = period_of(ago[ago >= 0])
    return np.bincount(periods[periods < by_hand.PERIODS], minlength=by_hand.PERIODS).astype(float)


def whole_periods(days: float) -> Array:
    """It is 1 for each period that lies wholly within so many days, and 0 for the others."""
    return (np.arange(1, by_hand.PERIODS + 1) * by_hand.PERIOD <= days).astype(float)


def misses(came: Array, base: Array, usual: float) -> float:
    """The log of how widely a count has missed its forecast, beyond chance, over how widely that is `usual`.

    In each period, `came` is forecast as `base` times the ratio of the two in the periods before. The
    variance is the weighted mean of ln(came / forecast)² less what chance gives, drawn towards `usual`².
    """
    back = np.arange(len(came))
    before = np.triu(by_hand.FADING_OF_PERIODS ** np.abs(back - back[:, None]), k=1)
    earlier = before @ base
    expected = base * (before @ (came * (base > 0))) / np.maximum(earlier, 1e-9)
    chance = by_hand.CHANCE_OF_A_MISS / ((came + expected) / 2 + by_hand.HALF)
    beyond = np.log((came + by_hand.HALF) / (expected + by_hand.HALF)) ** 2 - chance
    # A period of few events says little, since chance alone can make it miss widely.
    weights = (base * earlier > 0) * by_hand.MEMORY_OF_MISSES**back / (1 + chance / usual**2) ** 2
    own = max(float(weights @ beyond), 0)
    variance = (own + by_hand.USUAL_MISS_COUNTS_AS * usual**2) / (
        weights.sum() + by_hand.USUAL_MISS_COUNTS_AS
    )
    return math.log(math.sqrt(variance) / usual)
