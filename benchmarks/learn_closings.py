"""Learns the constants of closings, by the score of the open counts that follow. learn_outlook.py runs it.

Whole bugs have no slope to follow, so the chance in their number is taken to be normal here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from cases import Case
from learning import Problem
from scipy import special, stats
from teams import team_of

from bugcast.analysis.outlook.outlook import Outlook
from bugcast.analysis.replay.backtest import backlog_scale
from bugcast.issues.stream import ALL, Subset
from bugcast.stats.forecast.closings import USUAL_HAZARD, log_pace, time_in_bands

SERIOUS = Subset.of(["blocker", "critical", "urgent", "immediate", "p0"])
HORIZONS = (28, 84)
_AGES = np.expm1(np.arange(0, 18) / 2)
_LAGS = np.array([0, 0.01, 0.04, 0.1, 0.2, 0.35, 0.55, 0.8, 1])
_LUCKS = np.linspace(-3, 3, 19)
_DRAWS = 128


@dataclass(frozen=True)
class Question:
    case: Case
    subset: Subset
    horizon: int
    now: int
    outcome: int
    scale: float

    @property
    def name(self) -> str:
        kind = "release" if self.case.known.release else "project"
        return f"{'open' if self.subset == ALL else 'serious'}, {kind}"


def questions_of(case: Case) -> Iterator[Question]:
    if case.whole is None:
        return
    known, day = case.known, (case.known.as_of - case.whole.data.origin).total_seconds() / 86_400
    for subset in [ALL, SERIOUS] if known.reports.are_in(SERIOUS).sum() >= 10 else [ALL]:
        reports = case.whole.reports.where(case.whole.reports.are_in(subset))
        used = Subset.of([one.severity for one in set(known.reports.gravities) if one in SERIOUS])
        for horizon in (days for days in (7, *HORIZONS) if day + days <= case.whole.data.end):
            now, outcome = reports.open_at([day, day + horizon])
            scale = backlog_scale(reports, day, horizon)
            yield Question(case, ALL if subset == ALL else used, horizon, now, outcome, scale)


def problem_of(asked: Sequence[tuple[Question, Outlook]]) -> Problem:
    counts, faced, lags, lagged, shares = (
        torch.tensor(np.array(column)) for column in zip(*(_bugs(*pair) for pair in asked), strict=True)
    )
    points = stats.qmc.Sobol(5, seed=1).random(_DRAWS)
    totals = torch.tensor(np.array([_totals(one, outlook, points[:, 0]) for one, outlook in asked]))
    busy, luck, chance, mixing, other_luck = torch.tensor(special.ndtri(points)).T
    now, outcome, scale = torch.tensor([(one.now, one.outcome, one.scale) for one, _ in asked]).T[:, :, None]
    levels, lucks = (torch.arange(_DRAWS) + 0.5) / _DRAWS, torch.tensor(_LUCKS)
    # The tails count for more than their width, as they do in a 90% interval.
    emphasis = (levels * (1 - levels)) ** -0.8
    weights = torch.tensor([_weight(one) for one, _ in asked], dtype=torch.float64)

    def loss(found: dict[str, dict[str, torch.Tensor]]) -> torch.Tensor:
        log_hazard = found["closings"]["hazard"]
        hazard = torch.tensor(USUAL_HAZARD) * log_hazard.reshape(len(asked), -1).exp()
        pace = {name: value[:, None] for name, value in found["closings"].items()}
        of_old = log_pace(pace, lucks, torch).clamp(-8, 8)
        of_new = pace["new"] + pace["new_luck"] * of_old
        left, kept = (
            (-paces.exp()[:, :, None] * (times @ hazard[:, :, None]).mT).exp()
            for paces, times in ((of_old, faced), (of_new, lagged))
        )
        old, doubt = ((part * counts[:, None]).sum(dim=2) for part in (left, left * (1 - left)))
        new = (kept * lags[:, None]).sum(dim=2) * shares[:, :1]
        tie = pace["busyness"].tanh()
        place = ((tie * busy + (1 - tie**2).sqrt() * luck).clamp(-2.999, 2.999) + 3) / (_LUCKS[1] - _LUCKS[0])
        old, doubt, new = (
            torch.lerp(part.gather(1, place.long()), part.gather(1, place.long() + 1), place.frac())
            for part in (old, doubt, new)
        )
        new = (
            new
            * totals
            * (pace["gross"] + shares[:, 1:] * mixing + pace["new_spread"].exp() * other_luck).exp()
        )
        drawn = (old + new + (doubt + new + 0.05).sqrt() * chance).clamp(min=0).sort(dim=1).values
        error = torch.asinh((outcome - now) / scale) - torch.asinh((drawn - now) / scale)
        return weights @ (emphasis * torch.maximum(levels * error, (levels - 1) * error)).mean(dim=1)

    signs = [outlook.open_bugs.signs(one.subset) for one, outlook in asked]
    return Problem(loss, signs, [team_of(one.case.group) for one, _ in asked], stiffness=2)


def _weight(question: Question) -> float:
    """Serious bugs decide a release, and few whole trackers have them. Other trackers lack some open bugs."""
    weight = 1 if question.case.role.startswith("tracker") else 0.4
    return weight * (1 if question.subset == ALL else 2) * (0.5 if question.horizon < min(HORIZONS) else 1)


def _bugs(question: Question, outlook: Outlook) -> tuple[np.ndarray, ...]:
    """The open bugs by age, and the time they face in each band; the same for arrivals; and their share."""
    horizon, ages = question.horizon, outlook.open_bugs.ages(question.subset)
    counts = np.bincount(
        np.round(2 * np.log1p(ages)).astype(int).clip(max=len(_AGES) - 1), minlength=len(_AGES)
    )
    course = np.median(outlook.futures.totals_at(horizon * (1 - _LAGS)), axis=0)
    shares = outlook.mix.shares(question.subset)
    return (
        counts.astype(float),
        time_in_bands(_AGES + horizon) - time_in_bands(_AGES),
        -np.diff(course) / course[0],
        time_in_bands(horizon * (_LAGS[1:] + _LAGS[:-1]) / 2),
        np.array([np.median(shares), shares.std() / shares.mean()]),
    )


def _totals(question: Question, outlook: Outlook, levels: np.ndarray) -> np.ndarray:
    return np.quantile(outlook.futures.totals_at(np.array([float(question.horizon)])), levels)
