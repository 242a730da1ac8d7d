"""Learns all the outlook's constants, and scores them on projects that were left out of the learning.

It rewrites agent/bugcast/stats/forecast/constants.json, and needs the extra `neural` for PyTorch's slopes.
Musa's data is never learnt from, so that check_outlook.py can check on it.
"""

from common import data_folder, print_table

# isort: split
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import learn_arrivals
import learn_closings
import numpy as np
from cases import APACHE_END, KINDS, Case, apache, simulated, tracker, world
from check_dates import print_waits, waits_in
from learning import Constants

from bugcast.analysis.outlook.outlook import Outlook, look_ahead
from bugcast.registry import installed
from bugcast.stats.fit import Fit
from bugcast.stats.forecast import constants
from bugcast.stats.forecast.ensemble import Ensemble
from bugcast.stats.forecast.scoring import LEVELS, no_change, score, score_backlog
from bugcast.workers.parallel import run_jobs

FOLDS = 8
Fitted = list[tuple[Case, Ensemble]]


def fitted(source: Path | str) -> list[tuple]:
    """Each case with its weighed estimates, as plain data that can leave the process."""
    if isinstance(source, Path):
        cases = apache(source) if source.parent.name == "apache" else tracker(source)
    else:
        make = world if source == "world" else partial(simulated, source)
        cases = (case for seed in range(300 if source == "world" else 160) for case in make(seed))
    made, earlier = [], {}
    for case in cases:
        is_later_cut = made and isinstance(source, Path) and made[-1][0].known.release == case.known.release
        outlook = look_ahead(case.known, installed().select_models(), earlier if is_later_cut else None)
        earlier, found = {fit.model.id: fit.estimate for fit in outlook.fits}, outlook.ensemble
        made.append(
            (
                replace(case, known=outlook.stream),
                [(fit.model.id, fit.estimate) for fit in found.fits],
                found.weights,
                found.dispersion,
            )
        )
    return made


def restored(case: Case, estimates: list, weights: np.ndarray, dispersion: float) -> tuple[Case, Ensemble]:
    fits = tuple(Fit(installed().model(name), case.known.data, estimate) for name, estimate in estimates)
    return case, Ensemble(case.known.data, fits, weights, dispersion)


def use(found: Constants) -> None:
    constants.learnt().update(found)


def learn(cases: Fitted, start: Constants | None = None) -> Constants:
    """Arrivals come first, since the open counts depend on them."""
    examples = [
        one
        for case, ensemble in cases
        for one in learn_arrivals.examples_of(case, Outlook(case.known, (), ensemble))
    ]
    use(found := learn_arrivals.learn(examples, start))
    outlooks = [(case, Outlook(case.known, (), ensemble)) for case, ensemble in cases]
    asked = [(one, outlook) for case, outlook in outlooks for one in learn_closings.questions_of(case)]
    use(found := found | learn_closings.learn(asked, start))
    return found


def answers(case: Case, ensemble: Ensemble) -> Iterator[tuple[str, np.ndarray, tuple]]:
    """The name of each question, the quantiles that answer it, and what the answer is scored with."""
    outlook = Outlook(case.known, (), ensemble)
    if case.role == "Apache usual":
        hidden = Outlook(replace(case.known, siblings=None), (), ensemble)
        for name, one in (("Apache releases", outlook), ("Apache releases, siblings hidden", hidden)):
            yield name, one.reported(56).quantile(LEVELS), (case.reported[0, 56],)
    if case.role in ("tracker usual", "tracker project"):
        for horizon in (days for days in learn_closings.HORIZONS if (0, days) in case.reported):
            name = f"reported, {'release' if case.known.release else 'project'}"
            yield name, outlook.reported(horizon).quantile(LEVELS), (case.reported[0, horizon],)
        for one in (one for one in learn_closings.questions_of(case) if one.horizon > 7):
            facts = one.outcome, one.now, one.scale
            yield one.name, outlook.open(one.horizon, one.severities).quantile(LEVELS), facts
            yield f"{one.name}: no change", no_change(one.now, one.scale), facts


def print_scores(given: Sequence[tuple[str, np.ndarray, tuple]]) -> None:
    groups = defaultdict(list)
    for name, quantiles, facts in given:
        groups[name].append((quantiles, *facts))
    rows = []
    for name, group in sorted(groups.items()):
        columns = [np.array(column) for column in zip(*group, strict=True)]
        one = (score if len(columns) == 2 else score_backlog)(*columns)
        rows.append((name, one.forecasts, one.score, one.inside_90, one.above_95))
    print_table(["each project left out", "forecasts", "score", "inside 90%", "above it"], rows)


def fold_of(group: str, cases: Fitted) -> int | None:
    """Projects of one family share a fold, since they share their habits. Simulations are never left out."""

    def family(name: str) -> str:
        return name.split("-")[0] if name.startswith(("eclipse-", "jira-", "bitbucket-")) else name

    families = sorted({family(case.group) for case, _ in cases if case.role != "simulated"})
    return families.index(family(group)) % FOLDS if family(group) in families else None


def cross_validate(cases: Fitted, start: Constants) -> list[Constants]:
    folds = {group: fold_of(group, cases) for group in {case.group for case, _ in cases}}
    given, learnt = [], []
    for fold in range(FOLDS):
        learnt.append(learn([pair for pair in cases if folds[pair[0].group] != fold], start))
        given += [one for pair in cases if folds[pair[0].group] == fold for one in answers(*pair)]
    print_scores(given)
    return learnt


if __name__ == "__main__":
    real = [path for name in ("trackers", "apache") for path in sorted(data_folder().glob(f"{name}/*.csv"))]
    parts = run_jobs([partial(fitted, source) for source in (*real, "world", *KINDS)], "Fitting")
    everything = [restored(*one) for part in parts for one in part]
    best = learn(everything)
    Path(constants.__file__).with_name("constants.json").write_text(json.dumps(best, indent=2) + "\n")
    by_fold, waits = cross_validate(everything, best), defaultdict(list)
    for path in real:
        if (fold := fold_of(path.stem, everything)) is not None:
            use(by_fold[fold])
            waits[path.parent.name] += waits_in(path, APACHE_END if path.parent.name == "apache" else None)
    print_waits(waits)
