"""Signs that a stream has left its course."""

from collections.abc import Sequence
from dataclasses import dataclass

from bugcast.readiness.verdict import FEWEST_FAILURES
from bugcast.stats.data import FailureData
from bugcast.stats.fit import Fit, fit_model
from bugcast.stats.forecast.ensemble import weigh
from bugcast.stats.forecast.predict import predict

_UNUSUAL = 0.01
_FEWEST_IN_A_REGRESSION = 3


@dataclass(frozen=True)
class Recent:
    """The latest stretch of a stream, beside the forecast that could have been made for it."""

    length: float
    observed: int
    expected: float
    is_regression: bool
    went_quiet: bool


def recent(data: FailureData, fits: Sequence[Fit], length: float) -> Recent | None:
    before = data.until(max(data.end - length, 0))
    if before.failures < FEWEST_FAILURES or before.end == 0:
        return None
    earlier = [fit_model(fit.model, before, start=fit.estimate) for fit in fits]
    counts, observed = predict(weigh(before, earlier), data.end - before.end), data.failures - before.failures
    return Recent(
        data.end - before.end,
        observed,
        counts.mean,
        is_regression=observed >= _FEWEST_IN_A_REGRESSION
        and bool(counts.at_most(observed - 1) > 1 - _UNUSUAL),
        went_quiet=bool(counts.at_most(observed) < _UNUSUAL),
    )


def warnings(data: FailureData, lately: Recent | None) -> tuple[str, ...]:
    if lately is None:
        return ()
    unit, (times, totals) = "days" if data.origin else "time units", data.cumulative()
    span, silence = f"the last {lately.length:.4g} {unit}", data.end - times[totals.argmax()]
    beside = f"{lately.observed} failures in {span}, where about {lately.expected:.3g} were forecast"
    if lately.is_regression:
        return (f"Possible regression: {beside}.",)
    if lately.went_quiet or not lately.observed:
        quiet = beside if lately.went_quiet else f"no failure for {silence:.4g} {unit}"
        return (f"The tracker has gone quiet, with {quiet}. Check that testing has not stopped.",)
    return ()
