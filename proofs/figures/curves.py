"""What the figures plot and their captions describe, beyond the light inside one cloud."""

from fractions import Fraction

import numpy as np
from numpy.polynomial import Legendre

from ...numeric import Light, Phase
from .scenes import Array, Scene

# R/dτ differs from its limit (159) by about dτ/μ: far below the last of the digits computed.
_THIN = "1e-35"


def peaked(p: int, *, backward: bool = False) -> Phase:
    """ϖ^{p} of (31) or its mirror image. Figs. 4 and 15 write p = 0 for isotropic scattering."""
    if p == 0:
        return Phase.isotropic()
    return Phase.max_backward(p) if backward else Phase.max_forward(p)


def projection(scene: Scene, i: int) -> Legendre:
    """⟨μ|v_i(0)) of (96), as a polynomial in μ, for a basis that enters from below: n < i ≤ 2n."""
    eta = np.array([float(1 - p) for p in scene.phase.moments(scene.streams)])
    if i == scene.streams:
        amplitudes = np.array([3 * eta[1] * float(scene.tau), 1])  # (60)
    else:
        amplitudes = _directional(eta, scene.result.penetration_lengths[i - 1])
    return Legendre((2 * np.arange(len(amplitudes)) + 1) * amplitudes)


def _directional(eta: Array, length: float) -> Array:
    """The amplitudes (88), from μ̂v = λη̂v and (11). Run upward in l, the recurrence is unstable for λ > 1."""
    v = np.zeros(len(eta) + 1)
    v[-2] = 1
    for l in range(len(eta) - 1, 0, -1):
        v[l - 1] = ((2 * l + 1) * length * eta[l] * v[l] - (l + 1) * v[l + 1]) / l
    normalised: Array = v[:-1] / (-4 * v[2])  # (87)
    return normalised


def peak_direction(scene: Scene, i: int) -> float:
    """The μ in [−1, 1] at which ⟨μ|v_i) is largest in size, to 0.001."""
    mu = np.linspace(-1, 1, 2001)
    return float(mu[np.abs(projection(scene, i)(mu)).argmax()])


def stream_reflectances(phase: Phase, tau: int, streams: int) -> tuple[Array, Array]:
    """The upward cosines, and R_u of (133) for light in each of those streams."""
    n = streams // 2
    result = Scene(phase, tau=tau, streams=streams).result
    return result.cosines[n:], result.albedo_matrix[:n, n:].sum(axis=0)


def beam_reflectance(phase: Phase, tau: int, streams: int, mu0: float) -> float:
    """R_u for light in any direction, so that two numbers of streams can be compared at one μ."""
    return float(Scene(phase, Light.beam(mu0, side="bottom"), tau, streams).result.reflectance)


def efficiencies(streams: int, *, backward: bool = False) -> Array:
    """a_f of (169) or a_b of (170), for p = 0 … n."""
    return np.array([efficiency(peaked(p, backward=backward), streams) for p in range(streams // 2 + 1)])


def efficiency(phase: Phase, streams: int) -> float:
    """a of (166): a thin cloud's reflectance for half-isotropic light, over that for isotropic scattering."""
    actual, isotropic = _thin_pair(phase, streams)
    return float(actual.result.reflectance / isotropic.result.reflectance)


def precise_efficiency(phase: Phase, streams: int) -> Fraction:
    """The same, from the solver that gives `DIGITS` digits."""
    actual, isotropic = _thin_pair(phase, streams)
    return actual.percent("reflectance") / isotropic.percent("reflectance")


def _thin_pair(phase: Phase, streams: int) -> tuple[Scene, Scene]:
    thin = Scene(phase, tau=_THIN, streams=streams)
    return thin, thin.but(phase=Phase.isotropic())
