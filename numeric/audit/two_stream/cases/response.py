"""The response of many two-stream layers at once, in float64, in a form that does not cancel.

With x = τ/μ₀ and y = kτ, each 0/0 of the textbook is a divided difference of e⁻ᶻ, here E[z₀, …]. It guides
the search, and every value that a finding shows is proved afresh by the ball solver.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...searching import Point

Array = NDArray[Any]

OUTPUTS = ("r_diffuse", "t_diffuse", "r_direct", "t_direct", "t_total", "source_up", "source_down")
R_DIFFUSE, T_DIFFUSE, R_DIRECT, T_DIRECT, T_TOTAL, SOURCE_UP, SOURCE_DOWN = range(len(OUTPUTS))
DIFFUSE, DIRECT, SOURCES, TRANSMITTED = (
    np.array([mark in name for name in OUTPUTS]) for mark in ("diffuse", "direct", "source", "t_")
)
DIRECT[T_TOTAL] = True
_TERMS = 19  # of the series for nodes within 1 of each other: 1/19! is 1e-17


class Layers(NamedTuple):
    """The arguments of a layer function, as arrays of one length."""

    tau: Array
    omega: Array
    g: Array
    mu0: Array
    planck_top: Array
    planck_bottom: Array

    @classmethod
    def of(cls, points: Sequence[Point]) -> Self:
        """From a mapping for each layer."""
        return cls(*(np.array([point[name] for point in points], float) for name in cls._fields))

    def at(self, rows: Array) -> "Layers":
        """Some of them, by a mask or by their indices."""
        return Layers(*(values[rows] for values in self))


INPUTS = Layers._fields


class Media(NamedTuple):
    """Layers after any delta scaling, with the coefficients of a closure. a = γ₁ − γ₂."""

    layers: Layers
    a: Array
    gamma2: Array
    gamma3: Array
    gamma4: Array

    @property
    def gamma1(self) -> Array:
        return self.a + self.gamma2

    @property
    def k(self) -> Array:
        """The decay rate of diffuse light."""
        return np.asarray(np.sqrt(abs(self.a * (self.a + 2 * self.gamma2))))

    @property
    def beam(self) -> Array:
        """What is left of it, by Beer's law."""
        return np.exp(-self.layers.tau / self.layers.mu0)


def response(media: Media, k: Array | None = None) -> Array:
    """A row of OUTPUTS for each layer. Another `k` stands for a solver that tampers with it."""
    (tau, omega, _, mu0, top, bottom), a, gamma2, gamma3, gamma4 = media
    x, y, o, gamma1 = tau / mu0, (media.k if k is None else k) * tau, 0 * tau, media.gamma1
    wide, up1, up2, down1, down2 = _simplex([o, 2 * y], [o, x + y], [2 * y, x + y], [y, x], [y, x + 2 * y])
    up3, down3, near1, near2, far1, far2 = _simplex(
        [o, 2 * y, x + y], [y, x, x + 2 * y], [o, o, y], [y, 2 * y, 2 * y], [o, y, y], [y, y, 2 * y]
    )
    near3, near4, far3 = _simplex([o, o, y, 2 * y], [o, y, 2 * y, 2 * y], [o, y, y, 2 * y])
    d = (1 + np.exp(-2 * y)) / 2 + gamma1 * tau * wide
    up = omega * x * (gamma3 * (up1 + up2) / 2 + (a * gamma3 + gamma2) * tau * up3)
    down = omega * x * (gamma4 * (down1 + down2) / 2 + (a * gamma4 + gamma2) * tau * down3)
    near = a * tau * ((near1 + near2) / 2 + (gamma1 + gamma2) * tau * (near3 + near4))
    far = a * tau * ((far1 + far2) / 2 + (gamma1 + gamma2) * tau * far3)
    sources = top * near + bottom * far, bottom * near + top * far
    outputs: Array = np.array([gamma2 * tau * wide, np.exp(-y), up, down, down, *sources]) / d
    outputs[T_TOTAL] += media.beam
    return outputs.T


def _simplex(*node_lists: list[Array]) -> Array:
    """E of each list of nodes: the integral of e⁻ᶻ over their simplex."""
    nodes: Array = np.sort(np.concatenate(node_lists, axis=1), axis=0)
    return _divided(nodes).reshape(len(node_lists), -1)


def _divided(nodes: Array) -> Array:
    """Of columns of ascending nodes: by a series where they are close, and by recursion where not."""
    spread = nodes[-1] - nodes[0]
    if len(nodes) == 2:
        mean = np.divide(-np.expm1(-spread), spread, out=np.ones_like(spread), where=spread > 0)
        return np.asarray(np.exp(-nodes[0]) * mean)
    values: Array = np.empty_like(spread)
    close = spread < 1
    values[close] = np.exp(-nodes[0, close]) * _series(nodes[0, close] - nodes[1:, close])
    apart = nodes[:, ~close]
    first, last = _divided(np.concatenate([apart[:-1], apart[1:]], axis=1)).reshape(2, -1)
    values[~close] = (first - last) / spread[~close]
    return values


def _series(offsets: Array) -> Array:
    """Σ hₙ/(n+m)!, where hₙ is the sum of all the products of n of the m offsets."""
    sums = [np.ones(offsets.shape[1]) for _ in offsets]
    total = sums[-1] / math.factorial(len(offsets))
    for n in range(1, _TERMS):
        for j, offset in enumerate(offsets):
            sums[j] = sums[j] * offset + sums[j - 1] if j else sums[j] * offset
        total += sums[-1] / float(math.factorial(n + len(offsets)))
    return total
