"""The global search: climb from many sets of rates, and drop the laggards in rounds."""

import numpy as np

from bugcast.plugin import Array
from bugcast_plugins.models.phase_type.curve import Chain
from bugcast_plugins.models.phase_type.likelihood import Likelihood, chain_at, likelihood_of, point_of
from bugcast_plugins.models.phase_type.terms import Terms

_STARTS = 28
_EM_ROUNDS = 12
_ROUNDS = ((_STARTS, 3), (10, 5), (4, 10))
"""How many points climb in each round, and for how many steps at most."""
_LAST_STEPS = 60
_ROUND_TOLERANCE, _LAST_TOLERANCE = 0.01, 1e-5
"""A climb ends when a step gains less log-likelihood than this."""
_DAMPINGS = np.array([0.1, 1, 10])
"""Each step tries these multiples of the last damping."""
_SEED_WEIGHT = 1e-4
"""What an empty phase is given between rounds, since a weight of exactly 0 has no gradient to grow by."""


def best_chain(coarse: Terms, fine: Terms, phases: int, known: Chain | None) -> Chain:
    """The likeliest chain found, with an arbitrary omega. It is no worse than `known`, of as many phases."""
    rough = likelihood_of(coarse, phases)
    finalists = [_leader(rough, _starting_rates(coarse, phases))]
    if known is not None:
        finalists += [point_of(known), _reseeded(point_of(known))]
    exact = rough if fine is coarse else likelihood_of(fine, phases)
    points, values = _climb(exact, np.array(finalists), _LAST_STEPS, _LAST_TOLERANCE)
    return chain_at(points[np.argmax(values)])


def _leader(likelihood: Likelihood, rates: Array) -> Array:
    """The best point reached from these rows of rates."""
    points = likelihood.within_range(likelihood.points_for(rates, _EM_ROUNDS))
    values = likelihood.values(points)
    for climbers, steps in _ROUNDS:
        leaders = points[np.argsort(-values, kind="stable")[:climbers]]
        points, values = _climb(
            likelihood, np.array([_reseeded(point) for point in leaders]), steps, _ROUND_TOLERANCE
        )
    return point_of(chain_at(points[np.argmax(values)]))


def _starting_rates(terms: Terms, phases: int) -> Array:
    """Sets of rising rates, from nearly tied to spread over all the data's scales of time."""
    times = terms.starts + terms.widths / 2
    mean_time = times @ terms.counts / terms.counts.sum()
    # Multiples of irrational numbers fill a cube evenly, and are the same in every run.
    cube = (np.outer([0.8191725, 0.6710436, 0.5497005], np.arange(_STARTS)) + 0.9) % 1
    level, spread, shape = cube[..., None]
    slowest = 0.25 / mean_time * (6 * phases) ** level
    widest = np.maximum(3 / times.min() / slowest, 2)
    ladder = np.linspace(0, 1, phases) ** (0.4 * 15**shape)
    # Every other set has two groups of nearly tied rates, as many of the best fits do.
    is_fast = np.arange(phases) > shape[::2] ** 2 * (phases - 1)
    ladder[::2] = 0.1 * ladder[::2] + 0.9 * is_fast
    return np.asarray(slowest * (1.1 * widest ** (spread**1.5)) ** ladder)


def _reseeded(point: Array) -> Array:
    """The point in canonical order, where the weights reach the most curves, and with no phase empty."""
    roots, positions = np.split(point_of(chain_at(point)), 2)
    return np.append(np.sqrt(roots**2 + _SEED_WEIGHT), positions)


def _climb(likelihood: Likelihood, starts: Array, steps: int, tolerance: float) -> tuple[Array, Array]:
    """Damped Newton steps from all the starts at once. It returns the points reached and their values."""
    points = likelihood.within_range(starts)
    values, phases = likelihood.values(points), points.shape[1] // 2
    dampings = np.full(len(points), 0.01 * likelihood.counts.sum())
    # A root matters far more than a position does, so it moves in smaller units.
    units = np.repeat([0.25, 1], phases)
    moving = np.arange(len(points))
    for _ in range(steps):
        here = points[moving]
        gradient, curvature = likelihood.derivatives(here)
        # Scaling all the roots changes nothing, so that direction is taken out.
        radial = here * np.repeat([4.0, 0], phases)
        curvature += likelihood.counts.sum() * radial[:, :, None] * radial[:, None]
        bends, axes = np.linalg.eigh(curvature * units * units[:, None])
        tried = dampings[moving, None] * _DAMPINGS
        # The absolute value turns a step towards a saddle into a step away from it.
        lengths = ((gradient * units)[:, None] @ axes) / (np.abs(bends)[:, None] + tried[..., None])
        trials = likelihood.within_range(
            here[:, None] + np.clip(lengths, -2, 2) @ axes.transpose(0, 2, 1) * units
        )
        reached = likelihood.values(trials.reshape(-1, 2 * phases)).reshape(tried.shape)
        best = np.arange(len(moving)), reached.argmax(axis=1)
        gains = reached[best] - values[moving]
        rose = gains > 0
        points[moving[rose]], values[moving[rose]] = trials[best][rose], reached[best][rose]
        dampings[moving] = np.where(rose, tried[best], 100 * tried[:, 1])
        moving = moving[np.abs(gains) >= tolerance]
        if not len(moving):
            break
    return points, values
