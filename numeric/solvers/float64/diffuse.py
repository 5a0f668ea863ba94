"""The quick route for the commonest question: R, T and A in diffuse light.

Fluxes of diffuse light need no single ray to be accurate, so the modes give them without any ray's integral.
"""

import numpy as np

from .modes import amplitudes, find_modes, half_layer
from .scattering import Scattering
from .split import Array

_MOST_LOST = 100  # R is a difference, which may be this much smaller than its terms


def diffuse_energies(medium: Scattering, tau: Array, omega: Array, coalbedo: Array) -> Array:
    """R, T and A, from scalars or flat arrays. A scalar `omega` is decomposed once for all of `tau`."""
    rule, (rate, even, odd) = medium.rule, find_modes(medium, omega, coalbedo)
    tanh, k_tanh, tanh_k, sech2 = half_layer(rate, tau[..., None])
    z = rule.flux
    z_even, z_odd = z @ even, z @ odd
    # The amplitudes (109) of the solutions that are symmetric and antisymmetric about the middle.
    symmetric = amplitudes(even, k_tanh, z_even[..., None])[..., 0]
    antisymmetric = amplitudes(odd, tanh_k, z_odd[..., None])[..., 0]
    transmitted = np.vecdot(symmetric * antisymmetric, sech2)
    absorbed = 2 * coalbedo * np.vecdot(rule.density @ even * tanh_k, symmetric)
    gain = np.vecdot(z_even * tanh_k, antisymmetric)
    reflected = gain - np.vecdot(z_odd * k_tanh, symmetric)
    dark = (_MOST_LOST * reflected <= gain) & (omega < 0.5)
    if np.count_nonzero(dark):
        # That difference cancels as ω̃ → 0. Rearranged, it is linear in E − O·k, the light that a mode sends
        # backward, which the equation of transfer gives with its factor ω̃. But this form divides by k.
        k = np.where(omega[..., None] < 0.5, rate, 1)[..., None, :]
        backward = medium.phase.even @ even - medium.phase.odd @ odd * k
        backward /= 1 / rule.mu[:, None] + k
        slope = _times(_times(k_tanh * symmetric, odd.mT), backward)
        each = tanh_k * (z @ backward) + (1 - tanh) * slope / k[..., 0, :]
        reflected = np.where(dark, omega * np.vecdot(each, antisymmetric), reflected)
    return np.asarray(np.array([reflected, transmitted, absorbed]) / (z @ z))


def _times(rows: Array, matrix: Array) -> Array:
    """Each row times its matrix, or times the one matrix."""
    return rows @ matrix if matrix.ndim == 2 else (rows[..., None, :] @ matrix)[..., 0, :]
