"""Learns the weights of the outlook's signs, and scores them on teams that were left out of the learning.

It rewrites the weights that agent/bugcast/stats/forecast/constants.json has, but for those of a launch, and
needs the extra `neural` for PyTorch's slopes. To try another sign, add it there with the weight 0.
Musa's data is never learnt from, so that check_outlook.py can check on it.
"""

from common import data_folder, print_table, write_constants

# isort: split
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import learn_arrivals
import learn_closings
import numpy as np
from cases import APACHE_END, KINDS, Case, apache, resolved_only, simulated, tracker, world
from check_dates import print_waits, waits_in
from learning import Constants, minimise
from scipy import stats
from teams import FOLDS, LAST_LOOK, team_of

from bugcast.analysis.outlook.outlook import Outlook, fit_each, look_ahead
from bugcast.registry import installed
from bugcast.stats.fit import Fit
from bugcast.stats.forecast.constants import learnt
from bugcast.stats.forecast.ensemble import Ensemble
from bugcast.stats.forecast.scoring import LEVELS, no_change, score, score_backlog
from bugcast.workers.parallel import run_jobs

ARRIVALS, CLOSINGS = ("curves", "project", "release"), ("closings",)
_WEEKS_DRAWN_FROM = 12
_FEWEST_TO_JUDGE_A_TEAM = 20
Fitted = list[tuple[Case, Ensemble]]
Answer = tuple[str, str, np.ndarray, tuple]
"""A team, the name of a question, the quantiles that answer it, and what they are scored with."""


def sources() -> Iterator[tuple]:
    """Each is a function that makes cases, and the arguments of each call."""
    for make, folder in (
        (tracker, "trackers"),
        (apache, "apache"),
        (resolved_only, "shipped"),
        (resolved_only, "apache"),
    ):
        yield from ((make, [path]) for path in sorted(data_folder().glob(f"{folder}/*.csv")))
    yield world, range(300)
    yield from ((partial(simulated, kind), range(160)) for kind in KINDS)


def fitted(make, arguments) -> list[tuple]:
    """Each case with its weighed estimates, as plain data that can leave the process."""
    made = []
    for case in (case for argument in arguments for case in make(argument)):
        outlook = look_ahead(case.known, installed().select_models())
        found = outlook.ensemble
        estimates = [(fit.model.id, fit.estimate) for fit in found.fits]
        made.append((replace(case, known=outlook.stream), estimates, found.weights, found.dispersion))
    return made


def restored(case: Case, estimates: list, weights: np.ndarray, dispersion: float) -> tuple[Case, Ensemble]:
    fits = tuple(Fit(installed().model(name), case.known.data, estimate) for name, estimate in estimates)
    return case, Ensemble(case.known.data, fits, weights, dispersion)


def outlook_of(case: Case, ensemble: Ensemble) -> Outlook:
    return Outlook(case.known, (), ensemble, case.known, fit_each)


def use(found: Constants) -> None:
    learnt().update(found)


def arrivals_problem(cases: Fitted):
    examples = [one for pair in cases for one in learn_arrivals.examples_of(pair[0], outlook_of(*pair))]
    return learn_arrivals.problem_of(examples)


def closings_problem(cases: Fitted):
    outlooks = ((case, outlook_of(case, ensemble)) for case, ensemble in cases)
    asked = [(one, outlook) for case, outlook in outlooks for one in learn_closings.questions_of(case)]
    return learn_closings.problem_of(asked)


def learn(cases: Fitted, start: Constants, steps: int) -> Constants:
    """Arrivals come first, since the open counts depend on them."""
    use(found := minimise(arrivals_problem(cases), {name: start[name] for name in ARRIVALS}, steps))
    use(found := found | minimise(closings_problem(cases), {name: start[name] for name in CLOSINGS}, steps))
    return found


def answers(case: Case, ensemble: Ensemble) -> Iterator[Answer]:
    outlook, team = outlook_of(case, ensemble), team_of(case.group)
    is_whole, data = case.role in ("tracker usual", "tracker project"), case.known.data
    weeks = data.end - 7 * np.arange(_WEEKS_DRAWN_FROM, -1, -1)
    name, horizons = "new, Apache release", (56,) if case.role == "Apache usual" else ()
    if is_whole:
        name, horizons = f"new, {'release' if case.known.release else 'project'}", learn_closings.HORIZONS
    for days in (days for days in horizons if (0, days) in case.reported):
        facts, lately = (case.reported[0, days],), case.known.reported(data.end - days, data.end)
        weekly = np.diff(np.searchsorted(data.times, weeks, "right"))
        yield team, name, outlook.reported(days).quantile(LEVELS), facts
        yield team, f"{name}: no change", stats.nbinom.ppf(LEVELS, 4, 4 / (4.5 + lately)), facts
        yield team, f"{name}: Monte Carlo", monte_carlo(0, weekly, days), facts
    questions = learn_closings.questions_of(case) if is_whole or case.role == "resolved only" else ()
    for one in (one for one in questions if one.horizon in learn_closings.HORIZONS):
        name, facts = one.name + ("" if is_whole else ", resolved only"), (one.outcome, one.now, one.scale)
        weekly = np.diff(case.known.reports.where(case.known.reports.are_in(one.subset)).open_at(weeks))
        yield team, name, outlook.open(one.horizon, one.subset).quantile(LEVELS), facts
        yield team, f"{name}: no change", no_change(one.now, one.scale), facts
        yield team, f"{name}: Monte Carlo", monte_carlo(one.now, weekly, one.horizon), facts


def monte_carlo(start: int, weekly: np.ndarray, days: int) -> np.ndarray:
    """What flow tools do: they draw the coming weeks from the last few."""
    totals = start + np.random.default_rng(0).choice(weekly, (2000, days // 7)).sum(axis=1)
    return np.quantile(np.maximum(totals, 0), LEVELS, method="inverted_cdf")


def score_of(forecasts: Sequence[tuple]):
    columns = [np.array(column) for column in zip(*forecasts, strict=True)]
    return (score if len(columns) == 2 else score_backlog)(*columns)


def print_scores(title: str, given: Sequence[Answer]) -> None:
    groups = defaultdict(lambda: defaultdict(list))
    for team, name, quantiles, facts in given:
        groups[name][team].append((quantiles, *facts))
    rows = []
    for name, teams in sorted(groups.items()):
        one = score_of([forecast for team in teams.values() for forecast in team])
        held = [score_of(team).inside_90 for team in teams.values() if len(team) >= _FEWEST_TO_JUDGE_A_TEAM]
        rows.append((name, one.forecasts, one.score, one.inside_90, one.above_95, min(held, default="")))
    print_table([title, "forecasts", "score", "inside 90%", "above it", "inside, worst team"], rows)


def folds_of(cases: Fitted) -> dict[str, int]:
    """By team. Simulations are never left out."""
    teams = sorted({team_of(case.group) for case, _ in cases if case.role != "simulated"})
    return {team: at % FOLDS for at, team in enumerate(teams)}


def left_out(cases: Fitted, start: Constants, fold: int) -> tuple[Constants, list[Answer]]:
    folds = folds_of(cases)
    found = learn([pair for pair in cases if folds.get(team_of(pair[0].group)) != fold], start, steps=30)
    return found, [
        one for pair in cases if folds.get(team_of(pair[0].group)) == fold for one in answers(*pair)
    ]


def all_cases() -> Fitted:
    parts = run_jobs([partial(fitted, *source) for source in sources()], "Fitting")
    return [restored(*one) for part in parts for one in part]


if __name__ == "__main__":
    everything = all_cases()
    write_constants(best := learn(everything, learnt(), steps=80))
    by_fold, given = zip(*(left_out(everything, best, fold) for fold in range(FOLDS)), strict=True)
    print_scores("each team left out", [one for part in given for one in part])
    print_scores("the last look", [one for part in given for one in part if one[0] in LAST_LOOK])
    waits, folds = defaultdict(list), folds_of(everything)
    for path in (
        path for name in ("trackers", "apache") for path in sorted(data_folder().glob(f"{name}/*.csv"))
    ):
        if team_of(path.stem) in folds:
            use(by_fold[folds[team_of(path.stem)]])
            waits[path.parent.name] += waits_in(path, APACHE_END if path.parent.name == "apache" else None)
    print_waits(waits)
