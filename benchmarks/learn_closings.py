"""Learns the constants of closings, by the score of the open counts that follow. learn_outlook.py runs it.

Whole bugs have no slope to follow, so the chance in their number is taken to be normal here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from cases import Case
from learning import Constants, Terms, minimise
from scipy import special, stats

from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.replay.backtest import backlog_scale
from bugcast.issues.stream import Failures
from bugcast.stats.forecast.closings import USUAL_HAZARD, log_pace, time_in_bands

TERMS: Terms = {
    "hazard": {
        "hazard": "one project lately own own_lately severity own_severity severity_lately bug_age release"
        " release_bug_age piling_up fading"
    },
    "pace": {
        "spread": "one unevenness closings turnaround dispersion release",
        "skew": "one",
        "tail": "one",
        "new": "one release fading",
        "new_luck": "one",
        "busyness": "one",
        "gross": "rejected",
    },
}
_STARTS = {"spread": -1, "tail": -3, "new_luck": 0.5}
SERIOUS = frozenset({"blocker", "critical", "urgent", "immediate", "p0"})
HORIZONS = (28, 84)
_AGES = np.expm1(np.arange(0, 18) / 2)
_LAGS = np.array([0, 0.01, 0.04, 0.1, 0.2, 0.35, 0.55, 0.8, 1])
_LUCKS = np.linspace(-3, 3, 9)
_DRAWS = 128


@dataclass(frozen=True)
class Question:
    case: Case
    severities: frozenset[str] | None
    horizon: int
    now: int
    outcome: int
    scale: float

    @property
    def name(self) -> str:
        kind = "release" if self.case.known.release else "project"
        return f"{'serious' if self.severities else 'open'}, {kind}"


def questions_of(case: Case) -> Iterator[Question]:
    if case.whole is None or case.role == "simulated":
        return
    known, day = case.known, (case.known.as_of - case.whole.data.origin).total_seconds() / 86_400
    serious = SERIOUS.intersection(known.severities)
    for severities in [None, *[serious] * (len(_only(known.reports, serious).arrivals) >= 10)]:
        reports = _only(case.whole.reports, severities)
        for horizon in (days for days in (7, *HORIZONS) if day + days <= case.whole.data.end):
            now, outcome = reports.open_at([day, day + horizon])
            yield Question(case, severities, horizon, now, outcome, backlog_scale(reports, day, horizon))


def _only(reports: Failures, severities: frozenset[str] | None) -> Failures:
    chosen = [severities is None or name.lower() in severities for name in reports.severities]
    return Failures(reports.arrivals[chosen], reports.closings[chosen], (), ())


def learn(asked: Sequence[tuple[Question, Outlook]], start: Constants | None = None) -> Constants:
    pools = [
        (row, pool) for row, (one, outlook) in enumerate(asked) for pool in outlook.mix.pools(one.severities)
    ]
    rows = torch.tensor([row for row, _ in pools])
    signs = [asked[row][1].open_bugs.signs(pool) for row, pool in pools]
    firsts = np.unique(rows, return_index=True)[1]
    counts, faced, lags, lagged, shares = (
        torch.tensor(np.array(column))
        for column in zip(*(_pool(*asked[row], pool) for row, pool in pools), strict=True)
    )
    points = stats.qmc.Sobol(4, seed=1).random(_DRAWS)
    totals = torch.tensor(np.array([_totals(one, outlook, points[:, 0]) for one, outlook in asked]))
    busy, luck, chance, mixing = torch.tensor(special.ndtri(points)).T
    now, outcome, scale = torch.tensor([(one.now, one.outcome, one.scale) for one, _ in asked]).T[:, :, None]
    levels, lucks = (torch.arange(_DRAWS) + 0.5) / _DRAWS, torch.tensor(_LUCKS)
    # The tails count for more than their width, as they do in a 90% interval.
    emphasis = (levels * (1 - levels)) ** -0.7

    def by_question(values: torch.Tensor) -> torch.Tensor:
        return torch.zeros(len(asked), values.shape[1], dtype=values.dtype).index_add(0, rows, values)

    def loss(found: dict[str, dict[str, torch.Tensor]]) -> torch.Tensor:
        hazard = torch.tensor(USUAL_HAZARD) * found["hazard"]["hazard"].exp()
        pace = {name: value[:, None] for name, value in found["pace"].items()}
        of_old = log_pace(pace, lucks, torch).clamp(-8, 8)
        of_new = pace["new"] + pace["new_luck"] * of_old
        left, kept = (
            (-paces.exp()[:, :, None] * (times @ hazard[:, :, None]).mT).exp()
            for paces, times in ((of_old, faced), (of_new, lagged))
        )
        old, doubt = (by_question((part * counts[:, None]).sum(dim=2)) for part in (left, left * (1 - left)))
        new = by_question((kept * lags[:, None]).sum(dim=2) * shares[:, :1] * pace["gross"].exp())
        tie = pace["busyness"][firsts].tanh()
        place = ((tie * busy + (1 - tie**2).sqrt() * luck).clamp(-2.999, 2.999) + 3) / (_LUCKS[1] - _LUCKS[0])
        old, doubt, new = (
            torch.lerp(part.gather(1, place.long()), part.gather(1, place.long() + 1), place.frac())
            for part in (old, doubt, new)
        )
        new = new * totals * (shares[firsts, 1:] * mixing).exp()
        drawn = (old + new + (doubt + new + 0.05).sqrt() * chance).clamp(min=0).sort(dim=1).values
        error = torch.asinh((outcome - now) / scale) - torch.asinh((drawn - now) / scale)
        return (emphasis * torch.maximum(levels * error, (levels - 1) * error)).mean(dim=1).sum()

    return minimise(loss, TERMS, signs, start, _STARTS, stiffness=2)


def _pool(question: Question, outlook: Outlook, pool: frozenset[str]) -> tuple[np.ndarray, ...]:
    """Its open bugs by age, and the time they face in each band; the same for arrivals; and its share."""
    horizon = question.horizon
    counts = np.bincount(
        np.round(2 * np.log1p(outlook.open_bugs.ages(pool))).astype(int), minlength=len(_AGES)
    )
    course = np.median(outlook.futures.totals_at(horizon * (1 - _LAGS)), axis=0)
    asked_for = outlook.mix.shares([name for one in outlook.mix.pools(question.severities) for name in one])
    return (
        counts[: len(_AGES)].astype(float),
        time_in_bands(_AGES + horizon) - time_in_bands(_AGES),
        -np.diff(course) / course[0],
        time_in_bands(horizon * (_LAGS[1:] + _LAGS[:-1]) / 2),
        np.array([outlook.mix.shares(pool).mean(), asked_for.std() / asked_for.mean()]),
    )


def _totals(question: Question, outlook: Outlook, levels: np.ndarray) -> np.ndarray:
    return np.quantile(outlook.futures.totals_at(np.array([float(question.horizon)])), levels)
