"""The outlook and the verdict on Musa's data, and on fresh seeds of the simulations."""

from common import data_folder, print_table

# isort: split
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
from cases import KINDS, musa, simulated, simulated_times, true_goel_okumoto
from scipy import stats

import bugcast
from bugcast.analysis.outlook.outlook import look_ahead
from bugcast.analysis.policy import Policy
from bugcast.analysis.verdict.judge import judge
from bugcast.issues.stream import Stream
from bugcast.registry import installed
from bugcast.stats.forecast.scoring import LEVELS, score, textbook
from bugcast.workers.parallel import run_jobs

POLICY = Policy(horizon=14, max_failures=5, confidence=0.9)
RUNS = 30
FRESH_SEEDS = range(1000, 1060)


def forecasts(source: Path | str) -> list[tuple[str, np.ndarray, int]]:
    """For each: its group, the quantiles of bugcast, the textbook and Goel-Okumoto, and the outcome."""
    make = partial(simulated, source) if source in KINDS else true_goel_okumoto
    made = []
    for case in (
        musa(source) if isinstance(source, Path) else (one for seed in FRESH_SEEDS for one in make(seed))
    ):
        outlook = look_ahead(case.known, installed().select_models())
        fits = outlook.fits
        for (_, horizon), outcome in case.reported.items() if fits[0].usable else ():
            methods = outlook.reported(horizon), textbook(fits, horizon), textbook(fits[:1], horizon)
            made.append((case.group, np.array([method.quantile(LEVELS) for method in methods]), outcome))
    return made


def calibration() -> None:
    sources = [*sorted((data_folder() / "musa").glob("*.csv")), *KINDS, "500 faults"]
    groups = defaultdict(list)
    for part in run_jobs([partial(forecasts, source) for source in sources], "Forecasting"):
        for group, *pair in part:
            groups[group].append(pair)
    rows = []
    for group, pairs in groups.items():
        quantiles, outcomes = map(np.array, zip(*pairs, strict=True))
        ours, book, plain = (score(quantiles[:, at], outcomes) for at in range(3))
        shares = (f"{share:.0%}" for share in (ours.inside_90, ours.above_95, book.inside_90))
        rows.append((group, ours.forecasts, *shares, ours.score, book.score, plain.score))
    print_table(
        ["streams", "forecasts", "inside 90%", "above it", "textbook inside", "score", "textbook", "GO"], rows
    )


def first_call(kind: str, seed: int) -> tuple[bool, float, bool | None] | None:
    """Asks weekly until the release is ready: whether it then broke its budget, how many days earlier it
    could have shipped, and whether the ready date that was given on day 63 held."""
    times = simulated_times(kind, 300, np.random.default_rng([seed, 77]))
    models, promised = installed().select_models(), None
    earlier = {}
    for day in range(21, 187, 7):
        outlook = look_ahead(Stream(bugcast.FailureTimes(times[times < day], day)), models, earlier)
        earlier, readiness = {fit.model.id: fit.estimate for fit in outlook.fits}, judge(outlook, POLICY)
        if day == 63:
            promised = list(day + readiness.days_to_ready([0.05, 0.5, 0.95]))
        if readiness.verdict == "ready":
            starts = np.arange(0, 187)
            coming = np.searchsorted(times, starts + POLICY.horizon) - np.searchsorted(times, starts)
            # In hindsight: the day from which the smoothed rate kept the budget with the same confidence.
            smoothed = np.convolve(np.pad(coming, 14, mode="edge"), np.ones(29) / 29, "valid")
            unsafe = np.flatnonzero(
                stats.poisson.cdf(POLICY.max_failures, smoothed[: day + 1]) < POLICY.confidence
            )
            held = promised and bool(promised[0] - 7 <= day <= promised[2] + 7)
            return coming[day] > POLICY.max_failures, day - unsafe.max(initial=0), held
    return None


def verdicts() -> None:
    rows = []
    for kind in ("goel-okumoto", "s-shaped", "long-tailed", "dependent", "imperfect", "wandering"):
        calls = [
            call for call in run_jobs([partial(first_call, kind, seed) for seed in range(RUNS)], kind) if call
        ]
        broke, late, held = zip(*calls, strict=True) if calls else ((), (0,), ())
        dates = [one for one in held if one is not None]
        rows.append(
            (
                kind,
                f"{len(calls)} of {RUNS}",
                sum(broke),
                float(np.median(late)),
                f"{sum(dates)} of {len(dates)}",
            )
        )
    print_table(
        ["streams", "called ready", "broke the budget", "median days late", "date interval held"], rows
    )


if __name__ == "__main__":
    calibration()
    verdicts()
