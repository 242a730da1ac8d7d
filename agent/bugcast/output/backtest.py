"""A backtest in the terminal and as JSON."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from bugcast.analysis.phrases import counted
from bugcast.analysis.replay.backtest import Backtest
from bugcast.output.terminal import print_table, say
from bugcast.output.words import date_record_in_words
from bugcast.stats.forecast.scoring import Score

_FEWEST_TO_COMPARE = 20
_LEGEND = """\
A lower score is better. About 90% of outcomes should be inside the interval, and at most 5% above it.
The naive method expects as many new failures as in the last horizon, and no change in the open ones.
The textbook method takes the model with the best AIC, with a Poisson interval."""


def describe_backtest(result: Backtest) -> dict[str, Any]:
    document = {method: asdict(one) for method, one in result.reported.items()}
    for method, one in result.open.items():
        document[method]["open"] = asdict(one)
    escapes = {method: asdict(one) for method, one in result.escapes.items()}
    document.setdefault("bugcast", {})["escapes"] = escapes or None
    document["bugcast"]["ready_dates"] = asdict(result.ready_dates) if result.ready_dates else None
    return document


def print_backtest(result: Backtest) -> None:
    if result.reported:
        _print_cuts(result)
    if result.escapes:
        say(
            f"{counted(result.escapes['bugcast'].forecasts, 'release')} of the project, on their ship days.\n"
        )
        _print_scores("escapes", result.escapes)
    else:
        say("Give the dates on which releases shipped, as with --tags, to score escapes too.\n")
    say(_LEGEND)


def _print_cuts(result: Backtest) -> None:
    made = result.reported["bugcast"].forecasts
    caveat = ", too few to tell the methods apart" if made < _FEWEST_TO_COMPARE else ""
    say(f"{made} forecasts{caveat}.\n")
    _print_scores("new failures", result.reported)
    if result.open:
        _print_scores("open failures", result.open)
    else:
        say("The data does not say when bugs were closed, so open failures are not forecast.\n")
    dates = result.ready_dates
    say(
        date_record_in_words(dates)
        if dates
        else "Give a policy, such as --max-open 20, to score ready dates too."
    )
    say()


def _print_scores(title: str, scores: Mapping[str, Score]) -> None:
    rows = [[name, f"{s.score:.3f}", f"{s.inside_90:.0%}", f"{s.above_95:.0%}"] for name, s in scores.items()]
    print_table([title, "score", "inside 90%", "above it"], rows)
    say()
