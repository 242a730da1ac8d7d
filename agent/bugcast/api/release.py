"""Asking when to stop testing from Python."""

from bugcast.api.arguments import Length, explained, length_of, number
from bugcast.errors import InputError
from bugcast.stats import release
from bugcast.stats.fit import Fit


@explained
def optimal_release(
    fit: Fit,
    setup: float,
    testing: float,
    fix: float,
    field_failure: float,
    mission: Length,
    earliest: Length = 0,
) -> release.Release:
    """The time, not before `earliest`, with the least expected cost:

    setup + testing T + fix m(T) + field_failure (1 - R(mission | T)).
    """
    _require_fit(fit)
    costs = {"setup": setup, "testing": testing, "fix": fix, "field_failure": field_failure}
    amounts = {name: number(value, name, "50") for name, value in costs.items()}
    length = length_of(mission, fit.data, "mission", may_be_zero=True)
    start = length_of(earliest, fit.data, "earliest time", may_be_zero=True)
    return release.cheapest(fit, release.Costs(**amounts, mission=length), start)


@explained
def time_to_reliability(fit: Fit, target: float, mission: Length) -> float | None:
    """The time from which R(mission | t) stays at the target or above. None if it never does."""
    _require_fit(fit)
    length = length_of(mission, fit.data, "mission", may_be_zero=True)
    return release.time_to_reliability(fit, number(target, "target", "0.95"), length)


def _require_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise InputError(f"fit must be what bugcast.fit(data, model) returns, not {type(fit).__name__}")
