"""R, T and A of a problem, or of a whole batch of them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...problem.posing import Layer, Problem
from .diffuse import diffuse_energies
from .directions import Directions
from .lighting import Lighting, visible
from .scattering import scattering
from .slab import Face, Slab, between, lambertian
from .stack import Stack, Strata, chunk_size
from .streams import Array, Streams


def energies(problem: Problem, rule: Streams, members: Any = None) -> Array:
    """R, T and A along the first axis. The second runs over the batch, flattened, or over `members` of it."""
    if problem.shape is None:
        return _chunk(problem, rule, slice(None))
    count = math.prod(problem.shape) if members is None else len(members)
    result, size = np.empty((3, count)), chunk_size(problem.pairs)
    for start in range(0, count, size):
        chunk = slice(start, start + size)
        result[:, chunk] = _chunk(problem, rule, chunk if members is None else members[chunk])
    return result


def strata(problem: Problem, members: Any = slice(None), thermal: bool = False) -> Strata:
    """The layers in floats, for some members of the batch."""
    layers = problem.layers
    planck = np.zeros((2, len(layers), 1))
    if thermal:
        planck[..., 0] = [[float(layer.planck[face]) for layer in layers] for face in (0, 1)]
    columns = (_column(layers, name, problem.shape, members) for name in ("tau", "omega", "coalbedo"))
    tau, omega, coalbedo = columns
    return Strata(
        [layer.phase for layer in layers], tau, omega, coalbedo, planck[0], planck[1], problem.closure
    )


def surface_slab(problem: Problem, directions: Directions) -> Slab:
    """The problem's surface."""
    albedo = problem.surface.albedo
    return lambertian(directions, float(albedo), float(1 - albedo), float(problem.surface.planck))


def _column(layers: Sequence[Layer], name: str, shape: tuple[int, ...] | None, members: Any) -> Array:
    values = [getattr(layer, name) for layer in layers]
    if shape is None:
        return np.array([value.numerator / value.denominator for value in values])[:, None]
    rows = np.broadcast_arrays(*(_floats(value, shape, members) for value in values))
    return np.array(rows).reshape(len(rows), -1)


def _floats(value: Any, shape: tuple[int, ...] | None, members: Any) -> Any:
    """A scalar if the batch shares it, else its value for each of the members."""
    if isinstance(value, Fraction):
        return np.float64(value.numerator / value.denominator)
    return value.flat[0] if value.size == 1 else np.broadcast_to(value, shape or ()).flat[members]


def _chunk(problem: Problem, rule: Streams, members: Any) -> Array:
    sources, layers = problem.light.sources, problem.layers
    alone = len(layers) == len(sources) == 1 and not (problem.surface.albedo or problem.closure)
    if alone and sources[0].kind == "diffuse":
        layer, shape = layers[0], problem.shape
        values = [_floats(x, shape, members) for x in (layer.tau, layer.omega, layer.coalbedo)]
        return diffuse_energies(rule, scattering(rule, [layer.phase]), *values).reshape(3, -1)
    lighting = Lighting(visible(problem.light), rule)
    directions = lighting.directions()
    column = Stack(directions, strata(problem, members), diffuse=not lighting.rays).whole
    top, bottom = (lighting.entering(directions, side) for side in (True, False))
    incident = directions.flux @ (top + bottom)
    total = _fates(directions, column.top, top / incident)
    if bottom.any():
        total += _fates(directions, column.bottom, bottom / incident)
    if problem.surface.albedo:
        surface = surface_slab(problem, directions).top
        down = between(directions, column.bottom, surface, column.top.transmit @ (top / incident)[:, None])
        returned, escaped, absorbed = _fates(directions, column.bottom, (surface.reflect @ down)[..., 0])
        total += [escaped, returned, absorbed]
    return total


def _fates(directions: Directions, face: Face, light: Array) -> Array:
    """The flux that is reflected, transmitted and absorbed."""
    rows = directions.flux @ face.reflect, directions.flux @ face.transmit, face.absorb
    return np.array([np.vecdot(row, light) for row in rows])
