"""The streams of one hemisphere, and the Legendre polynomials on them.

Rounding μ first would cost P_l up to l²/2 units in the last place. So nodes and polynomials are computed in
fixed point, on Python's integers, and each is rounded once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

COARSE_BITS = 20  # 2048 products of two such numbers add up without rounding
_BITS = 112
_ONE, _STEP = 1 << _BITS, 1 << (_BITS - COARSE_BITS)


@dataclass(frozen=True, eq=False)
class Streams:
    """n cosines in ascending order, with weights that sum to 1."""

    mu: Array
    weight: Array
    legendre: Array  # P_l(μ_i) at [part, i, l], for l < 2n, as the sum of a part of COARSE_BITS and the rest
    flux: Array  # z = √(wμ): the light y = √(wμ)·2πI carries the flux z·y
    full_range: bool  # the paper's rule, in which the even and the odd P_l are each an orthonormal basis


@lru_cache(maxsize=32)
def streams(pairs: int, quadrature: str) -> Streams:
    """The upward half of the paper's rule (14), or the Gauss rule of [0, 1]."""
    full_range = quadrature == "gauss"
    nodes, weight = _gauss(2 * pairs, pairs) if full_range else _gauss(pairs, pairs)
    if not full_range:
        nodes, weight = (nodes + _ONE) >> 1, weight / 2
    mu = _rounded(nodes)
    return Streams(mu, weight, _table(nodes, 2 * pairs), np.sqrt(weight * mu), full_range)


def legendre_at(mu: Fraction, count: int) -> Array:
    """P_l(μ) at [part, l] for l < count, in the two parts of `Streams.legendre`."""
    return _table(round(mu * _ONE), count)


def _gauss(order: int, count: int) -> tuple[Any, Array]:
    """The largest `count` roots of P_order in fixed point, and their weights (22)."""
    x = np.cos(np.pi * (np.arange(count, 0, -1) - 0.25) / (order + 0.5))
    for _ in range(6):
        before, value = np.ones(count), x
        for l in range(1, order):
            before, value = value, ((2 * l + 1) * x * value - l * before) / (l + 1)
        x = x - value * (1 - x * x) / (order * (before - x * value))
    nodes = np.array([int(root * _ONE) for root in x.tolist()], dtype=object)
    for _ in range(2):
        before, value = islice(_legendre(nodes), order - 1, order + 1)
        sine2, slope = _ONE - (nodes * nodes >> _BITS), order * (before - (nodes * value >> _BITS))
        nodes = nodes - value * sine2 // slope
    return nodes, (2 * _ONE * sine2 / slope**2).astype(float)


def _legendre(x: Any) -> Iterator[Any]:
    """P_0, P_1, … in fixed point, by the recurrence (11)."""
    l, before, value = 0, 0, x * 0 + _ONE
    while True:
        yield value
        l, before, value = l + 1, value, ((2 * l + 1) * (x * value >> _BITS) - l * before) // (l + 1)


def _table(x: Any, count: int) -> Array:
    def parts(value: Any) -> Array:
        coarse = (value + _STEP // 2) & -_STEP
        return _rounded([coarse, value - coarse])

    return np.stack([parts(value) for value in islice(_legendre(x), count)], axis=-1)


def _rounded(fixed: Any) -> Array:
    return np.asarray(np.array(fixed, dtype=float) / float(_ONE))
