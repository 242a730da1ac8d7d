"""Learns the forecast's constants by maximum likelihood, and scores them cross-validated by project.

It rewrites agent/bugcast/stats/forecast/constants.json. Musa's data is left out, to check on.
"""

from common import data_folder, print_table

# isort: split
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from forecast_cases import KINDS, Case, apache, simulated
from scipy import optimize, special

import bugcast
from bugcast.issues.stream import stream_of
from bugcast.registry import installed
from bugcast.stats.forecast import predict
from bugcast.stats.forecast.ensemble import weigh
from bugcast.stats.forecast.features import AMONG, features
from bugcast.stats.forecast.scoring import LEVELS, score
from bugcast.workers.parallel import run_jobs


def among(*names: str) -> tuple[str, ...]:
    return tuple(f"{AMONG}{name}" for name in names)


OWN = ("one", "fast", "slow", "slowest", "curve", "rise", "silence", "since_half", "age")
PROJECT = ("reach", "newer", "later", "higher", "lower", "turnover", "project_burst", "share")
TERMS = {
    "trust": (
        "one",
        "dispersion",
        "size",
        "disagreement",
        "rise",
        "age",
        "surprise",
        *among("one", "size", "rise"),
    ),
    "curve_size": ("one", "curve", "slow", "dispersion", "age", "disagreement", "rise"),
    "recent_mean": (*OWN, *among(*OWN, *PROJECT)),
    "recent_size": (
        "one",
        "fast",
        "dispersion",
        "age",
        "rise",
        "size",
        "silence",
        *among("one", "fast", "later", "reach", "size"),
    ),
}
WEIGHTS = {"usual": 1, "young": 0.3, "old": 0.3, "project": 0.3, "simulated": 0.5}
OTHER_HORIZONS, ALONE, MADE_UP = 0.2, 0.1, 0.2
"""Factors for a real case at 2 or 20 weeks or with its project hidden, and for a simulated one with a
project.
"""
NARROWING = 0.2
"""Chosen, not learnt. Releases' counts are small, and without it their 90% intervals hold nearly 96%."""


@dataclass(frozen=True)
class Example:
    group: str
    role: str
    signs: dict[str, float]
    outcome: int
    weight: float


def examples_of(case: Case, fits: Sequence[bugcast.Fit]) -> Iterator[Example]:
    ensemble = weigh(case.data, fits)
    for horizon, outcome in case.outcomes.items():
        signs, role, weight = (
            features(ensemble, horizon, stream_of(case.data).siblings),
            case.role,
            WEIGHTS[case.role],
        )
        if role != "simulated" and horizon != 56:
            role, weight = f"{horizon // 7} weeks", weight * OTHER_HORIZONS
        weight *= 2 if case.group == "growing" else 1  # Too low a forecast is the costlier mistake.
        is_among = f"{AMONG}one" in signs
        yield Example(
            case.group, role, signs, outcome, weight * (MADE_UP if is_among and role == "simulated" else 1)
        )
        if case.role != "simulated" and is_among:
            alone = {name: value for name, value in signs.items() if not name.startswith(AMONG)}
            yield Example(case.group, f"{role}, alone", alone, outcome, weight * ALONE)


def gather(source: Path | str) -> list[Example]:
    cases = (
        apache(source)
        if isinstance(source, Path)
        else (c for seed in range(220) for c in simulated(source, seed))
    )
    models = installed().select_models()
    return [
        one
        for case in cases
        for one in examples_of(case, [bugcast.fit(case.data, model) for model in models])
    ]


def negative_binomial(y: np.ndarray, log_mean: np.ndarray, log_size: np.ndarray) -> tuple[np.ndarray, ...]:
    """The log-likelihood without its constant, and its slopes in the two logs."""
    mean, size = np.exp(log_mean), np.exp(log_size.clip(-3, 12))
    kept = -np.log1p(mean / size)
    value = (
        special.gammaln(y + size) - special.gammaln(size) + size * kept + y * (log_mean - np.log(size + mean))
    )
    by_size = size * (special.digamma(y + size) - special.digamma(size) + kept + (mean - y) / (size + mean))
    return value, size * (y - mean) / (size + mean), by_size


def learn(examples: Sequence[Example]) -> predict.Constants:
    designs = [
        np.array([[one.signs.get(term, 0) for term in terms] for one in examples]) for terms in TERMS.values()
    ]
    y, weights, curve = np.array([(one.outcome, one.weight, one.signs["curve_count"]) for one in examples]).T
    cuts = np.cumsum([len(terms) for terms in TERMS.values()])

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        trust, curve_size, mean, size = (
            x @ b for x, b in zip(designs, np.split(point, cuts[:-1]), strict=True)
        )
        first, second = (
            negative_binomial(y, np.log(curve), curve_size),
            negative_binomial(y, mean.clip(-30, 30), size),
        )
        parts = first[0] + special.log_expit(trust), second[0] + special.log_expit(-trust)
        total = np.logaddexp(*parts)
        owed = np.exp(parts[0] - total)
        slopes = owed - special.expit(trust), owed * first[2], (1 - owed) * second[1], (1 - owed) * second[2]
        gradient = np.concatenate([(weights * slope) @ x for slope, x in zip(slopes, designs, strict=True)])
        return point @ point / 2 - weights @ total, point - gradient

    start = [
        {"curve_size": 3, "recent_size": 1}.get(name, 0) * (term == "one")
        + (name == "recent_mean" and term == "slow")
        for name in TERMS
        for term in TERMS[name]
    ]
    found = np.split(optimize.minimize(loss, start, jac=True, method="BFGS").x.round(3), cuts[:-1])
    constants = {
        name: dict(zip(TERMS[name], part.tolist(), strict=True))
        for name, part in zip(TERMS, found, strict=True)
    }
    constants["recent_size"][f"{AMONG}one"] = round(constants["recent_size"][f"{AMONG}one"] + NARROWING, 3)
    return constants


def cross_validate(examples: Sequence[Example]) -> None:
    scored: dict[str, list[tuple[np.ndarray, int]]] = {}
    for project in sorted({one.group for one in examples} - set(KINDS)):
        constants = learn([one for one in examples if one.group != project])
        for one in (one for one in examples if one.group == project):
            scored.setdefault(one.role, []).append(
                (predict.mixture(one.signs, constants).quantile(LEVELS), one.outcome)
            )
    scores = {role: score(*map(np.array, zip(*pairs, strict=True))) for role, pairs in sorted(scored.items())}
    rows = [(role, one.forecasts, one.score, one.inside_90, one.above_95) for role, one in scores.items()]
    print_table(["cases, each project left out", "forecasts", "score", "inside 90%", "above it"], rows)


if __name__ == "__main__":
    sources = [*sorted((data_folder() / "apache").glob("*.csv")), *KINDS]
    everything = [
        one for part in run_jobs([partial(gather, source) for source in sources], "Fitting") for one in part
    ]
    Path(predict.__file__).with_name("constants.json").write_text(
        json.dumps(learn(everything), indent=2) + "\n"
    )
    cross_validate(everything)
