"""Integrals of the modes along a ray, over a layer whose depth s runs from 0 to 1.

Each is a convolution of decaying exponentials. In that form it has no pole where a beam meets a penetration
length, no 0/0 at k = 0 or τ = 0, and no cancellation. The arguments are κ = kτ for a mode and τ/μ for a ray.
"""

import math
from functools import cached_property, reduce
from typing import Any

import numpy as np

from .split import Array
from .streams import streams

# Six points integrate e^(−cs) over [0, 1] to within 2e-16·c¹².
_RULE, _SMOOTH = streams(6, "double-gauss"), 0.7


def convolve(*rates: Any, scale: Any = 1.0) -> Array:
    """scale·(e^(−r₁s) ∗ e^(−r₂s) ∗ …)(1): up to its sign, the divided difference of e⁻ʳ on these rates."""
    x = _sorted(list(np.broadcast_arrays(*rates)))
    gaps = [x[i + 1] - x[i] for i in range(len(x) - 1)]
    # Entry i spans the rates from i on, and leaves out its factor e^(−x_i), which could underflow early.
    table = list(map(_mean_decay, gaps))
    steps = [np.exp(-gap) for gap in gaps[:-1]]
    for order in range(2, len(x)):
        for i in range(len(x) - order):
            spread = x[i + order] - x[i]
            close = spread < order - 1
            table[i] = (table[i] - steps[i] * table[i + 1]) / np.maximum(spread, 1)
            if close.any():
                table[i][close] = _series([node[close] for node in x[i : i + order + 1]])
    result: Array = scale * table[0] * np.exp(-x[0])
    return result


def _mean_decay(rate: Array) -> Array:
    """(1 − e⁻ʳ)/r, which is 1 to the last bit below 1e-20."""
    exponent = -1e-20 - rate
    return np.expm1(exponent) / exponent


def _sorted(x: list[Array]) -> list[Array]:
    for end in range(len(x) - 1, 0, -1):
        for i in range(end):
            x[i], x[i + 1] = np.minimum(x[i], x[i + 1]), np.maximum(x[i], x[i + 1])
    return x


def _series(x: list[Array]) -> Array:
    """A table entry for close rates, by Taylor's series about the largest, where all terms are positive."""
    offsets = [x[-1] - node for node in x[:-1]]
    widest, terms = float(offsets[0].max()), 1
    while widest**terms > 1e-17 * math.factorial(terms):
        terms += 1
    sums = [np.zeros_like(offset) for offset in offsets]
    for power in range(terms - 1, -1, -1):
        carry: Any = 1 / math.factorial(power + len(offsets))
        for total, offset in zip(sums, offsets, strict=True):
            total *= offset
            total += carry
            carry = total
    return sums[-1] * np.exp(-offsets[0])


class Profile:
    """Integrals of φ(s) = sinh(κs)/sinh κ, which carries a mode's values on the two faces into the layer.

    sinh(κs)/κ is the convolution of the rates κ and −κ. Every rate below has κ added, to keep it positive.
    """

    def __init__(self, kappa: Array) -> None:
        self.kappa, self.twice = kappa, 2 * kappa
        self.norm = 1 / _mean_decay(self.twice)

    def seen(self, slant: Array) -> tuple[Array, Array, Array]:
        """∫ e^(−slant·s)·slant ds, of φ(1−s), of φ(s), and of e^(−κ(1−s))."""
        # These fill whole matrices, so `convolve` is written out: the rates (0, 2κ, κ + slant) of the first
        # and (κ, slant, slant + 2κ) of the second have the same two gaps.
        kappa = np.maximum(self.kappa, 1e-20)
        least = np.minimum(slant, kappa)
        one, other = kappa + least, abs(slant - kappa)
        mean, other_mean = _mean_decay(one), _mean_decay(other)
        scale, dimmed = slant * self.norm / (one + other), np.exp(-least)
        near = (mean - np.exp(-one) * other_mean) * scale
        far = (other_mean - np.exp(-other) * mean) * scale * dimmed
        # Where those differences cancel, the integrand is so smooth that a Gauss rule is exact to rounding.
        smooth, kappa = slant + kappa < _SMOOTH, np.minimum(kappa, _SMOOTH)
        ray = slant * _RULE.weight * np.exp(-slant * _RULE.mu)
        shape = np.sinh(kappa * _RULE.mu[:, None]) / np.sinh(kappa)
        np.copyto(near, ray[..., ::-1].copy() @ shape, where=smooth)
        np.copyto(far, ray @ shape, where=smooth)
        return near, far, slant * other_mean * dimmed

    @cached_property
    def first_moment(self) -> Array:
        """∫ s·φ(1−s) ds."""
        return convolve(0.0, self.twice, self.kappa, self.kappa, scale=self.norm)

    def green(self, beam: Array, top: Any, bottom: Any, scale: Array) -> Array:
        """scale·∬ e^(−beam·s′)·G(s′, s)·e^(−top·s − bottom·(1−s)) ds′ ds.

        G is the Green's function of κ² − d²/ds² that vanishes on both faces.
        """
        chains = self._chains(beam, top, bottom)
        return reduce(np.add, (convolve(*rates, scale=scale * self.norm) for rates, _ in chains))

    def green_total(self, beam: Array) -> Array:
        """∬ e^(−beam·s′)·G(s′, s) ds′ ds."""
        return convolve(0.0, self.kappa, beam, beam + self.kappa) / (1 + np.exp(-self.kappa))

    def green_moment(self, beam: Array, scale: Array) -> Array:
        """scale·∬ e^(−beam·s′)·G(s′, s)·s. A factor s repeats, in turn, each rate that lies before s."""
        terms = ((*rates, rate) for rates, before in self._chains(beam, 0.0, 0.0) for rate in rates[:before])
        return reduce(np.add, (convolve(*rates, scale=scale * self.norm) for rates in terms))

    def _chains(self, beam: Array, top: Any, bottom: Any) -> list[tuple[tuple[Any, ...], int]]:
        """The rates from the top down, for s′ < s and for s < s′, and how many of them lie before s."""
        first, last = (beam + top, beam + top + self.twice), (bottom, bottom + self.twice)
        return [((*first, top + self.kappa, *last), 3), ((*first, beam + bottom + self.kappa, *last), 2)]
