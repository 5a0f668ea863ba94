"""The modes of a uniform medium.

With y↓ + y↑ = E·f and y↓ − y↑ = O·g, the equation of transfer (1) becomes f′ = −g, g′ = −k²f for each mode.
Nothing divides by k, so at ω̃ = 1 the slowest mode turns into the linear bases (56) and (60) by itself.
"""

from typing import NamedTuple

import numpy as np

from .scattering import Scattering
from .streams import Array, Streams

# A correction x of the eigenvectors leaves an error of order x².
_SETTLED, _SMALL = 1e-8, 1e-4


class Modes(NamedTuple):
    """Decay rates k = 1/λ (74) in ascending order, and the matrices E and O, with EᵀO = 1."""

    rate: Array
    even: Array
    odd: Array


def efficiencies(medium: Scattering, omega: Array, coalbedo: Array) -> tuple[Array, Array]:
    """The eigenvalues (34) of η, even and odd."""
    omega, coalbedo = omega[..., None], coalbedo[..., None]
    return coalbedo + omega * medium.even_loss, coalbedo + omega * medium.odd_loss


def find_modes(rule: Streams, medium: Scattering, omega: Array, coalbedo: Array) -> Modes:
    """The rates are the singular values of K = √η_odd·ς·√η_even, a symmetric form of κ (49)."""
    eta_even, eta_odd = efficiencies(medium, omega, coalbedo)
    root_even, root_odd = np.sqrt(eta_even)[..., None], np.sqrt(eta_odd)[..., None]
    to_even = (medium.even_basis.mT / rule.mu) * root_even
    rate2, vectors = _left_singular(
        root_odd * medium.secant * root_even.mT, to_even, medium.odd_basis * root_odd.mT
    )
    root_mu = np.sqrt(rule.mu)[:, None]
    even = medium.odd_basis @ (root_odd * vectors) / root_mu
    odd = medium.odd_basis @ (vectors / root_odd) * root_mu
    # The slowest rate is 1/|K⁻¹v|. There its factor √(1−ω̃) is explicit, however small.
    image = ((odd[..., :1] * root_mu).mT @ medium.even_basis)[..., 0, :] ** 2
    rate2[..., 0] = coalbedo / (image[..., 0] + coalbedo * (image[..., 1:] / eta_even[..., 1:]).sum(-1))
    return Modes(np.sqrt(rate2), even, odd)


def _left_singular(matrix: Array, left: Array, right: Array) -> tuple[Array, Array]:
    """The squared singular values and left vectors of K, given also as Kᵀ = left·right.

    LAPACK's errors scale with the largest rate, 1/μ_min, and would swamp the slow modes that carry the light.
    The factors meet in stream space, where 1/μ touches only the grazing streams, so a Jacobi correction
    computed from them brings each mode to its own rounding. It also repairs the quick route through KKᵀ.
    """
    vectors = np.linalg.eigh(matrix @ matrix.mT).eigenvectors
    values, turn = _correction(left @ (right @ vectors))
    size = abs(turn).max(initial=0)
    if not size < _SMALL:
        vectors = np.linalg.svd(matrix).U[..., ::-1].copy()
        values, turn = _correction(left @ (right @ vectors))
    if not size < _SETTLED:
        turn[~(abs(turn) < _SMALL)] = 0  # such a pair has equal rates, and any mixture of it is a mode
        vectors += vectors @ (turn + turn @ turn / 2)
        values, turn = _correction(left @ (right @ vectors))
        turn[~(abs(turn) < _SETTLED)] = 0
    return values, vectors + vectors @ turn


def _correction(images: Array) -> tuple[Array, Array]:
    """The squared lengths of the columns KᵀV, and the small rotation that makes them orthogonal."""
    gram = images.mT @ images
    values = gram.diagonal(0, -2, -1).copy()
    gap = values[..., None, :] - values[..., None]
    gap[gap == 0] = np.inf
    return values, gram / gap


def half_layer(rate: Array, tau: Array) -> tuple[Array, Array, Array, Array]:
    """With t = tanh(kτ/2): t, k·t, t/k (which tends to τ/2 as k → 0), and 1 − t² without its cancellation."""
    x = np.maximum(rate * (tau / 2), 1e-20)  # tanh(x)/x is 1 here, to the last bit
    ratio, decay = np.tanh(x) / x * (tau / 2), np.exp(-2 * x)
    tanh = rate * ratio
    return tanh, rate * tanh, ratio, 4 * decay / (1 + decay) ** 2


def amplitudes(basis: Array, diagonal: Array, light: Array) -> Array:
    """(109) for one parity. Multiplied by basisᵀ, the incoming matrix is basisᵀ·basis + diag(diagonal).

    That is positive definite, and loses fewer digits than the matrix itself. `light` is basisᵀ·y.
    """
    size = diagonal.shape[-1]
    system = np.empty((*diagonal.shape, size))
    system[...] = basis.mT @ basis
    system.reshape(-1, size * size)[:, :: size + 1] += diagonal.reshape(-1, size)
    return np.asarray(np.linalg.solve(system, light))
