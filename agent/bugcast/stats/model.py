"""The protocol that every model meets, whether or not it is a Poisson process."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from bugcast.stats.data import FailureData, FailureTimes

Array = NDArray[np.float64]
Method = Literal["mle", "lse"]
Status = Literal["converged", "boundary", "too-little-data", "failed"]


@dataclass(frozen=True)
class Estimate:
    """What fitting found, as plain data: `dataclasses.asdict` of it is what the store keeps."""

    status: Status
    reason: str = ""
    """Why the status is not `converged`."""
    params: Mapping[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    """None for a model that has no likelihood, which then has no AIC."""
    state: Mapping[str, Any] = field(default_factory=dict)
    """Whatever else the model needs to draw its curve or to refit: numbers, strings and lists only."""


@dataclass(frozen=True)
class Uncertainty:
    """What cannot be told from the data is absent."""

    standard_errors: Mapping[str, float] = field(default_factory=dict)
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    remaining: tuple[float, float] | None = None
    """An interval for the failures still to come. Its upper end may be infinity."""


class Curve(Protocol):
    """A model with its parameters filled in.

    One that is no Poisson process may also have `reliability(x, t)`, for two arrays of one length.
    """

    def mean(self, t: Array) -> Array:
        """Expected failures from 0 up to each time."""

    def intensity(self, t: Array) -> Array:
        """The derivative of `mean`."""

    @property
    def total(self) -> float:
        """The limit of `mean`, or infinity."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """A reliability model. `nhpp` builds one from m(t); other kinds subclass this."""

    id: str
    citation: str
    description: str = ""
    """When to use it."""
    aliases: tuple[str, ...] = ()
    automatic: bool = True
    """Whether the agent fits it without being asked to by name."""
    is_slow: bool = False
    """Whether even `bugcast fit` leaves it out unless it is named."""
    same_curve_as: str | None = None
    """The id of a twin, so that the pair does not vote twice."""
    given: Mapping[str, float] = field(default_factory=dict)
    """Constants that no data can fit, with their defaults. Users may set them."""
    uses_covariates: bool = False
    """Whether it fits only counts, and its curve follows their `covariates_for` the intervals."""

    def __post_init__(self) -> None:
        if isinstance(self.aliases, str):
            raise TypeError(f"{self.id}: aliases must be a tuple, as in ({self.aliases!r},)")

    def knowing(self, facts: Mapping[str, float]) -> Self:
        """The model with those of these constants that it takes."""
        taken = {name: value for name, value in facts.items() if name in self.given}
        return replace(self, given={**self.given, **taken}) if taken else self

    def why_unavailable(self) -> str:
        """What must be installed before it can be used, if anything."""
        return ""

    def estimate(self, data: FailureData, method: Method, start: Estimate | None) -> Estimate:
        """Fit the data, from an earlier estimate if there is one."""
        raise NotImplementedError

    def curve(self, estimate: Estimate, data: FailureData) -> Curve:
        """The curve of an estimate that is `converged` or `boundary`. It must follow `estimate.params`."""
        raise NotImplementedError

    def true_curve(self, params: Mapping[str, float], end: float) -> Curve:
        """The curve of chosen parameters, to simulate up to `end`. Raises InputError if they are wrong."""
        return self.curve(Estimate("converged", params=params), FailureTimes([]))

    def parameter_count(self, estimate: Estimate) -> int:
        """The k of the criteria."""
        return len(estimate.params)

    def fitted_count(self, estimate: Estimate) -> int:
        """How many parameters were really free."""
        return self.parameter_count(estimate)

    def uncertainty(self, estimate: Estimate, data: FailureData, level: float) -> Uncertainty:
        return Uncertainty()

    def details(self, estimate: Estimate, data: FailureData) -> Mapping[str, Any]:
        """Further results that only this kind of model has, as numbers and lists."""
        return {}
