"""The quick route for the commonest question: R, T and A of one layer in diffuse light.

It needs the modes and two vector solves, and none of the layer's matrices.
"""

import numpy as np

from .modes import amplitudes, find_modes, half_layer
from .scattering import Scattering
from .streams import Array, Streams


def diffuse_energies(rule: Streams, medium: Scattering, tau: Array, omega: Array, coalbedo: Array) -> Array:
    """R, T and A, from scalars or flat arrays. A scalar `omega` is decomposed once for all of `tau`."""
    rate, even, odd = find_modes(rule, medium, omega, coalbedo)
    tanh, k_tanh, tanh_k, sech2 = half_layer(rate, tau[..., None])
    z = rule.flux
    z_even, z_odd = z @ even, z @ odd
    # The amplitudes (109) of the solutions that are symmetric and antisymmetric about the middle.
    symmetric = amplitudes(even, k_tanh, z_even[..., None])[..., 0]
    antisymmetric = amplitudes(odd, tanh_k, z_odd[..., None])[..., 0]
    transmitted = np.vecdot(symmetric * antisymmetric, sech2)
    absorbed = 2 * coalbedo * np.vecdot((z / rule.mu) @ even * tanh_k, symmetric)
    gain = np.vecdot(z_even * tanh_k, antisymmetric)
    reflected = gain - np.vecdot(z_odd * k_tanh, symmetric)
    dark = (64 * reflected <= gain) & (omega < 0.5)
    if np.count_nonzero(dark):
        # That difference cancels as ω̃ → 0. Rearranged, it is linear in E − O·k, the light that a mode sends
        # backward, which the equation of transfer gives with its factor ω̃. But this form divides by k.
        k = np.where(omega[..., None] < 0.5, rate, 1)[..., None, :]
        backward = medium.even_phase @ even - medium.odd_phase @ odd * k
        backward /= 1 + k * rule.mu[:, None]
        slope = _times(_times(k_tanh * symmetric, odd.mT), backward)
        each = tanh_k * (z @ backward) + (1 - tanh) * slope / k[..., 0, :]
        reflected = np.where(dark, omega * np.vecdot(each, antisymmetric), reflected)
    return np.asarray(np.array([reflected, transmitted, absorbed]) / (z @ z))


def _times(rows: Array, matrix: Array) -> Array:
    """Each row times its matrix, or times the one matrix."""
    return rows @ matrix if matrix.ndim == 2 else (rows[:, None] @ matrix)[:, 0]
