"""The phase function (27) between any cosines, with its small values intact.

Away from a sharp peak, Σ (2l+1) p_l P_l(μ) P_l(μ′) is millions of times smaller than its terms. So each
factor is held as a coarse part and a rest. The coarse products add up exactly, and the others are small.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .streams import COARSE_BITS, Array


class PhaseParts(NamedTuple):
    """The sums over even and over odd l, and their difference p(μ, −μ′)."""

    even: Array
    odd: Array
    back: Array


def coefficients(moments: Sequence[Fraction]) -> Array:
    """(2l+1)·p_l at [part, l]."""

    def parts(l: int, p: Fraction) -> tuple[float, float]:
        top, bottom = (2 * l + 1) * p.numerator << COARSE_BITS, p.denominator
        coarse = (2 * top + bottom) // (2 * bottom)
        return coarse, (top - coarse * bottom) / bottom

    return np.asarray(np.array([parts(l, p) for l, p in enumerate(moments)], float).T / 2**COARSE_BITS)


def phase_parts(terms: Array, rows: Array, columns: Array) -> PhaseParts:
    """From `coefficients` and two tables like `Streams.legendre`."""
    coarse_terms, fine_terms = terms[..., :1, :], terms[..., 1:, :]
    product = coarse_terms * rows[0]
    step = 2.0 ** (np.frexp(abs(terms).max())[1] - COARSE_BITS)
    coarse = np.rint(product / step) * step
    rest = (product - coarse) + coarse_terms * rows[1] + fine_terms * rows.sum(0)

    def summed(l: slice) -> tuple[Array, Array]:
        a, a_rest, (b, b_rest) = coarse[..., l], rest[..., l], columns[..., l].mT
        return a @ b, a @ b_rest + a_rest @ (b + b_rest)

    (even, even_rest), (odd, odd_rest) = summed(slice(0, None, 2)), summed(slice(1, None, 2))
    return PhaseParts(even + even_rest, odd + odd_rest, (even - odd) + (even_rest - odd_rest))
