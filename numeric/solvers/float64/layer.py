"""The light in uniform layers, and what they scatter out along any ray.

The modes give the light on the two faces. What leaves in a direction is then the source function, integrated
along that ray. So scattered light carries its factor ω̃ explicitly, and stands apart from the direct light.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .directions import Directions
from .integrals import Profile
from .modes import amplitudes, find_modes, half_layer, sharpen
from .phase_sums import PhaseParts, phase_parts
from .scattering import Scattering
from .streams import Array


class Inside(NamedTuple):
    """The amplitudes f and g of each mode (rows) on the lit and the far face, for each light (columns)."""

    f_lit: Array
    g_lit: Array
    f_far: Array
    g_far: Array


class Layers:
    """Uniform layers along leading axes. Arrays have a row for each ray and a column for each mode."""

    def __init__(self, directions: Directions, medium: Scattering, tau: Array, omega: Array, coalbedo: Array):
        self.directions, self.medium, rule = directions, medium, directions.rule
        self.modes = sharpen(find_modes(rule, medium, omega, coalbedo), rule, medium, omega)
        self.tau, self.omega, self.coalbedo = (x[..., None, None] for x in (tau, omega, coalbedo))
        self.rate = self.modes.rate[..., None, :]
        self.profile = Profile(self.rate * self.tau)
        _, self.k_tanh, self.tanh_k, self.sech2 = half_layer(self.rate, self.tau)
        self.slant = self.tau / directions.cosines[:, None]
        self.near, self.far, self.crossed = self.profile.seen(self.slant)
        self.phase = self._phase_into_rays()
        # The source function of a ray is e·f + o·g if it runs with the light, and e·f − o·g if against it.
        self.e = self.phase.even @ self.modes.even * (self.omega / 2)
        self.o = self.phase.odd @ self.modes.odd * (self.omega / 2)
        self.mean = ((rule.flux / rule.mu) @ self.modes.even)[..., None, :]  # 4πI₀ = mean·f

    @cached_property
    def symmetric(self) -> Array:
        """(109), for the solution that is symmetric about the middle."""
        return amplitudes(self.modes.even, self.k_tanh[..., 0, :], self.modes.even.mT)

    @cached_property
    def in_streams(self) -> Inside:
        """The far face is found from T, a product: the difference of the two solutions would cancel there."""
        (_, even, odd), symmetric = self.modes, self.symmetric
        antisymmetric = amplitudes(odd, self.tanh_k[..., 0, :], odd.mT)
        transmit = symmetric.mT * self.sech2 @ antisymmetric
        f_lit, g_lit = symmetric + self.tanh_k.mT * antisymmetric, self.k_tanh.mT * symmetric + antisymmetric
        return Inside(f_lit, g_lit, odd.mT @ transmit, even.mT @ transmit)

    @cached_property
    def in_rays(self) -> Inside:
        """For a beam along each beam and view. By reciprocity, its row is what it scatters out."""
        back, onward = (rows[..., self.directions.pairs :, :].mT for rows in (self.reflected, self.onward))
        even, odd = self.modes.even.mT, self.modes.odd.mT
        return Inside(odd @ back, -even @ back, odd @ onward, even @ onward)

    @cached_property
    def onward(self) -> Array:
        """What each stream scatters into each ray out of the far face."""
        return self.along(slice(None), self.in_streams, onward=True)

    @cached_property
    def reflected(self) -> Array:
        """What each stream scatters into each ray out of the lit face.

        Under a forward peak e·f − o·g cancels. It is (e − o·k)·f + o·(k·f − g), and both brackets follow from
        E − O·k, the light that a mode sends backward. The second is set on the far face, where none enters.
        """
        n, even, (f_lit, _, f_far, _) = self.directions.pairs, self.modes.even, self.in_streams
        backward = self.e[..., :n, :] - self.o[..., :n, :] * self.rate
        backward /= 1 + self.rate * self.directions.rule.mu[:, None]  # half of E − O·k
        source = (self.phase.odd @ backward + self.phase.back @ even / 2) * self.omega
        rising = 2 * even.mT @ backward @ f_far
        rows: Array = source * self.near @ f_lit + source * self.far @ f_far - self.o * self.crossed @ rising
        return rows

    def along(self, rays: slice, inside: Inside, *, onward: bool) -> Array:
        """The source function of the modes' face values, integrated along some rays."""
        e, o, near, far = (x[..., rays, :] for x in (self.e, self.o, self.near, self.far))
        o, lit, unlit = (o, far, near) if onward else (-o, near, far)
        f_lit, g_lit, f_far, g_far = inside
        rows: Array = e * lit @ f_lit + e * unlit @ f_far + o * lit @ g_lit + o * unlit @ g_far
        return rows

    def forcing(self, rays: slice) -> tuple[Array, Array]:
        """What a beam adds to κ²f − f″ and to κ²g − g″, less its factor e^(−τs/μ₀)."""
        e, o, slant = (x[..., rays, :] for x in (self.e, self.o, self.slant))
        return 2 * slant * (self.tau * e + slant * o), 2 * slant * (self.tau * self.rate**2 * o + slant * e)

    def _phase_into_rays(self) -> PhaseParts:
        d, medium = self.directions, self.medium
        streams = PhaseParts(medium.even_phase, medium.odd_phase, medium.back_phase)
        if not len(d.mu):
            return streams
        parts = phase_parts(medium.terms, d.legendre, d.rule.legendre)
        rays = (part * (d.rule.flux / d.rule.mu) for part in parts)
        return PhaseParts(*(np.concatenate(pair, axis=-2) for pair in zip(streams, rays, strict=True)))
