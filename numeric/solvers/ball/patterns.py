"""Which entries of a matrix can differ from zero. The others stay exact zeros, with no radius."""

import numpy as np
from numpy.typing import NDArray

from .arithmetic import Matrix

Pattern = NDArray[np.bool_]


def pattern(matrix: Matrix) -> Pattern:
    return ~np.array([x.is_zero() for x in matrix.entries()]).reshape(matrix.nrows(), -1)


def product(first: Pattern, second: Pattern) -> Pattern:
    return np.asarray(first.astype(float) @ second.astype(float) > 0)


def closure(steps: Pattern) -> Pattern:
    """That of every power of a matrix, and so of its inverse."""
    reached = steps | np.eye(len(steps), dtype=bool)
    while not np.array_equal(further := product(reached, reached), reached):
        reached = further
    return reached
