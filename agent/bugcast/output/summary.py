"""A view in the terminal."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from bugcast.analysis.open_limits import OPEN_BLOCKERS
from bugcast.analysis.readiness import Readiness
from bugcast.analysis.view import Expected, View
from bugcast.output.words import (
    WHAT_IFS_ARE_UNTESTED,
    blocker_lines,
    chance_in_words,
    doubt_in_words,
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
    yield from (doubt_in_words(one.kind, one.message, one.is_decisive) for one in view.doubts)
    yield from blocker_lines([asdict(one) for one in view.blockers], view.open_blockers or 0)
    if view.readiness:
        if (
            view.blockers
            and not view.readiness.is_stale
            and all(limit.name != OPEN_BLOCKERS for limit in view.readiness.limits)
        ):
            yield "The policy does not limit blockers. To have it do so, give --max-open-blockers 0."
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


def agent_lines(document: Mapping[str, Any]) -> Iterator[str]:
    """An agent's answer, from its JSON. An older agent lacks some of the keys."""
    source = document["source"]
    state = {True: "is up", False: f"is down: {source['error']}", None: "is being read"}[source["up"]]
    as_of = f" Its data is as of {source['as_of'][:16].replace('T', ' ')} UTC." if source["as_of"] else ""
    yield f"The agent's source {state}.{as_of}"
    yield from (f"Warning: {warning}" for warning in document["warnings"])
    yield from (
        doubt_in_words(one["kind"], one["message"], one["is_decisive"]) for one in document.get("doubts", ())
    )
    yield from blocker_lines(blockers := document.get("blockers", []), len(blockers))
    if (ship := document.get("ship")) and ship["chance"] is not None:
        chance = f"The chance that it becomes ready by then is {chance_in_words(ship['chance'])}."
        is_ready = document["readiness"]["verdict"] == "ready"
        yield f"The ship date is {ship['on']}. {'It is ready now.' if is_ready else chance}"
