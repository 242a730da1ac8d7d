"""Learns the constants of a launch, and scores them with each team left out of the learning in turn.

It rewrites the `launch` part of agent/bugcast/stats/forecast/constants.json.
"""

from common import data_folder, print_table, write_constants

# isort: split
import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
from cases import spread
from scipy import optimize, special
from teams import LAST_LOOK, team_of

import bugcast
from bugcast.analysis.outlook.launches import Lessons, lessons_for
from bugcast.issues.moments import midnight
from bugcast.issues.release_names import is_patch
from bugcast.issues.selection import Selection
from bugcast.issues.shipped import Shipped
from bugcast.stats.forecast.by_hand import FIRST_DAYS, LONGEST_LEAD, MOST_OF_A_KIND
from bugcast.stats.forecast.launch import (
    BANDS,
    Launch,
    Level,
    Runup,
    level_of,
    levels_about,
    log_chances,
)
from bugcast.stats.forecast.scoring import LEVELS, as_earlier, same_again, score

LEADS, TESTED, MOST_RELEASES, MOST_SCORED = (0, LONGEST_LEAD), 10, 40, 12
SIGNED = {"one": -1, "recent": 0.2, "traffic": 0.5, "patch": -0.5, "busier": 0.2}
POSITIVE = {"age": 0.3, "other_kind": 2, "other_size": 0.4, "scatter": 0.4, "sureness": 1.6}
POSITIVE |= {"most_trust": 0.7, "unusual": 1, "width": 1, "conflict": 0.4}
"""Where the search starts, and toward which it is gently pulled. These are searched as logs."""


@dataclass(frozen=True)
class Case:
    team: str
    release: Shipped
    lead: int
    lessons: Lessons
    is_scored: bool
    """A team's score counts only so many of its releases, so that none drowns the others."""

    @property
    def is_tested(self) -> bool:
        return self.lessons.own.total >= TESTED


def projects() -> Iterator[tuple[str, Selection, date]]:
    """Each project that has dates, and the last day on which a release may have shipped to be used."""
    for folder in (data_folder() / name for name in ("trackers", "shipped", "apache")):
        calendars = defaultdict(dict)
        with (folder / "about/releases.csv").open() as file:
            for name, release, day in list(csv.reader(file))[1:]:
                calendars[name][release] = {"shipped": day[:10]}
        for name, calendar in calendars.items():
            selection = bugcast.read(folder / name, calendar=calendar).history
            # An export of fixed bugs alone thins out toward its end.
            margin = timedelta(weeks=26 if folder.name == "apache" else 4)
            yield Path(name).stem, selection, (selection.tracker.as_of - margin).date()


def cases_of(project: str, selection: Selection, last: date) -> Iterator[Case]:
    releases = [one for one in selection.shipped if one.shows_escapes and one.day < last][2:]
    scored = spread(releases, MOST_SCORED)
    for release in dict.fromkeys([*spread(releases, MOST_RELEASES), *scored]):
        for lead in LEADS:
            then = selection.at(midnight(release.day) - timedelta(days=lead)).planned(
                release.release, release.day
            )
            if lessons := lessons_for(then.stream(release.release), lead):
                yield Case(team_of(project), release, lead, lessons, release in scored)


def arguments_of(cases: Sequence[Case]) -> tuple:
    """The arguments of `level_of` for all the cases at once, with the predecessors padded to one length."""

    def padded(rows: Sequence[np.ndarray], filler: float = 0) -> np.ndarray:
        return np.array(
            [np.pad(row * 1.0, (0, 2 * MOST_OF_A_KIND - len(row)), constant_values=filler) for row in rows]
        )

    lessons = [case.lessons for case in cases]
    return (
        Runup(*np.array([one.own for one in lessons], float).T),
        np.array([one.traffic for one in lessons]),
        Runup(*map(padded, zip(*(one.theirs for one in lessons), strict=True))),
        padded([one.escaped for one in lessons]),
        padded([one.places for one in lessons], np.inf),
    )


def learn_level(cases: Sequence[Case]) -> dict[str, float]:
    arguments, sizes = arguments_of(cases), Counter(case.team for case in cases)
    outcomes = np.array([[case.release.reported(0, FIRST_DAYS)] for case in cases])
    # Tested releases are the ones that teams gate on, and are few.
    emphasis = np.array(
        [min(1, (40 / sizes[one.team]) ** 0.5) * (1.5 if one.is_tested else 1) for one in cases]
    )
    start = np.array([*SIGNED.values(), *np.log(list(POSITIVE.values()))])

    def named(point: np.ndarray) -> dict[str, float]:
        values = np.append(point[: len(SIGNED)], np.exp(point[len(SIGNED) :]))
        return dict(zip([*SIGNED, *POSITIVE], values.tolist(), strict=True))

    def loss(point: np.ndarray) -> float:
        chances = log_chances(outcomes, levels_about(level_of(named(point), *arguments)))
        return -emphasis @ special.logsumexp(chances, axis=1) + ((point - start) ** 2).sum()

    best = optimize.minimize(loss, start, method="BFGS", options={"gtol": 0.02})
    return {name: round(value, 3) for name, value in named(best.x).items()}


def usual_course(cases: Sequence[Case], ends: dict[Shipped, float]) -> dict[str, float]:
    """In each band, the failures a day for each failure of the first days. Every team counts alike."""
    counts, due = defaultdict(float), defaultdict(float)
    for case in (case for case in cases if not case.lead):
        edges = np.minimum(BANDS, ends[case.release])
        counts[case.team] += np.array([case.release.reported(*band) for band in pairwise(edges)])
        due[case.team] += np.diff(edges) * case.release.reported(0, FIRST_DAYS)
    weights = {team: 1 / (own[0] + 100) for team, own in due.items()}
    rates = sum(weights[team] * counts[team] for team in due) / sum(weights[team] * due[team] for team in due)
    return {f"{edge:g}": float(f"{rate:.3g}") for edge, rate in zip(BANDS, rates, strict=False)}


def answers(case: Case, weights: dict[str, float]) -> tuple[np.ndarray, ...]:
    """The quantiles of bugcast and of the two baselines, and the least budget that would be called ready."""
    lessons, release = case.lessons, case.release
    level: Level = level_of(
        weights, lessons.own, lessons.traffic, lessons.theirs, lessons.escaped, lessons.places
    )
    counts = Launch.of(0, level, (BANDS >= FIRST_DAYS) * 1.0).first(FIRST_DAYS)
    alike = lessons.theirs.is_patch == is_patch(release.release)
    earlier = (lessons.escaped[alike] if alike.any() else lessons.escaped)[::-1]
    unchanged = same_again(release.reported(-case.lead - FIRST_DAYS, -case.lead))
    return counts.quantile(LEVELS), as_earlier(earlier), unchanged.quantile(LEVELS), counts.quantile(0.97)


def left_out(cases: Sequence[Case]) -> dict[str, dict[str, float]]:
    """For each team, the weights that were learnt without it."""
    teams = sorted({case.team for case in cases})
    return {team: learn_level([case for case in cases if case.team != team]) for team in teams}


def print_scores(cases: Sequence[Case], weights: dict[str, dict[str, float]]) -> None:
    scored, rows = [case for case in cases if case.is_scored], []
    for title, chosen in (("all", scored), ("last look", [one for one in scored if one.team in LAST_LOOK])):
        for kind, is_tested in (("tested", True), ("quiet", False)):
            own = [case for case in chosen if case.is_tested == is_tested]
            *methods, budgets = map(
                np.array, zip(*(answers(one, weights[one.team]) for one in own), strict=True)
            )
            outcomes = np.array([case.release.reported(0, FIRST_DAYS) for case in own])
            ours, earlier, unchanged = (score(quantiles, outcomes) for quantiles in methods)
            broke = (outcomes > budgets)[[not case.lead for case in own]].mean()
            shares = (f"{share:.1%}" for share in (ours.inside_90, ours.above_95, broke))
            figures = ours.score, earlier.score, unchanged.score, ours.score / earlier.score
            rows.append((f"{kind}, {title}", len(own), *figures, *shares))
    headers = ["forecasts", "bugcast", "earlier releases", "no change", "ratio", "inside 90%", "above it"]
    print_table(["releases", *headers, "broke the least budget"], rows)


if __name__ == "__main__":
    everything, seen = [], {}
    for project, selection, last in projects():
        everything += cases_of(project, selection, last)
        seen |= {one: (last - one.day).days + FIRST_DAYS for one in selection.shipped}
    write_constants({"launch": {"level": learn_level(everything), "course": usual_course(everything, seen)}})
    print_scores(everything, left_out(everything))
