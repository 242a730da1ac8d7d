"""Signs that a stream has left its course."""

from dataclasses import dataclass

from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.policy import FEWEST_TO_JUDGE
from bugcast.issues.stream import Stream

_UNUSUAL = 0.01
_FEWEST_IN_A_REGRESSION = 3


@dataclass(frozen=True)
class Signals:
    is_regression: bool = False
    is_quiet: bool = False
    warning: str = ""


def signals_of(outlook: Outlook, horizon: float) -> Signals | None:
    """Holds the last half horizon against what the rates before it implied, if there were enough failures."""
    data = outlook.stream.data
    before = data.until(max(data.end - horizon / 2, 0))
    if not outlook.ensemble.fits or before.failures < FEWEST_TO_JUDGE or before.end == 0:
        return None
    length, observed = data.end - before.end, data.failures - before.failures
    counts = outlook.by_rates_alone(before, is_release=False).within(length)
    unit = "days" if data.origin else "time units"
    beside = (
        f"{observed} failures in the last {length:.4g} {unit}, where about {counts.mean:.3g} were forecast"
    )
    if observed >= _FEWEST_IN_A_REGRESSION and counts.at_most(observed - 1) > 1 - _UNUSUAL:
        return Signals(is_regression=True, warning=f"Possible regression: {beside}.")
    if counts.at_most(observed) < _UNUSUAL:
        return _quiet(outlook.stream, beside)
    if not observed:
        times, totals = data.cumulative()
        digits = ",.0f" if data.origin and length >= 2 else ".4g"
        return _quiet(outlook.stream, f"no failure for {data.end - times[totals.argmax()]:{digits}} {unit}")
    return Signals()


def _quiet(stream: Stream, evidence: str) -> Signals:
    subject = "release" if stream.project.siblings else "tracker"
    warning = f"The {subject} has gone quiet, with {evidence}. Check that testing has not stopped."
    return Signals(is_quiet=True, warning=warning)
