"""The five networks of Kim, Pham and Chang 2023. Only `networks` imports torch, and only once one is used."""

import math
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from bugcast import FailureCounts, FailureTimes
from bugcast.plugin import Array, Estimate, InputError, Model

Data = FailureTimes | FailureCounts
MOST_STEPS = 40
"""Longer data is binned to this many, which bounds the width of a layer and so the cost."""
_FEWEST_STEPS = 4
_STEPS_AHEAD = 400
_OUTGROWN = 1.25
"""Stored weights keep their width until the data's steps differ from it by this factor."""


@dataclass(frozen=True)
class _Steps:
    """A rate that is constant within each step, and stays at the last step's."""

    step: float
    counts: Array

    def mean(self, t: Array) -> Array:
        totals = np.append(0, np.cumsum(self.counts))
        beyond = np.maximum(t / self.step - len(self.counts), 0) * self.counts[-1]
        return np.asarray(np.interp(t / self.step, np.arange(len(totals)), totals) + beyond)

    def intensity(self, t: Array) -> Any:
        return self.counts[np.minimum(t / self.step, len(self.counts) - 1).astype(int)] / self.step

    @property
    def total(self) -> float:
        return math.inf if self.counts[-1] > 1e-6 else float(self.counts.sum())


@dataclass(frozen=True, kw_only=True)
class Neural(Model):
    """Trained by least squares whatever the method, so it has no likelihood and no AIC."""

    network: str

    def why_unavailable(self) -> str:
        if find_spec("torch"):
            return ""
        return "it needs PyTorch; in bugcast's folder, run: pip install '.[neural]'"

    def estimate(self, data: Data, method: str, start: Estimate | None) -> Estimate:
        from bugcast_plugins.models.neural import networks

        if data.distinct_points < _FEWEST_STEPS:
            return Estimate("too-little-data", f"a network needs {_FEWEST_STEPS} distinct times or intervals")
        steps = min(data.distinct_points, MOST_STEPS)
        state: dict[str, Any] = {"step": data.end / steps, "steps": steps, "failures": data.failures}
        if start and start.state and 1 / _OUTGROWN <= start.state["width"] / steps <= _OUTGROWN:
            earlier, width = (start.state["weights"], start.params.get("b")), start.state["width"]
        else:
            earlier, width = None, steps
        weights, b = networks.train(
            self.network, _shares(data, state), width, int(self.given["seed"]), earlier
        )
        return Estimate(
            "converged",
            params={} if b is None else {"b": b},
            state=state | {"width": width, "weights": weights},
        )

    def curve(self, estimate: Estimate, data: Data) -> _Steps:
        from bugcast_plugins.models.neural import networks

        state, shares = estimate.state, _shares(data, estimate.state)
        rises = networks.rises(
            self.network, state["weights"], estimate.params.get("b"), shares, state["steps"], _STEPS_AHEAD
        )
        return _Steps(state["step"], state["failures"] * rises)

    def true_curve(self, params: Any, end: float) -> _Steps:
        raise InputError(f"{self.id} is learnt from data, so it cannot be simulated from parameters")

    def parameter_count(self, estimate: Estimate) -> int:
        return 0  # As in the paper, whose criteria divide by n.


def _shares(data: Data, state: Any) -> Any:
    """The failures by the end of each whole step, as shares of those that were trained on."""
    ends = state["step"] * np.arange(1, int(data.end / state["step"] + 1e-6) + 1)
    times, totals = (np.append(0, column) for column in data.cumulative())
    if isinstance(data, FailureTimes):
        return np.searchsorted(data.times, ends * (1 + 1e-12), side="right") / float(state["failures"])
    # Training is chaotic enough to magnify the rounding that a change of unit brings.
    return np.round(np.interp(ends, times, totals) / float(state["failures"]), 7)


MODELS = tuple(
    Neural(
        id=f"neural-{network}",
        network=network,
        description=description,
        citation="Kim, Pham and Chang 2023",
        given={"seed": 0},
        automatic=False,
        is_slow=True,
    )
    for network, description in {
        "dnn": "Four sigmoid layers from time to failures. It follows the past closely, then flattens.",
        "rnn": "A plain recurrent network on the failures in each interval.",
        "lstm": "The same with long short-term memory.",
        "gru": "The same with gated recurrent units.",
        "srgm": "The paper's proposal: neural-dnn with a growth curve as its activation.",
    }.items()
)
