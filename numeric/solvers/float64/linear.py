"""Linear algebra on many small matrices, which lie along leading axes."""

import numpy as np

from .split import Array

_SMALL, _CROWD = 10, 160  # for so many matrices up to this size, numpy's steps are the cheaper
_BLOCK = 20


def plus_diagonal(matrix: Array, diagonal: Array | float) -> Array:
    """The matrix is overwritten, unless it must be broadcast."""
    total = matrix
    if isinstance(diagonal, np.ndarray) and diagonal.ndim > 1 and diagonal.shape != matrix.shape[:-1]:
        total = np.empty(np.broadcast(matrix, diagonal[..., None]).shape)
        total[...] = matrix
    np.einsum("...ii->...i", total)[...] += diagonal
    return total


def solve(matrix: Array, right: Array) -> Array:
    """matrix⁻¹·right, for a matrix that needs no pivoting: triangular, or with a definite symmetric part.

    LAPACK takes ten times as long over a small system as over a product, so two cases go round it.
    """
    size = matrix.shape[-1]
    if _is_crowd(matrix) or (size > _BLOCK and right.shape[-1] >= size):
        return _inverse(matrix) @ right
    return np.asarray(np.linalg.solve(matrix, right))


def _is_crowd(matrix: Array) -> bool:
    size = matrix.shape[-1]
    return size <= _SMALL and matrix.size >= _CROWD * size * size


def _inverse(matrix: Array) -> Array:
    """By blocks, whose work is in products."""
    if _is_crowd(matrix):
        return _eliminate(matrix)
    if matrix.shape[-1] <= _BLOCK:
        return np.asarray(np.linalg.inv(matrix))
    first, last = slice(matrix.shape[-1] // 2), slice(matrix.shape[-1] // 2, None)
    inverse, corner = np.empty(matrix.shape), _inverse(matrix[..., first, first])
    right, left = corner @ matrix[..., first, last], matrix[..., last, first] @ corner
    negative = _inverse(matrix[..., last, first] @ right - matrix[..., last, last])
    np.negative(negative, out=inverse[..., last, last])
    np.matmul(right, negative, out=inverse[..., first, last])
    np.matmul(negative, left, out=inverse[..., last, first])
    np.subtract(corner, inverse[..., first, last] @ left, out=inverse[..., first, first])
    return inverse


def _eliminate(matrix: Array) -> Array:
    """Gauss and Jordan's inverse, each step taken in all the matrices at once."""
    size = matrix.shape[-1]
    entries = matrix.reshape(-1, size * size).T.copy().reshape(size, size, -1)
    product = np.empty_like(entries)
    for k, row in enumerate(entries):
        column, scale = entries[:, k].copy(), 1 / row[k]
        column[k] = entries[:, k] = 0
        row[k] = 1
        row *= scale
        entries -= np.multiply(column[:, None], row, out=product)
    return entries.reshape(size * size, -1).T.copy().reshape(matrix.shape)
