"""The modes of a uniform medium.

With y↓ + y↑ = E·f and y↓ − y↑ = O·g, the equation of transfer (1) becomes f′ = −g, g′ = −k²f for each mode.
Nothing divides by k, so at ω̃ = 1 the slowest mode turns into the linear bases (56) and (60) by itself.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .scattering import Scattering
from .singular import Factors, left_singular
from .streams import Array, Streams

_TERMS = 72  # enough for ten digits of the vectors at 32 streams


class Modes(NamedTuple):
    """Decay rates k = 1/λ (74) in ascending order, and the matrices E and O, with EᵀO = 1."""

    rate: Array
    even: Array
    odd: Array


def find_modes(rule: Streams, medium: Scattering, omega: Array, coalbedo: Array) -> Modes:
    """The rates are the singular values of K = √η_odd·ς·√η_even, a symmetric form of κ (49)."""
    factors = _factors(medium, omega, coalbedo)
    rate2, vectors = left_singular(factors, _guess(medium, omega))
    even = medium.odd_basis @ (factors.root_odd * vectors)
    odd = medium.odd_basis @ (vectors / factors.root_odd)
    # The slowest rate is 1/|K⁻¹v|. There its factor √(1−ω̃) is explicit, however small.
    image = (odd[..., 0] * rule.mu)[..., None, :] @ medium.even_basis
    rest = image[..., 0, 1:] / factors.root_even[..., 1:, 0]
    rate2[..., 0] = coalbedo / (image[..., 0, 0] ** 2 + coalbedo * np.vecdot(rest, rest))
    root_mu = np.sqrt(rule.mu)[:, None]
    even /= root_mu
    odd *= root_mu
    return Modes(np.sqrt(rate2), even, odd)


def sharpen(modes: Modes, rule: Streams, medium: Scattering, omega: Array) -> Modes:
    """One step of Newton's method in stream space, which makes the small entries of E and O accurate too.

    Deep in an absorbing cloud with a peaked phase function the light is nearly vertical, and a grazing ray
    gets a millionth of it. With few streams no ray is that far below the others.
    """
    if len(rule.mu) <= 16:
        return modes
    (rate, even, odd), omega, mu = modes, omega[..., None, None], rule.mu[:, None]
    rate2 = rate[..., None, :] ** 2
    even_miss = even.mT @ ((even - omega * (medium.even_phase @ even)) / mu - odd * rate2)
    odd_miss = odd.mT @ ((odd - omega * (medium.odd_phase @ odd)) / mu - even)
    # Neighbouring modes are left alone: dividing by their gap would add more error than it removes.
    gap = rate2 - rate2.mT
    apart = abs(gap) > (1 + np.minimum(rate2, rate2.mT)) / 4
    turn = (even_miss + rate2 * odd_miss) / np.where(apart, gap, np.inf)
    return Modes(rate, even + even @ turn, odd + odd @ (turn - apart * odd_miss))


def _factors(medium: Scattering, omega: Array, coalbedo: Array) -> Factors:
    """With the efficiencies (34) as sums that cannot cancel."""
    omega, coalbedo = omega[..., None], coalbedo[..., None]
    even, odd = np.sqrt(coalbedo + omega * medium.even_loss), np.sqrt(coalbedo + omega * medium.odd_loss)
    return Factors(odd[..., None], medium.secant, even[..., None], medium.odd_basis, medium.to_even)


def _guess(medium: Scattering, omega: Array) -> Array | None:
    """For many ω̃ in one small medium, interpolating the vectors is several times as quick as LAPACK."""
    size = len(medium.secant)
    if omega.size < _TERMS // 2 or medium.secant.ndim > 2 or size > 16:
        return None
    series = _vector_series(medium)
    if series is None:
        return None
    vectors = (_chebyshev(omega.ravel(), len(series)) @ series).reshape(*omega.shape, size, size)
    orthonormal: Array = vectors @ (1.5 * np.eye(size) - vectors.mT @ vectors / 2)
    return orthonormal


@lru_cache(maxsize=16)
def _vector_series(medium: Scattering) -> Array | None:
    """K's vectors as Chebyshev series in ω̃, or None if those do not converge."""
    if min(medium.even_loss.min(), medium.odd_loss.min()) < 0:
        return None
    omega = (np.polynomial.chebyshev.chebpts1(_TERMS) + 1) / 2
    vectors = left_singular(_factors(medium, omega, 1 - omega))[1]
    vectors[1:] *= np.cumprod(np.sign((vectors[1:] * vectors[:-1]).sum(-2)), axis=0)[:, None]
    series = np.asarray(np.linalg.solve(_chebyshev(omega, _TERMS), vectors.reshape(_TERMS, -1)))
    needed = np.flatnonzero(abs(series).max(-1) > 1e-10)[-1] + 1
    return series[:needed] if needed < _TERMS - 2 else None


def _chebyshev(omega: Array, count: int) -> Array:
    """T_j(2ω̃ − 1) for j < count, as the real parts of the powers of a point on the unit circle."""
    x = np.minimum(2 * omega - 1, 1)
    return np.vander(x + 1j * np.sqrt(1 - x * x), count, increasing=True).real.copy()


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
