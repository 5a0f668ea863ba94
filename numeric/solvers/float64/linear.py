"""Linear algebra on many small matrices, which lie along leading axes."""

import numpy as np

from .split import Array


def plus_diagonal(matrix: Array, diagonal: Array | float) -> Array:
    """A new array, to which both are broadcast."""
    size = matrix.shape[-1]
    total = np.empty(np.broadcast(matrix, np.asarray(diagonal)[..., None]).shape)
    total[...] = matrix
    total.reshape(*total.shape[:-2], size * size)[..., :: size + 1] += diagonal
    return total


def solve(matrix: Array, right: Array) -> Array:
    """matrix⁻¹·right."""
    return np.asarray(np.linalg.solve(matrix, right))
