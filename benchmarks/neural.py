"""Kim 2023's protocol on the published and the grouped Musa sets, and whether networks improve the forecast.

Needs the extra `neural`.
"""

from common import data_folder, print_table

# isort: split
import time
from functools import partial
from pathlib import Path

import numpy as np
from cases import Case, apache
from scipy.stats import rankdata

import bugcast
from bugcast.analysis.outlook.outlook import Outlook, fit_each
from bugcast.registry import installed
from bugcast.stats.criteria import error_criteria
from bugcast.stats.data import first_share
from bugcast.stats.forecast.ensemble import weigh
from bugcast.stats.forecast.scoring import LEVELS, score
from bugcast.workers.parallel import run_jobs

NHPPS = (
    "GO",
    "IS",
    "ZFR",
    "YID1",
    "YID2",
    "PZ",
    "PNZ",
    "TP",
    "RMD",
    "Vtub",
    "TC",
    "3P",
    "DPF1",
    "DPF2",
    "UDPF",
)
NETWORKS = tuple(f"neural-{name}" for name in ("dnn", "rnn", "lstm", "gru", "srgm"))
CRITERIA = ("mse", "mae", "prr", "pp", "r2", "rmspe", "meop", "ts", "pc")
SEEDS = range(5)


def trial(data: bugcast.FailureCounts, model: str, **given: int) -> list[float]:
    """The criteria on the first 90%, preSSE one step and many steps ahead, and seconds of training."""
    began = time.process_time()
    fit = bugcast.fit(data, model, "lse", train=0.9, given=given)
    seconds, (ends, totals), known = time.process_time() - began, data.cumulative(), len(fit.data.counts)
    criteria = error_criteria(fit.mean(ends[:known]), totals[:known], 0)
    one_step = 0.0
    for at in range(known, len(ends)):
        # The estimate stands, but the curve sees every count so far.
        informed = bugcast.Fit(fit.model, data.until(ends[at - 1]), fit.estimate)
        one_step += (np.diff(informed.mean(ends[at - 1 : at + 1]))[0] - data.counts[at]) ** 2
    return [
        *(criteria.get(name, np.nan) for name in CRITERIA),
        one_step,
        fit.criteria.get("presse", np.inf),
        seconds,
    ]


def naive(data: bugcast.FailureCounts) -> list[float]:
    """The mean count of the latest tenth goes on."""
    known = len(first_share(data, 0.9).counts)
    later, window = data.counts[known:], len(data.counts) - known
    stepwise = [data.counts[at - window : at].mean() for at in range(known, len(data.counts))]
    return [
        *[np.nan] * len(CRITERIA),
        np.sum((later - stepwise) ** 2),
        np.sum(np.cumsum(later - stepwise[0]) ** 2),
        0,
    ]


def on_one_set(path: Path) -> np.ndarray:
    data = bugcast.read(path)
    bugcast.fit(bugcast.FailureCounts([3, 2, 2, 1]), NETWORKS[0])  # Imports are not timed.
    networks = [np.median([trial(data, model, seed=seed) for seed in SEEDS], axis=0) for model in NETWORKS]
    return np.array([*networks, *(trial(data, model) for model in NHPPS), naive(data)])


def protocol() -> None:
    paths = sorted([*data_folder().glob("published/*.csv"), *data_folder().glob("musa/*g.csv")])
    results = np.array(run_jobs([partial(on_one_set, path) for path in paths], "Training"))
    ranks = rankdata(results[..., -3:-1], axis=1).mean(axis=0)
    rows = [
        (name, *np.median(results[:, at, :-1], axis=0), *ranks[at], results[:, at, -1].mean())
        for at, name in enumerate((*NETWORKS, *NHPPS, "naive"))
    ]
    print(f"Medians over {len(paths)} data sets, of the median over {len(SEEDS)} seeds.\n")
    print_table(
        [
            "model",
            *CRITERIA,
            "preSSE, one step",
            "preSSE, many",
            "rank, one step",
            "rank, many",
            "training, s",
        ],
        rows,
    )


def forecasts(case: Case) -> list[np.ndarray]:
    data = case.known.data
    usual = [bugcast.fit(data, model) for model in installed().select_models()]
    networks = [bugcast.fit(data, model) for model in NETWORKS]
    outlooks = [
        Outlook(case.known, (), weigh(data, fits), case.known, fit_each)
        for fits in (usual, usual + networks, networks)
    ]
    return [outlook.reported(56).quantile(LEVELS) for outlook in outlooks]


def in_the_forecast() -> None:
    paths = sorted(data_folder().glob("apache/*.csv"))
    cases = [case for path in paths for case in apache(path) if case.role == "Apache usual"][::6]
    quantiles = np.array(run_jobs([partial(forecasts, case) for case in cases], "Forecasting"))
    scores = [score(quantiles[:, at], np.array([case.reported[0, 56] for case in cases])) for at in range(3)]
    names = ("the automatic models", "with the networks", "the networks alone")
    print_table(
        ["forecast from", "forecasts", "score"],
        [(n, s.forecasts, f"{s.score:.4f}") for n, s in zip(names, scores, strict=True)],
    )


if __name__ == "__main__":
    protocol()
    in_the_forecast()
