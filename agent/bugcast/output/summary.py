"""A view in the terminal."""

from collections.abc import Iterator

from bugcast.analysis.view import View
from bugcast.output.words import ready_date_in_words, remaining_in_words, verdict_in_words


def summary_lines(view: View) -> Iterator[str]:
    if expected := view.expected:
        unit, failures = "days" if view.as_of else "units of time", expected.failures
        weights = ", ".join(f"{model} {weight:.0%}" for model, weight in list(expected.weights.items())[:3])
        yield (
            f"Failures expected in the next {expected.horizon:g} {unit}: "
            f"{failures.median:,} (90%: {failures.low:,} to {failures.high:,})."
        )
        yield f"The growth curves ({weights}) have {expected.trust:.0%} of the weight."
        yield f"Failures to come in all, if the curves hold: {remaining_in_words(expected)}."
    else:
        yield "There is too little data to forecast from, or no model fits it."
    yield from (f"Warning: {warning}" for warning in view.warnings)
    if readiness := view.readiness:
        yield f"\n{verdict_in_words(readiness.verdict, readiness.reasons)}"
        if readiness.is_stale:
            yield "If the export is current, and the tracker has just been quiet, give --as-of now."
        elif readiness.verdict == "not ready" and readiness.ready_in.median != 0:
            yield f"Expected to be ready: {ready_date_in_words(readiness.ready_in, view.as_of)}."
