"""A view in the terminal."""

from collections.abc import Iterator

from bugcast.analysis.readiness import Readiness
from bugcast.analysis.view import Expected, View
from bugcast.output.words import (
    WHAT_IFS_ARE_UNTESTED,
    interval_in_words,
    ready_dates_in_words,
    remaining_in_words,
    ship_chance_in_words,
    verdict_in_words,
    what_ifs_in_words,
)


def summary_lines(view: View) -> Iterator[str]:
    if view.expected:
        yield from _expected(view, view.expected)
    else:
        yield "There is too little data to forecast from, or no model fits it."
    yield from (f"Warning: {warning}" for warning in view.warnings)
    if view.readiness:
        yield from _readiness(view.readiness)
    elif view.dates.ship_on:
        yield "A ship date has a chance only under a policy, such as --max-open 20."


def _expected(view: View, expected: Expected) -> Iterator[str]:
    ahead = f"{expected.horizon:g} {'days' if view.as_of else 'units of time'}"
    yield f"Failures expected in the next {ahead}: {interval_in_words(expected.failures)}."
    if expected.open:
        yield f"Open failures: {view.open:,} now, and {interval_in_words(expected.open)} in {ahead}."
    elif view.open is not None:
        yield f"Open failures: {view.open:,} now. With no dates of closing, their future cannot be known."
    weights = ", ".join(f"{model} {weight:.0%}" for model, weight in list(expected.weights.items())[:3])
    yield f"Growth curves ({weights}) carry {expected.trust:.0%} of the forecast, and recent rates the rest."
    yield f"All failures that are still to come, by the growth curves alone: {remaining_in_words(expected)}."


def _readiness(readiness: Readiness) -> Iterator[str]:
    yield f"\n{verdict_in_words(readiness.verdict, readiness.reasons)}"
    if readiness.is_stale:
        yield "If the export is current, and the tracker has just been quiet, give --as-of now."
    if ship_chance := ship_chance_in_words(readiness):
        yield f"\n{ship_chance}"
    if not readiness.held_back_by:
        return
    yield ready_dates_in_words(readiness)
    yield f"What holds it back longest: {readiness.held_back_by}."
    if readiness.what_ifs:
        yield "\n  ".join([f"\n{WHAT_IFS_ARE_UNTESTED}", *what_ifs_in_words(readiness.what_ifs)])
