"""Finding the weights of signs, and which signs earn theirs, for the two halves of learn_outlook.py."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from scipy import optimize

Constants = dict[str, dict[str, dict[str, float]]]
"""For each group of constants and each quantity in it, the weight of each sign."""
Found = dict[str, dict[str, torch.Tensor]]
"""The same, with each quantity's value for each example."""
Place = tuple[str, str, str]


@dataclass(frozen=True)
class Problem:
    loss: Callable[[Found], torch.Tensor]
    signs: Sequence[Mapping[str, float | np.ndarray]]
    """For each example. A sign may be an array, such as one value for each band of age."""
    teams: Sequence[str]
    stiffness: float
    """It pulls all but the intercepts toward 0."""


def places_of(constants: Constants) -> list[Place]:
    return [
        (group, name, sign)
        for group in constants
        for name in constants[group]
        for sign in constants[group][name]
    ]


def minimise(problem: Problem, start: Constants, steps: int = 150) -> Constants:
    """Moves the weights that `start` has."""
    places, designs = places_of(start), _designs(problem, start)
    first = torch.tensor([start[group][name][sign] for group, name, sign in places], dtype=torch.float64)
    pull = torch.tensor([problem.stiffness * (0.01 if sign == "one" else 1) for _, _, sign in places])
    # The search runs on whitened signs, since many are closely related and it would crawl otherwise.
    unwhiten = torch.block_diag(*map(_unwhitening, designs.values()))

    def value_and_slope(point: np.ndarray) -> tuple[float, np.ndarray]:
        moved = torch.tensor(point, requires_grad=True)
        weights = first + unwhiten @ moved
        value = problem.loss(_found(designs, weights)) + (pull * weights**2).sum()
        value.backward()
        return value.item(), moved.grad.numpy()

    options = {"maxiter": steps, "maxcor": 40, "ftol": 1e-8}
    best = optimize.minimize(
        value_and_slope, np.zeros(len(places)), jac=True, method="L-BFGS-B", options=options
    )
    return _constants(start, dict(zip(places, first.numpy() + unwhiten.numpy() @ best.x, strict=True)))


def pruned(problem: Problem, constants: Constants, count: int, kept: Sequence[Place]) -> Constants:
    """Drops the weight that is worth least to a team that was left out, until `count` are left.

    Its worth is the loss that it saves, less what it owes to the teams' own peculiarities. Both are
    estimated from the slopes of each example's loss, as in Takeuchi's criterion.
    """
    places, designs = places_of(constants), _designs(problem, constants)
    weights = np.array([constants[group][name][sign] for group, name, sign in places])
    found = _found(designs, torch.tensor(weights, requires_grad=True))
    values = [found[group][name] for group, name in designs]
    slopes = torch.autograd.grad(problem.loss(found), values, materialize_grads=True)
    by_example = np.hstack(
        [
            np.einsum(
                "eb,ebs->es", slope.reshape(len(slope), -1), design.reshape(len(slope), -1, design.shape[-1])
            )
            for slope, design in zip(slopes, designs.values(), strict=True)
            if design.shape[-1]
        ]
    )
    teams = np.array(problem.teams)
    by_team = np.array([by_example[teams == team].sum(axis=0) for team in set(problem.teams)])
    left = list(range(len(places)))
    while len(left) > count:
        inverse = np.linalg.inv(
            by_example[:, left].T @ by_example[:, left] + problem.stiffness * np.eye(len(left))
        )
        peculiar = ((by_team[:, left] @ inverse) ** 2).sum(axis=0)
        worth = (weights[left] ** 2 / 2 - peculiar) / inverse.diagonal()
        least = min(range(len(left)), key=lambda at: (places[left[at]] in kept, worth[at]))
        weights[left] -= inverse[least] * weights[left[least]] / inverse[least, least]
        del left[least]
    return _constants(constants, {places[at]: weights[at] for at in left})


def _constants(form: Constants, weights: Mapping[Place, float]) -> Constants:
    constants: Constants = {group: {name: {} for name in form[group]} for group in form}
    for (group, name, sign), value in weights.items():
        constants[group][name][sign] = round(float(value), 3)
    return constants


def _found(designs: Mapping[tuple[str, str], torch.Tensor], weights: torch.Tensor) -> Found:
    found: Found = {group: {} for group, _ in designs}
    parts = weights.split([design.shape[-1] for design in designs.values()])
    for ((group, name), design), part in zip(designs.items(), parts, strict=True):
        found[group][name] = design @ part
    return found


def _designs(problem: Problem, constants: Constants) -> dict[tuple[str, str], torch.Tensor]:
    return {
        (group, name): _design(problem.signs, list(terms))
        for group in constants
        for name, terms in constants[group].items()
    }


def _design(signs: Sequence[Mapping[str, float | np.ndarray]], names: Sequence[str]) -> torch.Tensor:
    """The last axis has the signs. A sign may be an array, such as one value for each band of age."""
    columns = [np.array([one.get(name, 0) for one in signs], dtype=float).T for name in names]
    stacked = (
        np.stack([column.T for column in np.broadcast_arrays(*columns)], axis=-1)
        if names
        else np.zeros((len(signs), 0))
    )
    return torch.tensor(stacked)


def _unwhitening(design: torch.Tensor) -> torch.Tensor:
    flat = design.flatten(end_dim=-2)
    spread = flat.T @ flat / len(flat) + 1e-3 * torch.eye(flat.shape[1])
    return torch.linalg.inv(torch.linalg.cholesky(spread)).T / 10
