"""Uniform layers as slabs: their matrices on all the directions, their absorption and their emission."""

import numpy as np

from .integrals import convolve
from .layer import Inside, Layers
from .phase_sums import phase_parts
from .slab import Face, Slab
from .streams import Array


def response(layers: Layers, planck_top: Array, planck_bottom: Array) -> Slab:
    """By reciprocity the row of a direction is also the column of a beam from it."""
    d, n = layers.directions, layers.directions.pairs
    shape = (*layers.onward.shape[:-2], d.size)
    face = Face(np.zeros((*shape, d.size)), np.zeros((*shape, d.size)), np.zeros(shape))
    for matrix, rows in (face.reflect, layers.reflected), (face.transmit, layers.onward):
        # Each entry stands in two rows. A row's error goes with its size, so the smaller row gives it.
        square = rows[..., :n, :]
        size = abs(square) @ np.ones((n, 1))
        matrix[..., :n, :n] = np.where(size <= size.mT, square, square.mT)
        matrix[..., :n, d.beams] = rows[..., d.beams, :].mT
        matrix[..., d.views, :n] = rows[..., d.views, :]
    if 0 < d.beam_count < len(d.mu):
        face.reflect[..., d.views, d.beams], face.transmit[..., d.views, d.beams] = _beams_to_views(layers)
    rays = np.arange(n + len(d.mu))
    face.transmit[..., rays, rays] += np.exp(-layers.slant[..., 0])
    absorbed = _absorbed(layers)
    face.absorb[..., : d.views.start] = absorbed[..., : d.views.start]
    return Slab(_emitting(layers, face, absorbed, planck_top, planck_bottom) if d.thermal else face, face)


def _beams_to_views(layers: Layers) -> tuple[Array, Array]:
    """Scattered by the modes' face values, by what the beam forces between the faces, and just once."""
    d, count, green = layers.directions, layers.directions.beam_count, layers.profile.green
    back, onward = (layers.along(d.views, layers.in_rays, onward=way)[..., :count] for way in (False, True))
    beam, (force_f, force_g) = layers.slant[..., d.beams, :], layers.forcing(d.beams)
    for row in range(len(d.mu) - count):
        e, o, view = (x[..., d.views.start + row, None, :] for x in (layers.e, layers.o, layers.slant))
        back[..., row, :] += green(beam, view, 0.0, view * (e * force_f - o * force_g)).sum(-1)
        onward[..., row, :] += green(beam, 0.0, view, view * (e * force_f + o * force_g)).sum(-1)
    view, beam = layers.slant[..., d.views, :], beam.mT
    phase = phase_parts(layers.medium.terms, d.legendre[:, count:], d.legendre[:, :count])
    once = layers.omega / 2 * view / d.mu[:count]
    back += convolve(0.0, view + beam, scale=once * phase.back)
    onward += convolve(view, beam, scale=once * (phase.even + phase.odd))
    return back, onward


def _absorbed(layers: Layers) -> Array:
    """(1−ω̃)∫4πI₀ dτ for light in each ray: never 1 − R − T."""
    rays, weight = slice(layers.directions.pairs, None), layers.mean * layers.tanh_k
    total = (2 * weight @ layers.symmetric)[..., 0, :]
    if len(layers.directions.mu):
        slant = layers.slant[..., rays, :]
        forced = layers.profile.green(slant, 0.0, 0.0, layers.tau * layers.mean * layers.forcing(rays)[0])
        faces = weight @ (layers.in_rays.f_lit + layers.in_rays.f_far)
        total = np.append(total, faces[..., 0, :] + forced.sum(-1) - np.expm1(-slant[..., 0]), axis=-1)
    return layers.coalbedo[..., 0] * total


def _absorbed_deep(layers: Layers) -> Array:
    """`_absorbed`, weighted by the depth s, which is 0 on the lit face and 1 on the far one."""
    rays, lit = slice(layers.directions.pairs, None), layers.tau * layers.profile.first_moment()

    def faces(inside: Inside) -> Array:
        total = layers.mean * lit @ inside.f_lit + layers.mean * (layers.tanh_k - lit) @ inside.f_far
        return total[..., 0, :]

    total = faces(layers.in_streams)
    if len(layers.directions.mu):
        slant = layers.slant[..., rays, :]
        forced = layers.profile.green_moment(slant, layers.tau * layers.mean * layers.forcing(rays)[0])
        direct = convolve(slant, slant, 0.0, scale=slant)[..., 0]
        total = np.append(total, faces(layers.in_rays) + forced.sum(-1) + direct, axis=-1)
    return layers.coalbedo[..., 0] * total


def _emitting(layers: Layers, face: Face, absorbed: Array, top: Array, bottom: Array) -> Face:
    """Kirchhoff's law (121), depth by depth: each depth emits into a ray as it would absorb from it.

    The usual particular solution divides the step in B by τ, which ruins a thin layer. This does not.
    """
    deep, beams = _absorbed_deep(layers), layers.directions.beams
    shallow, top, bottom = absorbed - deep, 2 * np.pi * top[..., None], 2 * np.pi * bottom[..., None]
    reflect, transmit = face.reflect.copy(), face.transmit.copy()
    reflect[..., :-1, -1] = top * shallow + bottom * deep
    transmit[..., :-1, -1] = bottom * shallow + top * deep
    reflect[..., beams, -1] = transmit[..., beams, -1] = 0
    transmit[..., -1, -1] = 1
    return Face(reflect, transmit, face.absorb)
