"""The likelihood of many chains at once, with its exact first and second derivatives.

The Laplace transform of a chain's intensity is a sum of products of r / (r + s). The trapezoidal rule on a
hyperbola around the negative axis inverts it at all the data's times with one fixed matrix. So tied rates
need no special case, and stiff rates cost no more than others.

A point of the search holds a root u for each phase and then a position x for each. The rate is
cosh(x) - 1 + SLOWEST, and u squared is the weight of the product of (r + 1) / (r + s) from that phase on.
In these terms an empty phase and an unbounded omega are ordinary maxima, which Newton's method reaches fast.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bugcast.plugin import Array
from bugcast_plugins.models.phase_type.curve import Chain
from bugcast_plugins.models.phase_type.terms import Terms

Complex = NDArray[np.complex128]
SLOWEST = 1e-5
"""The least rate, per span of the data. It keeps omega finite when the data show no growth."""
_TILT = 0.5
"""The angle in radians by which the hyperbola's arms lean left of the imaginary axis."""
_NOISE = 1e-9
"""Below this share of all failures per span, an intensity cannot be told from the rule's error."""


@dataclass(frozen=True, eq=False)
class Likelihood:
    nodes: Complex
    inversion: Array
    """From a transform's real and imaginary parts to the value of each term, and last to m(end)."""
    counts: Array
    floors: Array
    fastest: float
    """A phase with this rate is over long before the first time in the data."""

    def values(self, points: Array) -> Array:
        """The log-likelihood of each point at its best omega, but for a constant."""
        roots, positions = _halves(points)
        products, _ = self._products(_rates(positions))
        expected = ((roots**2)[:, None] @ products.view(float))[:, 0] @ self.inversion
        shares = expected[:, :-1] / np.maximum(expected[:, -1:], 1e-300)
        return np.asarray(np.log(np.maximum(shares, self.floors)) @ self.counts)

    def derivatives(self, points: Array) -> tuple[Array, Array]:
        """The gradient and the negated Hessian of `values` at each point."""
        roots, positions = _halves(points)
        batch, phases = roots.shape
        rates, failures = _rates(positions), self.counts.sum()
        products, poles = self._products(rates)
        upstream = np.cumsum((roots**2)[..., None] * products, axis=1)
        expected = upstream[:, -1].view(float) @ self.inversion
        scale = failures / expected[:, -1:]
        # The derivative of each factor's logarithm by its position.
        speeds = np.sinh(positions)
        slopes = 1 / (rates[..., None] + 1) - poles
        slopes *= speeds[..., None]
        changes = np.empty((batch, 2 * phases, len(self.nodes)), complex)
        np.multiply(2 * roots[..., None], products, out=changes[:, :phases])
        np.multiply(upstream, slopes, out=changes[:, phases:])
        flat = changes.view(float).reshape(batch * 2 * phases, -1)
        jacobian = (flat @ self.inversion).reshape(batch, 2 * phases, -1)
        seen = np.maximum(expected[:, :-1], self.floors * expected[:, -1:])
        pulls = np.concatenate([self.counts / seen, -scale], axis=1)
        gradient = (jacobian @ pulls[..., None])[..., 0]
        scores = jacobian[..., :-1] * (np.sqrt(self.counts) / seen)[:, None]
        curvature = scores @ scores.transpose(0, 2, 1)
        # The rest of the Hessian comes from the transform's own second derivatives.
        adjoint = (pulls @ self.inversion.T)[..., None]
        weighted = slopes.conj() * adjoint.reshape(batch, 1, -1).view(complex)
        crossed = changes.view(float) @ weighted.view(float).transpose(0, 2, 1)
        order = np.arange(phases)
        crossed *= np.concatenate([order[:, None] <= order, order[:, None] < order])
        curvature[:, :, phases:] -= crossed
        curvature[:, phases:] -= crossed.transpose(0, 2, 1)
        by_roots = 2 * (products.view(float) @ adjoint)[..., 0]
        through_poles = ((changes[:, phases:] * poles).view(float) @ adjoint)[..., 0]
        by_positions = gradient[:, phases:] / np.tanh(positions) - 2 * speeds * through_poles
        diagonal = np.arange(2 * phases)
        curvature[:, diagonal, diagonal] -= np.concatenate([by_roots, by_positions], axis=1)
        of_total = jacobian[..., -1] / expected[:, -1:]
        return gradient, curvature - failures * of_total[:, :, None] * of_total[:, None]

    def points_for(self, rates: Array, rounds: int) -> Array:
        """A point for each row of rates. Its weights come from EM, which is cheap while the rates stay."""
        products, _ = self._products(rates)
        flat = products.view(float).reshape(rates.size, -1)
        basis = np.maximum(flat @ self.inversion, 1e-300).reshape(*rates.shape, -1)
        found = np.maximum(basis[..., -1], _NOISE)
        shapes = np.maximum(basis[..., :-1] / found[..., None], self.floors)
        shares, observed = np.full(rates.shape, 1 / rates.shape[1]), self.counts / self.counts.sum()
        for _ in range(rounds):
            mixed = (shares[:, None] @ shapes)[:, 0]
            shares = shares * (shapes @ (observed / mixed)[..., None])[..., 0]
        return np.concatenate([np.sqrt(shares / found), _positions(rates)], axis=1)

    def within_range(self, points: Array) -> Array:
        """The points with weights that sum to 1, which changes no value, and with no rate too fast."""
        roots, positions = _halves(points)
        roots = roots / np.sqrt((roots**2).sum(axis=-1, keepdims=True))
        furthest = math.acosh(self.fastest)
        return np.concatenate([roots, np.abs(positions).clip(1e-9, furthest)], axis=-1)

    def _products(self, rates: Array) -> tuple[Complex, Complex]:
        """At each node, the transform for a start in each phase, and 1 / (r + s)."""
        poles: Complex = np.reciprocal(self.nodes + rates[..., None])
        products: Complex = poles * (rates[..., None] + 1)
        for phase in range(rates.shape[1] - 2, -1, -1):
            products[:, phase] *= products[:, phase + 1]
        return products, poles


def likelihood_of(terms: Terms, phases: int) -> Likelihood:
    # Tied rates make a pole of high order, which takes closer nodes.
    spacing = min(0.15, 1.6 / phases)
    # Slow rates put that pole near 0, so a longer chain needs a hyperbola that passes further from there.
    size = max(2, 0.7 * phases)
    reach = math.acosh((1 + 24 / (size * terms.earliest)) / math.sin(_TILT))
    angles = 1j * spacing * (np.arange(math.ceil(reach / spacing)) + 0.5) - _TILT
    nodes = size * (1 + np.sin(angles))
    starts, widths = np.append(terms.starts, 0), np.append(terms.widths, 1)
    kernel = np.exp(starts[:, None] * nodes)
    from_zero, later = starts == 0, (starts > 0) & (widths > 0)
    kernel[from_zero] = np.exp(widths[from_zero, None] * nodes) / nodes
    kernel[later] *= np.expm1(widths[later, None] * nodes) / nodes
    kernel *= size * spacing / math.pi * np.cos(angles)
    floors = _NOISE * np.where(terms.widths > 0, terms.widths, 1)
    return Likelihood(nodes, kernel.conj().view(float).T, terms.counts, floors, 1e4 / terms.earliest)


def chain_at(point: Array) -> Chain:
    """The chain of a point, in canonical order and with an arbitrary omega."""
    roots, positions = _halves(point)
    rates = _rates(positions)
    return Chain(roots**2 * _faults_per_weight(rates), rates).in_canonical_order()


def point_of(chain: Chain) -> Array:
    weights = chain.faults / _faults_per_weight(chain.rates)
    return np.append(np.sqrt(weights / weights.sum()), _positions(chain.rates))


def _faults_per_weight(rates: Array) -> Array:
    return np.cumprod(1 + 1 / rates[::-1], dtype=np.float64)[::-1]


def _halves(points: Array) -> tuple[Array, Array]:
    phases = points.shape[-1] // 2
    return points[..., :phases], points[..., phases:]


def _rates(positions: Array) -> Any:
    return np.cosh(positions) - 1 + SLOWEST


def _positions(rates: Array) -> Any:
    return np.arccosh(1 + np.maximum(rates - SLOWEST, 0))
