"""Drawing a forecast as a fan that opens where the data ends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bugcast.stats.data import FailureData
from bugcast.stats.forecast.distribution import Counts, Sampled
from bugcast.stats.showing import axes_of, frame_of, time_label

_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_STEPS = 12
_HORIZONS_DRAWN_BEFORE = 6


@dataclass(frozen=True, eq=False)
class Fan:
    """How a count may go on from the end of the data."""

    data: FailureData
    name: str
    at: Callable[[float], Counts | Sampled]
    """Its distribution after a length of time."""
    past: Callable[[Any], Any]
    """What was observed by each time."""
    is_added: bool
    """Whether the count comes on top of what was observed, as new failures do."""
    lead: float = 0
    """How long after the data's end the count starts."""

    def to_frame(self, horizon: float) -> Any:
        lengths = np.unique(np.linspace(0, horizon, 5)[1:])
        return frame_of(
            [{"horizon": length, **summary(self.at(length))} for length in lengths.tolist()], "horizon"
        )

    def plot(self, horizon: float, ax: Any) -> Any:
        ax, end = axes_of(ax), self.data.end
        start = end + self.lead
        past = np.linspace(max(end - _HORIZONS_DRAWN_BEFORE * horizon, 0) if horizon else 0, end, 400)
        seen, lengths = self.past(past), np.linspace(0, horizon, _STEPS + 1)
        base = seen[-1] if self.is_added else 0
        ahead = [self.at(length).quantile(_LEVELS) + base for length in lengths[1:]]
        lowest, low, median, high, highest = np.array([np.full(len(_LEVELS), seen[-1]), *ahead]).T
        ax.step(past, seen, where="post", color="0.2", label="observed")
        (line,) = ax.plot(start + lengths, median, label="median")
        style = {"color": line.get_color(), "linewidth": 0}
        ax.fill_between(start + lengths, low, high, alpha=0.35, label="50% prediction interval", **style)
        ax.fill_between(
            start + lengths, lowest, highest, alpha=0.15, label="90% prediction interval", **style
        )
        ax.set(xlabel=time_label(self.data), ylabel="cumulative failures" if self.is_added else self.name)
        ax.legend()
        return ax


def summary(counts: Counts | Sampled) -> dict[str, Any]:
    points = zip(_LEVELS, counts.quantile(_LEVELS).tolist(), strict=True)
    return {"mean": counts.mean} | {f"{level:.0%}": count for level, count in points}
