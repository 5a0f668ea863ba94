"""A slab's response, and the adding of two. Doubling, stacks, levels inside and the surface all use it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from .arithmetic import Matrix, decay
from .medium import Probe, rate
from .packed import echoed, round_trip

TOP, BOTTOM = 0, 1


class Face(NamedTuple):
    """What comes back of the light that enters by one face, and what goes on."""

    back: Matrix
    on: Matrix


class Signal(NamedTuple):
    """Rows that give a probe's signal at one face, from the light that enters there and at the other face."""

    near: Matrix
    far: Matrix


class Interior(Protocol):
    """What is kept of a slab to find the light inside it."""

    tau: Fraction

    def signal(self, probe: Probe, side: int) -> Signal:
        """The signal that gathers in the slab on the way out through a face."""

    def cut(self, depth: Fraction, down: Matrix, up: Matrix) -> "tuple[Lit, Lit]":
        """Two parts and the light that enters each. Cutting the part that holds `depth` leads to it."""


class Lit(NamedTuple):
    """A part of the column, and the light that enters it at its top (`down`) and at its bottom (`up`)."""

    interior: Interior
    down: Matrix
    up: Matrix

    def signal(self, probe: Probe, side: int) -> Matrix:
        near, far = self.interior.signal(probe, side)
        return near * self.down + far * self.up if side == TOP else near * self.up + far * self.down


class Slab(NamedTuple):
    """R and T for light from above and from below. A symmetric slab holds one `Face` twice."""

    faces: tuple[Face, Face]
    interior: Interior


class Joint:
    """The interior of two slabs, one on the other: the light between them, for light on either face."""

    def __init__(self, top: Interior, bottom: Interior, between: tuple[Face, Face]) -> None:
        self.parts, self.between, self.tau = (top, bottom), between, top.tau + bottom.tau
        self._signals: dict[tuple[Probe, int], Signal] = {}

    def signal(self, probe: Probe, side: int) -> Signal:
        if self.between[TOP] is self.between[BOTTOM]:
            side = TOP
        if (probe, side) not in self._signals:
            self._signals[probe, side] = self._gather(probe, side)
        return self._signals[probe, side]

    def cut(self, depth: Fraction, down: Matrix, up: Matrix) -> tuple[Lit, Lit]:
        (top, bottom), (above, below) = self.parts, self.between
        return Lit(top, down, above.back * down + below.on * up), Lit(
            bottom, above.on * down + below.back * up, up
        )

    def _gather(self, probe: Probe, side: int) -> Signal:
        first, second = self.parts[side].signal(probe, side), self.parts[1 - side].signal(probe, side)
        near, far = self.between[side], self.between[1 - side]
        if near is far and first.near is first.far:  # both halves absorb alike, from either face
            both = first.near + first.near * near.back + first.near * near.on
            return Signal(both, both)
        dimming = decay(rate(probe) * self.parts[side].tau)
        return Signal(
            first.near + first.far * near.back + second.near * near.on * dimming,
            first.far * far.on + (second.near * far.back + second.far) * dimming,
        )


def add(top: Slab, bottom: Slab) -> Slab:
    """One slab on another."""
    outside, between = _enter(top, bottom, TOP)
    if top is bottom and top.faces[TOP] is top.faces[BOTTOM]:
        return Slab((outside, outside), Joint(top.interior, top.interior, (between, between)))
    outside_below, between_below = _enter(bottom, top, BOTTOM)
    return Slab((outside, outside_below), Joint(top.interior, bottom.interior, (between, between_below)))


def stack(slabs: Sequence[Slab]) -> Slab:
    """Slabs added as a balanced tree, since each adding in a chain may widen the balls by a factor."""
    half = len(slabs) // 2
    return add(stack(slabs[:half]), stack(slabs[half:])) if half else slabs[0]


def _enter(first: Slab, second: Slab, side: int) -> tuple[Face, Face]:
    """The response of two slabs to light that meets `first` first, and the light between them."""
    entry, inner, beyond = first.faces[side], first.faces[1 - side], second.faces[side]
    on = echoed(round_trip(inner.back, beyond.back), entry.on)
    back = beyond.back * on
    return Face(entry.back + inner.on * back, beyond.on * on), Face(back, on)
