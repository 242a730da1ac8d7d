"""How the limits that `init` writes five weeks before shipping fare on real ship days, blockers aside."""

from common import print_table

# isort: split
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from cases import spread
from learn_launch import MOST_SCORED, TESTED, projects

from bugcast.analysis.outlook.outlook import look_ahead
from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.judge import judge
from bugcast.config.habits import habits_of
from bugcast.config.limits import limits_for
from bugcast.issues.moments import midnight
from bugcast.issues.selection import Selection
from bugcast.issues.shipped import Shipped
from bugcast.registry import installed
from bugcast.stats.forecast.by_hand import FIRST_DAYS

LEAD = timedelta(weeks=5)


@dataclass(frozen=True)
class Outcome:
    verdict: str
    obstacles: list[str]
    broke_budget: bool
    surprise: float
    """The log of its escapes over those of its predecessors."""


def outcome_of(selection: Selection, release: Shipped) -> Outcome:
    name, day = release.release, midnight(release.day)
    before, then = (selection.at(moment).planned(name, release.day) for moment in (day - LEAD, day))
    limits, accepted = limits_for(before.stream(name)), habits_of(before.tracker, name).accepted
    policy = Policy(
        FIRST_DAYS, max_failures=limits.max_failures, max_open=limits.max_open, accept_doubts=accepted
    )
    readiness = judge(look_ahead(then.stream(name), installed().select_models(["GO", "weibull"])), policy)
    obstacles = [one.name for one in readiness.limits if one.is_met is False]
    obstacles += [one.kind for one in readiness.doubts if one.is_decisive]
    escaped = release.reported(0, FIRST_DAYS)
    theirs = [one.escaped for one in limits.precedents if one.escaped is not None]
    surprise = np.log1p(escaped) - np.log1p(theirs).mean() if theirs else np.nan
    return Outcome(readiness.verdict, obstacles, escaped > limits.max_failures, surprise)


def print_outcomes(outcomes: list[Outcome]) -> None:
    rows = []
    for verdict in ("ready", "not ready", "unknown"):
        own = [one for one in outcomes if one.verdict == verdict]
        obstacles = Counter(name for one in own for name in one.obstacles).most_common()
        ratio = float(np.exp(np.nanmean([one.surprise for one in own]))) if own else ""
        listed = ", ".join(f"{name} {count}" for name, count in obstacles)
        rows.append((verdict, len(own), sum(one.broke_budget for one in own), ratio, listed))
    print_table(["verdict", "releases", "broke the budget", "escapes over predecessors'", "obstacles"], rows)


if __name__ == "__main__":
    print_outcomes(
        [
            outcome_of(selection, release)
            for _, selection, last in projects()
            for release in spread(
                [one for one in selection.shipped if one.shows_escapes and one.day < last][2:], MOST_SCORED
            )
            if release.runup(0).total >= TESTED
        ]
    )
