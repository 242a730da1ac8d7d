"""The phase-type model in canonical form 1: a fault passes through exponential phases until it is found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bugcast import FailureCounts, FailureTimes
from bugcast.plugin import Estimate, InputError, Model
from bugcast_plugins.models.phase_type.curve import Chain
from bugcast_plugins.models.phase_type.likelihood import SLOWEST
from bugcast_plugins.models.phase_type.search import best_chain
from bugcast_plugins.models.phase_type.terms import Terms, terms_of

Data = FailureTimes | FailureCounts
_MOST_PHASES = 30
_MOST_CHOSEN = 10
_ROUNDING = 0.011
"""Alphas that were typed with two decimals may miss their sum by this much."""
_UNBOUNDED = 100
"""An omega of so many times the failures seen is a limit."""
_PATIENCE = 3
"""The choice of phases ends after this many more have not lowered the AIC."""
_COARSE_TERMS, _FINE_TERMS = 120, 2000
"""The search explores data binned to the first number of terms, and finishes with the second."""


@dataclass(frozen=True, kw_only=True)
class PhaseType(Model):
    def estimate(self, data: Data, method: str, start: Estimate | None) -> Estimate:
        given = self._given_phases()
        if method != "mle":
            return Estimate("failed", "it is fitted by maximum likelihood only")
        needed = 2 * max(given, 1)
        if data.distinct_points <= needed:
            reason = f"{needed} parameters need more than {needed} distinct times or intervals"
            return Estimate("too-little-data", reason)
        fine = terms_of(data, _FINE_TERMS)
        coarse = fine if len(fine.counts) <= _COARSE_TERMS else terms_of(data, _COARSE_TERMS)
        earlier = _per_span(_chain_of(start.params), data.end) if start and start.params else None
        if given:
            chain = best_chain(coarse, fine, given, _lengthened(earlier, given))
            return _estimate_of(chain, fine, data)
        most = min(_MOST_CHOSEN, (data.distinct_points - 1) // 2)
        estimates: list[Estimate] = []
        shorter = None
        for phases in range(1, most + 1):
            known = earlier if earlier and len(earlier.rates) == phases else shorter
            shorter = best_chain(coarse, fine, phases, _lengthened(known, phases))
            estimates.append(_estimate_of(shorter, fine, data))
            if min(estimates, key=self._aic) not in estimates[-_PATIENCE:]:
                break
        return min(estimates, key=self._aic)

    def curve(self, estimate: Estimate, data: Data) -> Chain:
        return _chain_of(estimate.params)

    def true_curve(self, params: Mapping[str, float], end: float) -> Chain:
        phases = len(params) // 2
        if not 1 <= phases <= _MOST_PHASES or set(params) != set(_names(phases)):
            raise InputError(
                f"{self.id} takes omega, and an alpha and a rate for each of up to {_MOST_PHASES} phases: "
                f"for two, {', '.join(_names(2))}"
            )
        for name, value in params.items():
            may_be_zero = name.startswith("alpha")
            if not (0 < value < math.inf or (may_be_zero and value == 0)):
                rule = "between 0 and 1" if may_be_zero else "a finite number above 0"
                raise InputError(f"{name} is {value:g}; it must be {rule}")
        shares = sum(value for name, value in params.items() if name.startswith("alpha"))
        if abs(shares - 1) > _ROUNDING:
            raise InputError(
                f"the alphas add up to {shares:g}; as shares of the faults, they must add up to 1"
            )
        return _chain_of(params)

    def parameter_count(self, estimate: Estimate) -> int:
        """One alpha follows from the others."""
        return len(estimate.params) - 1

    def details(self, estimate: Estimate, data: Data) -> Mapping[str, int]:
        return {"phases": len(estimate.params) // 2}

    def _aic(self, estimate: Estimate) -> float:
        return 2 * self.parameter_count(estimate) - 2 * (estimate.log_likelihood or 0)

    def _given_phases(self) -> int:
        phases = self.given["phases"]
        if phases not in range(_MOST_PHASES + 1):
            shown = f"{phases:g}" if isinstance(phases, float) else repr(phases)
            raise InputError(
                f"phases is {shown}; it must be a whole number from 1 to {_MOST_PHASES}, "
                "or 0 to choose by AIC"
            )
        return int(phases)


def _names(phases: int) -> list[str]:
    return ["omega", *(f"{kind}{phase}" for kind in ("alpha", "rate") for phase in range(1, phases + 1))]


def _chain_of(params: Mapping[str, float]) -> Chain:
    omega, *rest = (params[name] for name in _names(len(params) // 2))
    alphas, rates = np.split(np.array(rest, dtype=float), 2)
    return Chain(omega * (alphas / alphas.sum()), rates)


def _per_span(chain: Chain, end: float) -> Chain:
    return Chain(chain.faults, np.maximum(chain.rates * end, SLOWEST))


def _lengthened(chain: Chain | None, phases: int) -> Chain | None:
    """The same curve with empty phases in front, unless it already has too many."""
    if chain is None or len(chain.rates) > phases:
        return None
    added = (phases - len(chain.rates), 0)
    return Chain(np.pad(chain.faults, added), np.pad(chain.rates, added, mode="edge"))


def _estimate_of(shape: Chain, terms: Terms, data: Data) -> Estimate:
    alphas = shape.faults / shape.total
    omega = data.failures / Chain(alphas, shape.rates).mean(np.ones(1))[0]
    values = np.concatenate([[omega], alphas, shape.rates / data.end])
    params = dict(zip(_names(len(alphas)), values.tolist(), strict=True))
    log_likelihood = terms.log_likelihood(Chain(omega * alphas, shape.rates))
    if omega > _UNBOUNDED * data.failures:
        reason = "the best fit is a limit, in which the data no longer bound omega"
        return Estimate("boundary", reason, params, log_likelihood)
    return Estimate("converged", "", params, log_likelihood)


MODELS = (
    PhaseType(
        id="phase-type",
        aliases=("CF1",),
        citation="Okamura and Dohi, as in pysrat",
        description="Faults pass through stages before they are found. With enough, it follows any shape.",
        given={"phases": 0},
        automatic=False,
        is_slow=True,
    ),
)
