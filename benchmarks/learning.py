"""Finding the coefficients of weighted sums of signs, for the two halves of learn_outlook.py."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import torch
from scipy import optimize

Terms = Mapping[str, Mapping[str, str]]
"""For each group of constants and each quantity in it, the names of its signs."""
Constants = dict[str, dict[str, dict[str, float]]]


def minimise(
    loss: Callable[[dict[str, dict[str, torch.Tensor]]], torch.Tensor],
    terms: Terms,
    signs: Sequence[Mapping[str, float | np.ndarray]],
    start: Constants | None,
    intercepts: Mapping[str, float],
    stiffness: float,
) -> Constants:
    """`loss` is given each quantity for each example. `stiffness` pulls all but the intercepts toward 0."""
    quantities = [(group, name, text.split()) for group in terms for name, text in terms[group].items()]
    designs = [_design(signs, names) for _, _, names in quantities]
    places = [(group, name, sign) for group, name, names in quantities for sign in names]
    first = [
        start[group][name].get(sign, 0) if start else intercepts.get(name, 0) * (sign == "one")
        for group, name, sign in places
    ]
    pull = torch.tensor([stiffness * (0.01 if sign == "one" else 1) for _, _, sign in places])
    # The search runs on whitened signs, since many are closely related and it would crawl otherwise.
    unwhiten = torch.block_diag(*(_unwhitening(design) for design in designs))

    def value_and_slope(point: np.ndarray) -> tuple[float, np.ndarray]:
        moved = torch.tensor(point, requires_grad=True)
        coefficients = torch.tensor(first, dtype=torch.float64) + unwhiten @ moved
        found: dict[str, dict[str, torch.Tensor]] = {group: {} for group in terms}
        parts = coefficients.split([len(names) for _, _, names in quantities])
        for (group, name, _), design, part in zip(quantities, designs, parts, strict=True):
            found[group][name] = design @ part
        value = loss(found) + (pull * coefficients**2).sum()
        value.backward()
        return value.item(), moved.grad.numpy()

    steps = {"maxiter": 60 if start else 250, "maxcor": 40, "ftol": 1e-11}
    best = optimize.minimize(
        value_and_slope, np.zeros(len(places)), jac=True, method="L-BFGS-B", options=steps
    )
    constants: Constants = {group: {name: {} for name in terms[group]} for group in terms}
    for (group, name, sign), value in zip(places, first + unwhiten.numpy() @ best.x, strict=True):
        constants[group][name][sign] = round(float(value), 3)
    return constants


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
