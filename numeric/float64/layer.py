"""The response of uniform layers.

The modes give the light on the two faces. What leaves in any direction is then the source function,
integrated along that ray. So scattered light carries its factor ω̃ explicitly, apart from the direct light,
and by reciprocity the row of a direction is also the column of a beam from it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .directions import Directions
from .integrals import Profile, convolve
from .modes import amplitudes, find_modes, half_layer, sharpen
from .phase_sums import phase_sum
from .scattering import Scattering
from .slab import Face, Slab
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
        self.slant = self.tau / np.append(rule.mu, directions.mu)[:, None]
        self.near, self.far = self.profile.seen(self.slant)
        # The source function of a ray is e·f + o·g if it runs with the light, and e·f − o·g if against it.
        self.e = self._phase_rows(medium.even_phase, 0) @ self.modes.even * (self.omega / 2)
        self.o = self._phase_rows(medium.odd_phase, 1) @ self.modes.odd * (self.omega / 2)
        self.mean = ((rule.flux / rule.mu) @ self.modes.even)[..., None, :]  # 4πI₀ = mean·f

    def slab(self, planck: tuple[Array, Array]) -> Slab:
        """The response. `planck` is B on the top and on the bottom."""
        d, n = self.directions, self.directions.pairs
        rays = n + len(d.mu)
        back, onward = self._from_streams
        shape = (*back.shape[:-2], d.size)
        face = Face(np.zeros((*shape, d.size)), np.zeros((*shape, d.size)), np.zeros(shape))
        for matrix, rows in (face.reflect, back), (face.transmit, onward):
            # A row is accurate however grazing its stream, so each entry is taken from the more grazing one.
            square = rows[..., :n, :]
            matrix[..., :n, :n] = np.where(np.tri(n, dtype=bool), square.mT, square)
            matrix[..., :n, d.beams], matrix[..., d.views, :n] = (
                rows[..., d.beams, :].mT,
                rows[..., d.views, :],
            )
        if 0 < d.beam_count < len(d.mu):
            face.reflect[..., d.views, d.beams], face.transmit[..., d.views, d.beams] = self._beams_to_views()
        face.transmit[..., range(rays), range(rays)] += np.exp(-self.slant[..., 0])
        absorbed = self._absorbed()
        face.absorb[..., : d.views.start] = absorbed[..., : d.views.start]
        return Slab(self._emitting(face, absorbed, *planck) if d.thermal else face, face)

    def _phase_rows(self, streams: Array, parity: int) -> Array:
        """The even or odd part of the phase function, from the streams to every ray."""
        d = self.directions
        if not len(d.mu):
            return streams
        tables = (table[..., parity::2] for table in (self.medium.terms, d.legendre, d.rule.legendre))
        rays = phase_sum(*tables) * (d.rule.flux / d.rule.mu)
        return np.concatenate([streams, rays], axis=-2)

    @cached_property
    def _amplitudes(self) -> tuple[Array, Array]:
        """(109), for the solutions that are symmetric and antisymmetric about the middle."""
        _, even, odd = self.modes
        k_tanh, tanh_k = self.k_tanh[..., 0, :], self.tanh_k[..., 0, :]
        return amplitudes(even, k_tanh, even.mT), amplitudes(odd, tanh_k, odd.mT)

    @cached_property
    def _in_streams(self) -> Inside:
        """The far face is found from T, a product: the difference of the two solutions would cancel there."""
        symmetric, antisymmetric = self._amplitudes
        transmit = symmetric.mT * self.sech2 @ antisymmetric
        f_lit, g_lit = symmetric + self.tanh_k.mT * antisymmetric, self.k_tanh.mT * symmetric + antisymmetric
        return Inside(f_lit, g_lit, self.modes.odd.mT @ transmit, self.modes.even.mT @ transmit)

    @cached_property
    def _from_streams(self) -> tuple[Array, Array]:
        return self._leaving(slice(None), self._in_streams)

    @cached_property
    def _in_rays(self) -> Inside:
        """For a beam along each beam and view. No diffuse light enters, so each face has only what leaves."""
        back, onward = (rows[..., self.directions.pairs :, :].mT for rows in self._from_streams)
        even, odd = self.modes.even.mT, self.modes.odd.mT
        return Inside(odd @ back, -even @ back, odd @ onward, even @ onward)

    def _leaving(self, rays: slice, inside: Inside) -> tuple[Array, Array]:
        """The light that the modes scatter into some rays, out of the lit face and out of the far face."""
        e, o, near, far = (x[..., rays, :] for x in (self.e, self.o, self.near, self.far))
        e_near, e_far, o_near, o_far = e * near, e * far, o * near, o * far
        f_lit, g_lit, f_far, g_far = inside
        return (
            e_near @ f_lit + e_far @ f_far - o_near @ g_lit - o_far @ g_far,
            e_far @ f_lit + e_near @ f_far + o_far @ g_lit + o_near @ g_far,
        )

    def _forcing(self, rays: slice) -> tuple[Array, Array]:
        """What a beam adds to κ²f − f″ and to κ²g − g″, less its factor e^(−τs/μ₀)."""
        e, o, slant = (x[..., rays, :] for x in (self.e, self.o, self.slant))
        return 2 * slant * (self.tau * e + slant * o), 2 * slant * (self.tau * self.rate**2 * o + slant * e)

    def _beams_to_views(self) -> tuple[Array, Array]:
        """Scattered by the modes' face values, by what the beam forces between the faces, and just once."""
        d, count = self.directions, self.directions.beam_count
        back, onward = (rows[..., :count] for rows in self._leaving(d.views, self._in_rays))
        beam, (force_f, force_g) = self.slant[..., d.beams, :], self._forcing(d.beams)
        for row in range(len(d.mu) - count):
            e, o, view = (x[..., d.views.start + row, None, :] for x in (self.e, self.o, self.slant))
            back[..., row, :] += self.profile.green(beam, view, 0.0, view * (e * force_f - o * force_g)).sum(
                -1
            )
            onward[..., row, :] += self.profile.green(
                beam, 0.0, view, view * (e * force_f + o * force_g)
            ).sum(-1)
        view, beam = self.slant[..., d.views, :], beam.mT
        terms, tables = self.medium.terms, (d.legendre[:, count:], d.legendre[:, :count])
        once, mirror = self.omega / 2 * view / d.mu[:count], (-1) ** np.arange(2 * d.pairs)
        back += convolve(0.0, view + beam, scale=once * phase_sum(terms * mirror, *tables))
        onward += convolve(view, beam, scale=once * phase_sum(terms, *tables))
        return back, onward

    def _absorbed(self) -> Array:
        """(1−ω̃)∫4πI₀ dτ for light in each ray: never 1 − R − T."""
        rays, weight = slice(self.directions.pairs, None), self.mean * self.tanh_k
        total = (2 * weight @ self._amplitudes[0])[..., 0, :]
        if len(self.directions.mu):
            slant = self.slant[..., rays, :]
            forced = self.profile.green(slant, 0.0, 0.0, self.tau * self.mean * self._forcing(rays)[0])
            faces = weight @ (self._in_rays.f_lit + self._in_rays.f_far)
            total = np.append(total, faces[..., 0, :] + forced.sum(-1) - np.expm1(-slant[..., 0]), axis=-1)
        return self.coalbedo[..., 0] * total

    def _absorbed_deep(self) -> Array:
        """`_absorbed`, weighted by the depth s, which is 0 on the lit face and 1 on the far one."""
        rays, lit = slice(self.directions.pairs, None), self.tau * self.profile.first_moment()

        def faces(inside: Inside) -> Array:
            return (self.mean * lit @ inside.f_lit + self.mean * (self.tanh_k - lit) @ inside.f_far)[
                ..., 0, :
            ]

        total = faces(self._in_streams)
        if len(self.directions.mu):
            slant = self.slant[..., rays, :]
            forced = self.profile.green_moment(slant, self.tau * self.mean * self._forcing(rays)[0])
            direct = convolve(slant, slant, 0.0, scale=slant)[..., 0]
            total = np.append(total, faces(self._in_rays) + forced.sum(-1) + direct, axis=-1)
        return self.coalbedo[..., 0] * total

    def _emitting(self, face: Face, absorbed: Array, top: Array, bottom: Array) -> Face:
        """Kirchhoff's law (121), depth by depth: each depth emits into a ray as it would absorb from it.

        The usual particular solution divides the step in B by τ, which ruins a thin layer. This does not.
        """
        deep = self._absorbed_deep()
        shallow, top, bottom = absorbed - deep, 2 * np.pi * top[..., None], 2 * np.pi * bottom[..., None]
        reflect, transmit = face.reflect.copy(), face.transmit.copy()
        reflect[..., :-1, -1], transmit[..., :-1, -1] = (
            top * shallow + bottom * deep,
            bottom * shallow + top * deep,
        )
        reflect[..., self.directions.beams, -1] = transmit[..., self.directions.beams, -1] = 0
        transmit[..., -1, -1] = 1
        return Face(reflect, transmit, face.absorb)
