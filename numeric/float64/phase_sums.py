"""The phase function (27) between any cosines, with its small values intact.

Away from a sharp peak, Σ (2l+1) p_l P_l(μ) P_l(μ′) is millions of times smaller than its terms. So each factor
is held as a coarse part and a rest. The coarse products add up exactly, and the others are too small to matter.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .streams import COARSE_BITS, Array


def coefficients(moments: Sequence[Fraction]) -> Array:
    """(2l+1)·p_l at [part, l]."""

    def parts(l: int, p: Fraction) -> tuple[float, float]:
        top, bottom = (2 * l + 1) * p.numerator << COARSE_BITS, p.denominator
        coarse = (2 * top + bottom) // (2 * bottom)
        return coarse, (top - coarse * bottom) / bottom

    return np.array([parts(l, p) for l, p in enumerate(moments)], float).T / 2**COARSE_BITS


def phase_sum(terms: Array, rows: Array, columns: Array) -> Array:
    """Σ_l terms[l]·rows[i, l]·columns[j, l], from `coefficients` and two tables like `Streams.legendre`."""
    coarse_terms, fine_terms = terms[..., :1, :], terms[..., 1:, :]
    product = coarse_terms * rows[0]
    step = 2.0 ** (np.frexp(abs(terms).max())[1] - COARSE_BITS)
    coarse = np.rint(product / step) * step
    rest = (product - coarse) + coarse_terms * rows[1] + fine_terms * rows.sum(0)
    total: Array = coarse @ columns[0].T + (coarse @ columns[1].T + rest @ columns.sum(0).T)
    return total
