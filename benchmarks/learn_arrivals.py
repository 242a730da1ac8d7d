"""Learns the constants of arrivals by maximum likelihood. learn_outlook.py runs it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from cases import Case
from learning import Problem
from teams import team_of

from bugcast.analysis.outlook.outlook import Outlook
from bugcast.stats.forecast.arrivals import TILT_SHARES, TILTS, Evidence, evidence_of, log_rates

_STEPS = np.array([0, 0.08, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 6, 7.5, 11, 13])
"""Coarser than the outlook's own, which would make learning slow and no better."""
_ROLES = {"usual": 1, "young": 0.3, "old": 0.3, "project": 1, "simulated": 0.7, "only": 0.4}
_HIDDEN, _LONG, _SHORT = 0.15, 0.15, 0.4
"""Factors for a release whose siblings are hidden, and for windows after twelve weeks or of under eight."""


@dataclass(frozen=True)
class Example:
    case: Case
    evidence: Evidence
    weight: float


def examples_of(case: Case, outlook: Outlook) -> list[Example]:
    stream, weight = outlook.stream, _ROLES[case.role.split()[-1]]
    # Too low a forecast is the costlier mistake, and a world is the only simulation of a whole tracker.
    weight *= {"growing": 2, "world": 4}.get(case.group, 1)
    weight *= {"Apache project": 0.4, "Apache usual": 1.5}.get(case.role, 1)
    made = [
        Example(
            case, evidence_of(outlook.ensemble, stream.is_release, stream.project.siblings, _STEPS), weight
        )
    ]
    if stream.project.siblings and case.role != "simulated":
        hidden = replace(case, role=f"{case.role}, siblings hidden")
        made.append(Example(hidden, evidence_of(outlook.ensemble, True, None, _STEPS), weight * _HIDDEN))
    return made


def problem_of(examples: Sequence[Example]) -> Problem:
    def column(name: str) -> torch.Tensor:
        return torch.tensor(np.array([getattr(one.evidence, name) for one in examples]))

    rows, overlaps, outcomes, weights = map(
        torch.tensor, map(np.array, zip(*_observations(examples), strict=True))
    )
    curves, is_release = [column(name) for name in ("curve", "disagreement", "reach")], column("is_release")
    fast = torch.tensor([[one.evidence.signs["fast"]] for one in examples], dtype=torch.float64)
    middles, tilts = torch.tensor((_STEPS[1:] + _STEPS[:-1]) / 2), torch.tensor(TILTS[::2])[:, None]
    outcomes = outcomes[:, None].double()

    def loss(found: dict[str, dict[str, torch.Tensor]]) -> torch.Tensor:
        own = {
            name: torch.where(is_release, value, found["project"][name])
            for name, value in found["release"].items()
        }
        values = {name: value[:, None] for name, value in (found["curves"] | own).items()}
        parts = []
        for (centre, spread), size, trust in zip(
            log_rates(values, fast, *curves, middles, torch),
            (values["curve_size"], values["size"]),
            (values["trust"], -values["trust"]),
            strict=True,
        ):
            rates = (centre[:, None] + tilts * spread[:, None]).clamp(max=40).exp()
            means = torch.bmm(rates[rows], overlaps[:, :, None])[:, :, 0] + 1e-9
            size = size.clamp(-3, 12).exp()[rows]
            fixed = torch.lgamma(outcomes + size) - torch.lgamma(size) + size * size.log()
            likelihood = fixed + outcomes * means.log() - (outcomes + size) * (size + means).log()
            parts.append(
                likelihood
                + torch.nn.functional.logsigmoid(trust)[rows]
                + torch.tensor(np.log(TILT_SHARES[::2]))
            )
        return -(weights @ torch.cat(parts, dim=1).logsumexp(dim=1))

    teams = [team_of(one.case.group) for one in examples]
    return Problem(loss, [one.evidence.signs for one in examples], teams, stiffness=6)


def _observations(examples: Sequence[Example]):
    """For each window: its example, its overlap with each step, its failures and its weight."""
    for row, one in enumerate(examples):
        for (start, stop), count in one.case.reported.items():
            overlap = np.diff(_STEPS.clip(start / one.evidence.span, stop / one.evidence.span))
            factor = 1 if one.case.role == "simulated" else _LONG if start else _SHORT if stop < 56 else 0.8
            if stop <= _STEPS[-1] * one.evidence.span:
                yield row, overlap, count, one.weight * factor
