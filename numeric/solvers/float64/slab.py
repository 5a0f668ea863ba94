"""A slab's response to light, and the adding of two slabs. Leading axes run over layers and the batch."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .directions import Directions
from .streams import Array


class Face(NamedTuple):
    """What becomes of light that enters one face: two matrices, and the row that gives the absorbed flux."""

    reflect: Array
    transmit: Array
    absorb: Array

    def loss(self, flux: Array) -> Array:
        """The row that gives the flux that does not come back: 1 − R, without its cancellation."""
        return flux @ self.transmit + self.absorb


class Slab(NamedTuple):
    """A layer, a stack of layers or a surface."""

    top: Face
    bottom: Face

    def flipped(self) -> "Slab":
        """Upside down."""
        return Slab(self.bottom, self.top)

    def part(self, index: int | slice | None) -> "Slab":
        """Some of the slabs along the first axis. None adds that axis."""
        return combine(lambda array: array[index], self)


def combine(function: Callable[..., Array], *slabs: Slab) -> Slab:
    """Apply a function to the corresponding arrays of some slabs."""
    return Slab(*(Face(*map(function, *faces)) for faces in zip(*slabs, strict=True)))


def lambertian(directions: Directions, albedo: float, coalbedo: float, planck: float) -> Slab:
    """A surface, as a slab that transmits what it does not reflect. A black and cold one is empty space."""
    z, size = directions.rule.flux, directions.size
    reflect = np.outer(directions.isotropic, directions.flux) * (albedo / (z @ z))
    if directions.thermal:
        reflect[:, -1] = directions.isotropic * (2 * np.pi * coalbedo * planck)
    transmit, absorb = coalbedo * np.eye(size), np.zeros(size)
    return Slab(Face(reflect, transmit, absorb), Face(np.zeros((size, size)), transmit, absorb))


def between(directions: Directions, behind: Face, ahead: Face, arriving: Array) -> Array:
    """The light that travels toward `ahead`, after all its reflections between the two faces."""
    n = directions.pairs
    trip = behind.reflect @ ahead.reflect
    streams = trip[..., :n, :n]
    bound = math.sqrt(np.vecdot(streams, streams).sum(-1).max())
    if bound < 0.5:
        # (1 + P)(1 + P²)(1 + P⁴)… is quicker than a solve. Of the trips left out, the first may start from a
        # beam and the last may end in a view, so the bound covers all but two of them.
        light, trips = arriving + trip @ arriving, 2
        while bound ** (trips - 2) > 1e-17:
            trip, trips = trip @ trip, 2 * trips
            light += trip @ light
        return light
    # Between thick clouds that hardly absorb, 1 − P is nearly singular. The flux that a round trip loses is
    # known without cancellation, so that balance takes the place of one of the equations.
    z, once = directions.rule.flux, trip @ arriving
    lost = ahead.loss(directions.flux) + np.vecdot(
        behind.loss(directions.flux)[..., None, :], ahead.reflect.mT
    )
    system, source = np.eye(n) - streams, once[..., :n, :].copy()
    row, scale = z.argmax(), abs(lost[..., :n]).max(-1, keepdims=True)
    system[..., row, :], source[..., row, :] = lost[..., :n] / scale, z @ source / scale
    total: Array = arriving + once + trip[..., :n] @ np.linalg.solve(system, source)
    return total


def add(directions: Directions, upper: Slab, lower: Slab, balance: bool) -> Slab:
    """One slab laid on another. With `balance`, the roundings of many thin layers do not add up."""
    # Light from above and light from below are worked together, along a new first axis.
    outer, inner = combine(lambda *pair: np.array(pair), upper, lower.flipped())
    other = Face(*(array[::-1] for array in inner))
    onward = between(directions, inner, other, outer.transmit)
    back = other.reflect @ onward
    absorbed = inner.absorb[..., None, :] @ back + other.absorb[..., None, :] @ onward
    both = Face(
        outer.reflect + inner.transmit @ back, other.transmit @ onward, outer.absorb + absorbed[..., 0, :]
    )
    if balance:
        _balance(directions, both)
    return Slab(*map(Face, *both))


def _balance(directions: Directions, face: Face) -> None:
    """Where most light passes straight on, take that part from all the rest, which is known more exactly.

    A number near 1 carries a rounding that is large beside its distance from 1, and a product of L such
    numbers carries L of them. In exact arithmetic this changes nothing.
    """
    lit, flux = np.arange(directions.beams.stop), directions.flux
    straight = face.transmit[..., lit, lit]
    face.transmit[..., lit, lit] = 0
    rest = (flux @ face.reflect + face.loss(flux))[..., lit] / flux[lit]
    face.transmit[..., lit, lit] = np.where(abs(straight - 1) < 0.5, 1 - rest, straight)


class Pile:
    """Slabs, top first, added in pairs and pairs of pairs, so that rounding errors grow slowly."""

    def __init__(self, join: Callable[[Slab, Slab], Slab], slabs: Slab) -> None:
        self.count = len(slabs.top.absorb)
        self._levels = [slabs]
        for level in range(1, self.count.bit_length()):
            end, last = 2 * (self.count >> level), self._levels[-1]
            self._levels.append(join(last.part(slice(0, end, 2)), last.part(slice(1, end, 2))))

    def span(self, start: int, stop: int) -> Iterator[Slab]:
        """A few slabs that together make up those from `start` to before `stop`."""
        while start < stop:
            level = min((stop - start).bit_length(), (start & -start or stop).bit_length()) - 1
            yield self._levels[level].part(start >> level)
            start += 1 << level
