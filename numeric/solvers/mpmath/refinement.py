"""Linear systems in fixed point, by iterative refinement: n² operations on long numbers for each column."""

import numpy as np
from flint import fmpq_mat, fmpz, fmpz_mat

from ...errors import PrecisionError
from .arithmetic import Array, each, entries

_KEPT = 60  # leading bits, which pass between float64 and a machine integer
_MAX_CONDITION = 2**42  # so that each step gains some 10 bits or more, of float64's 52


class Inverse:
    """The inverse of a fixed-point matrix. float64 proposes each correction, and the residual is exact."""

    def __init__(self, matrix: Array, bits: int) -> None:
        sizes = each(fmpz.bit_length, matrix).max(axis=0)
        self._size, self._bits = max(sizes), bits
        self._shifts = self._size - sizes  # the column of a slow basis can be too small for float64
        balanced = matrix << self._shifts
        self._matrix = fmpz_mat(balanced.tolist())
        rounded = _leading(balanced, self._size)
        self._rough = np.linalg.inv(rounded) if np.linalg.cond(rounded, 1) < _MAX_CONDITION else None

    def __matmul__(self, columns: Array) -> Array:
        right = fmpz_mat((columns << self._bits).tolist())
        solution = self._eliminate(right) if self._rough is None else self._refine(right, self._rough)
        unbalanced: Array = solution << self._shifts[:, None]
        return unbalanced

    def _refine(self, residual: fmpz_mat, rough: Array) -> Array:
        solution, last = fmpz_mat(residual.nrows(), residual.ncols()), None
        while not residual.is_zero():
            rest = entries(residual)
            size = max(map(fmpz.bit_length, rest.flat))
            if last is not None and size >= last:
                raise PrecisionError("the refinement of the amplitudes did not converge")
            correction = rough @ _leading(rest, size)
            exponent = int(np.frexp(abs(correction).max())[1])
            shift = max(size - self._size + exponent - _KEPT, 0)
            step = fmpz_mat(np.ldexp(correction, size - self._size - shift).astype(np.int64).tolist())
            solution += step * (fmpz(1) << shift)
            if not shift:
                break
            residual -= self._matrix * step * (fmpz(1) << shift)
            last = size
        return entries(solution)

    def _eliminate(self, right: fmpz_mat) -> Array:
        """Slow and exact, for bases that float64 cannot tell apart. That takes several p_l very near 1."""
        numerators, denominator = fmpq_mat(self._matrix).solve(fmpq_mat(right)).numer_denom()
        solution: Array = entries(numerators) // denominator
        return solution


def _leading(array: Array, size: int) -> Array:
    """Integers below 2^size, over 2^size, in float64."""
    dropped = max(size - _KEPT, 0)
    return np.ldexp((array >> dropped).astype(np.int64), dropped - size)
