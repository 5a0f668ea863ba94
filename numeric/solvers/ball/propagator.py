"""R and T of a thin layer from the Taylor series of exp(Kτ), in matrices of half the size of K.

A uniform layer is its own mirror image, so the sum u = D + U and the difference v = D − U obey
u′ = −(a+b)v and v′ = −(a−b)u. Then exp(Kτ) is made of cosh and sinh of the root of (a+b)(a−b)τ².
"""

import math
from fractions import Fraction
from functools import reduce
from operator import add, mul

import numpy as np
from flint import ctx

from .arithmetic import Matrix, arb, arb_mat, ball, identity
from .packed import Packed, echoed
from .patterns import closure, pattern, product


class Propagator:
    """For one medium: its a and b, and a bound on the column sums of |a| + |b|."""

    def __init__(self, a: Matrix, b: Matrix, norm: Fraction, packed: bool) -> None:
        turns = pattern(b)
        reached = closure(pattern(a) | turns)
        self._never_back = np.argwhere(~product(product(reached, turns), reached)).tolist()
        if packed:
            a, b, self._one = Packed.of(a), Packed.of(b), Packed.identity(a.nrows())
            self._unknown = Packed(np.zeros((1, *reached.shape)), reached.astype(float), 0)
        else:
            self._one, self._unknown = identity(a.nrows()), arb_mat(reached.astype(int).tolist()) * arb(0, 1)
        self._sum, self._difference, self._norm = a + b, a - b, norm

    def face(self, tau: Fraction) -> tuple[Matrix, Matrix]:
        """R = X₁₂T and T = X₂₂⁻¹, where X = exp(Kτ)."""
        p, q = self._sum * ball(tau), self._difference * ball(tau)
        square = p * q
        even, odd = self._series(square, self._norm * tau)
        u, v = square * even + odd * p, q * (even * p + odd)  # the changes of u and −v, from D = 0 and U = 1
        on = echoed((u + v) * arb(-0.5), self._one)
        back = (u - v) * on * arb(0.5)
        for i, j in self._never_back:
            back[i, j] = 0
        return back, on

    def _series(self, square: Matrix, size: Fraction) -> tuple[Matrix, Matrix]:
        """Σ Mᵏ/(2k+2)! and Σ Mᵏ/(2k+1)!, for ‖M‖ ≤ size², by the scheme of Paterson and Stockmeyer."""
        count = terms(size) // 2 + 1
        powers = [self._one, square]
        while len(powers) ** 2 <= 2 * count:
            powers.append(powers[-1] * square)
        *low, stride = powers
        x = ball(size)
        tail = self._unknown * (x ** (2 * count) / arb.fac_ui(2 * count + 1) * x.exp())

        def total(shift: int) -> Matrix:
            factors = [1 / arb.fac_ui(2 * k + shift) for k in range(count)]
            blocks = [reduce(add, map(mul, low, factors[k:])) for k in range(0, count, len(low))]
            return reduce(lambda higher, block: higher * stride + block, reversed(blocks)) + tail

        return total(2), total(1)


def terms(size: Fraction) -> int:
    """A k for which sizeᵏ/k! is below the rounding. It bears on the radius alone, never on the proof."""
    per_term = math.log2(size.denominator) - math.log2(size.numerator)
    count, bits = 0, 0.0
    while bits < ctx.prec:
        count += 1
        bits += per_term + math.log2(count)
    return count + 1
