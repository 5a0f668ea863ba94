"""The three kinds of number of one working precision, and the ways between them.

mpmath numbers hold the results and the exponentials, whose exponents have no bound. MPFR floats run the
recurrences, and integers that count units of 2^−bits fill the matrices: both are many times faster.
"""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np
from flint import fmpz, fmpz_mat
from mpmath.ctx_mp import MPContext
from mpmath.libmp import from_man_exp, from_rational, to_fixed
from numpy.typing import NDArray

Array = NDArray[Any]  # of dtype object. It stands left of a scalar: mpmath is slow to refuse an array


class Arithmetic:
    """A working precision. It neither reads nor sets the caller's."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.mp = MPContext()
        self.mp.prec = bits

    def number(self, x: Fraction, extra: int = 0) -> Any:
        """A fraction as an mpmath number."""
        return self.mp.make_mpf(from_rational(x.numerator, x.denominator, self.bits + extra, "n"))

    def decay(self, x: Fraction) -> Any:
        """e^−x to full relative precision, however large x is."""
        return self.mp.exp(self.number(-x, extra=int(x).bit_length()))

    def mean_decay(self, x: Any) -> Any:
        """(1 − e^−x)/x, the mean of e^−t over [0, x]."""
        if not x:
            return self.mp.one
        if x > self.bits:
            return 1 / x
        # mpmath's expm1 would raise the precision of this context for a while, and threads share it.
        return (1 - self.mp.exp(-x, prec=self.bits + max(-self.mp.mag(x), 0) + 2)) / x

    def zeros(self, *shape: int) -> Array:
        """An array of mpmath zeros."""
        return np.full(shape, self.mp.zero, dtype=object)

    def from_mpfr(self, array: Array) -> Array:
        """MPFR floats as mpmath numbers."""
        return each(lambda x: self.mp.make_mpf(from_man_exp(*map(int, x.as_mantissa_exp()))), array)

    def from_fixed(self, array: Array) -> Array:
        """Fixed-point integers as mpmath numbers."""
        return each(lambda x: self.mp.make_mpf(from_man_exp(int(x), -self.bits)), array)

    def fixed(self, array: Array) -> Array:
        """mpmath numbers as fixed-point integers."""
        return each(lambda x: fmpz(int(to_fixed(x._mpf_, self.bits))), array)

    def fixed_from_mpfr(self, array: Array) -> Array:
        """MPFR floats as fixed-point integers."""
        with floats(self.bits):
            return each(int, array * gmpy2.exp2(self.bits))

    def product(self, matrix: fmpz_mat, columns: Array) -> Array:
        """The product of two fixed-point matrices."""
        return entries(matrix * fmpz_mat(columns.tolist())) >> self.bits


@lru_cache(maxsize=32)
def arithmetic(bits: int) -> Arithmetic:
    """The arithmetic of a precision, kept because an mpmath context is slow to make."""
    return Arithmetic(bits)


def floats(bits: int) -> Any:
    """The context in which MPFR floats have this precision."""
    return gmpy2.context(precision=bits)


def each(function: Any, *arrays: Any) -> Array:
    """A function of each entry."""
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), dtype=object)


def entries(matrix: fmpz_mat) -> Array:
    """A FLINT matrix as an array."""
    return np.fromiter(matrix.entries(), dtype=object).reshape(matrix.nrows(), matrix.ncols())
