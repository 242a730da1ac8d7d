"""The networks in PyTorch. They see cumulative failures as shares, and weights come and go as plain lists."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
import torch

from bugcast.plugin import Array

Weights = list[Any]
# The paper's 100 epochs at a rate of 1e-6 leave the weights where they began.
EPOCHS, REFIT_EPOCHS, RATE = 300, 80, 0.01
CANDIDATES_FOR_B = (0.4, 0.52, 0.76, 1.0, 1.5, 2.0)
_HIDDEN_LAYERS = 4
_WARM_UP_EPOCHS = 20
_GAIN, _LAST_GAIN = 3, 0.1
"""The spread of the first weights. The last layer's is small, so that the first curve is nearly flat."""
_CELLS = {"rnn": torch.nn.RNN, "lstm": torch.nn.LSTM, "gru": torch.nn.GRU}


def train(
    network: str, shares: Array, width: int, seed: int, earlier: tuple[Weights, float | None] | None
) -> tuple[Weights, float | None]:
    """The weights, and b for the network that has one."""
    target = _tensor(shares)
    with _quietly():
        if network in _CELLS:
            cell, head = _recurrent(network, width, earlier[0] if earlier else None, seed)
            steps = torch.diff(target, prepend=target[:1] * 0) * len(shares)

            def error() -> Any:
                misses = _next_steps(cell, head, _after_a_start(steps[:-1]))[0] - steps
                return misses.square().mean() + misses.cumsum(0).square().mean() / len(shares)

            weights = [*cell.parameters(), *head.parameters()]
            _descend(weights, error, earlier is not None)
            return [one.tolist() for one in weights], None

        # Every candidate for b is trained in one batch, and the least squares choose among them.
        choices: Sequence[float | None]
        if earlier:
            choices, weights = [earlier[1]], [_tensor([one]) for one in earlier[0]]
        else:
            choices = CANDIDATES_FOR_B if network == "srgm" else [None]
            weights = _first_weights(width, choices, seed)
        times = torch.arange(1, len(shares) + 1) / len(shares)

        def errors() -> Any:
            return (_forward(weights, choices, times) - target).square().mean(dim=1)

        _descend([one.requires_grad_() for one in weights], lambda: errors().sum(), earlier is not None)
        best = int(errors().nan_to_num(nan=np.inf).argmin())
        return [one[best].tolist() for one in weights], choices[best]


def rises(network: str, weights: Weights, b: float | None, shares: Array, trained: int, ahead: int) -> Array:
    """The growth in each step that is known and in so many more. It is never negative."""
    with _quietly(), torch.no_grad():
        if network not in _CELLS:
            times = torch.arange(1, len(shares) + ahead + 1) / trained
            levels = _forward([_tensor([one]) for one in weights], [b], times)[0].double().numpy()
            return np.diff(np.maximum.accumulate(np.append(0, levels)))
        cell, head = _recurrent(network, len(weights[-2][0]), weights)
        known, memory = _next_steps(cell, head, _after_a_start(_tensor(np.diff(shares, prepend=0) * trained)))
        steps = [known]
        for _ in range(ahead):  # From here on, it is fed its own predictions.
            following, memory = _next_steps(cell, head, steps[-1][-1:], memory)
            steps.append(following)
        return np.asarray(torch.cat(steps).double().numpy() / trained)


def growth_activation(x: Any, b: Any) -> Any:
    """1 / (1 + exp(-b² x / (b x + 1))). It sinks to 0 at its pole, x = -1/b, and is held there beyond it.

    The formula itself would jump to 1.
    """
    return torch.sigmoid(b * b * x / (b * x + 1).clamp(min=1e-3))


def _forward(weights: Weights, choices: Sequence[float | None], times: Any) -> Any:
    """A row of outputs for each choice of b."""
    b = None if choices[0] is None else _tensor(choices).reshape(-1, 1, 1)
    values = (2 * times - 1).expand(len(choices), -1)[..., None]
    for matrix, bias in zip(weights[:-2:2], weights[1:-2:2], strict=True):
        inputs = values @ matrix + bias
        values = (torch.sigmoid(inputs) if b is None else growth_activation(inputs, b)) - 0.5
    return (values @ weights[-2] + weights[-1])[..., 0] + 0.5


def _first_weights(width: int, choices: Sequence[float | None], seed: int) -> Weights:
    """Scaled by the activation's slope at 0, so that a signal neither fades nor saturates on its way."""
    gains = np.array([_GAIN / (b or 1) ** 2 for b in choices]).reshape(-1, 1, 1)
    random, weights = np.random.default_rng(seed), []
    for inputs, outputs in pairwise([1, *[width] * _HIDDEN_LAYERS, 1]):
        gain = gains
        if outputs == 1:
            gain = np.full_like(gains, _LAST_GAIN)
        elif inputs == 1:
            gain = np.minimum(gains, _GAIN)
        weights.append(_tensor(gain * random.normal(0, inputs**-0.5, (inputs, outputs))))
        # Only the first layer starts with biases, which spread its units over the times.
        weights.append(_tensor(gain * random.uniform(-1, 1, (1, outputs)) * (inputs == 1)))
    return weights


def _recurrent(network: str, width: int, weights: Weights | None, seed: int = 0) -> tuple[Any, Any]:
    random = np.random.default_rng(seed)
    cell, head = _CELLS[network](1, width), torch.nn.Linear(width, 1)
    for at, one in enumerate([*cell.parameters(), *head.parameters()]):
        one.data = _tensor(weights[at] if weights else random.uniform(-1, 1, one.shape) / width**0.5)
    return cell, head


def _after_a_start(steps: Any) -> Any:
    return torch.cat([torch.zeros(1), steps])


def _next_steps(cell: Any, head: Any, steps: Any, memory: Any = None) -> tuple[Any, Any]:
    states, memory = cell(steps[:, None], memory)
    return torch.nn.functional.softplus(head(states)[:, 0]), memory


def _descend(weights: Weights, error: Callable[[], Any], is_refit: bool) -> None:
    epochs, rate = (REFIT_EPOCHS, RATE / 4) if is_refit else (EPOCHS, RATE)
    optimiser = torch.optim.Adam(weights, foreach=True)
    for epoch in range(epochs):
        # The rate rises and falls, so that neither the first steps nor the last undo what is learnt.
        optimiser.param_groups[0]["lr"] = rate * min(
            (epoch + 1) / _WARM_UP_EPOCHS, 1, 2 * (1 - epoch / epochs)
        )
        optimiser.zero_grad()
        error().backward()
        optimiser.step()


def _tensor(values: Any) -> Any:
    return torch.tensor(np.asarray(values), dtype=torch.float32)


@contextmanager
def _quietly() -> Iterator[None]:
    """On one thread, so that results repeat, and leaving the caller's threads and random numbers as
    they were.
    """
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            yield
    finally:
        torch.set_num_threads(threads)
