"""A problem's layers as float arrays, and their response, in chunks that bound the memory."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np

from ...problem.closure import Closure, Gammas
from ...problem.phase import Phase
from .closed import ClosedLayers, closed_slabs, gammas_of
from .diffuse import diffuse_slabs
from .directions import Directions
from .layer import Layers
from .response import response
from .scattering import scattering
from .slab import Pile, Slab, add, combine
from .streams import Array

_CHUNK_ENTRIES = 2**16  # matrix entries in one array: they stay in the processor's cache
_FEW_LAYERS = 100  # their roundings stay far inside the budget


def chunk_size(pairs: int) -> int:
    """How many layers, or members of a batch, to solve together."""
    return max(1, _CHUNK_ENTRIES // (pairs + 1) ** 2)


class Strata(NamedTuple):
    """The layers' properties, on the axes (layer, batch). The second has size 1 where the batch shares it."""

    phases: Sequence[Phase]
    tau: Array
    omega: Array
    coalbedo: Array
    planck_top: Array
    planck_bottom: Array
    closure: Closure | None = None

    def part(self, layers: slice) -> "Strata":
        """Some of the layers."""
        return Strata(self.phases[layers], *(array[layers] for array in self[1:6]), self.closure)

    def gammas(self, cosines: Iterable[float] = ()) -> Gammas:
        """The coefficients of the closure, for some beams."""
        assert self.closure
        g = np.array([[phase.moments(2)[1]] for phase in self.phases])
        return gammas_of(self.closure, self.omega, self.coalbedo, g, cosines)

    def slabs(self, directions: Directions, diffuse: bool = False) -> Slab:
        """The response of each layer. With `diffuse`, it need serve only the fluxes of diffuse light."""
        if self.closure:
            closed = ClosedLayers(self.gammas(directions.mu), self.tau, self.omega, self.coalbedo)
            return closed_slabs(directions, closed, self.planck_top, self.planck_bottom)
        medium = scattering(directions.rule, self.phases)
        if diffuse and (quick := diffuse_slabs(directions.rule, medium, self.tau, self.omega, self.coalbedo)):
            return quick
        layers = Layers(directions, medium, self.tau, self.omega, self.coalbedo)
        return response(layers, self.planck_top, self.planck_bottom)


class Stack:
    """The response of any run of layers. It keeps one slab for each chunk, and the layers of one chunk."""

    def __init__(self, directions: Directions, strata: Strata, diffuse: bool = False) -> None:
        self.directions, self.strata, self.count = directions, strata, len(strata.phases)
        batch = max(strata.tau.shape[1], strata.omega.shape[1])
        self._size = max(1, chunk_size(directions.pairs) // batch)
        self._join = partial(add, directions, balance=self.count > _FEW_LAYERS)
        self._diffuse = diffuse and self.count <= _FEW_LAYERS
        self._open: tuple[int, Pile] | None = None

    @cached_property
    def whole(self) -> Slab:
        """All the layers."""
        return self.added(map(self._chunk_slab, range(0, self.count, self._size)))

    def around(self, layer: int) -> tuple[list[Slab], list[Slab]]:
        """Slabs that make up all that is above a layer, and all that is below it."""
        if self.count == 1:
            return [], []
        chunk, inner = divmod(layer, self._size)
        chunks, layers = self._chunks, self._layers(chunk * self._size)
        above = [*chunks.span(0, chunk), *layers.span(0, inner)]
        return above, [*layers.span(inner + 1, layers.count), *chunks.span(chunk + 1, chunks.count)]

    def added(self, slabs: Iterable[Slab]) -> Slab:
        """Some slabs, top first, as one: added in pairs as they come, so that few are held at a time."""
        held: list[Slab] = []
        for count, slab in enumerate(slabs, 1):
            held.append(slab)
            for _ in range((count & -count).bit_length() - 1):
                held[-2:] = [self._join(*held[-2:])]
        return reduce(self._join, held)

    @cached_property
    def _chunks(self) -> Pile:
        slabs = map(self._chunk_slab, range(0, self.count, self._size))
        return Pile(self._join, combine(lambda *arrays: np.stack(arrays), *slabs))

    def _chunk_slab(self, start: int) -> Slab:
        layers = self._layers(start)
        return self.added(layers.span(0, layers.count))

    def _layers(self, start: int) -> Pile:
        kept = self._open
        if kept is None or kept[0] != start:
            slabs = self.strata.part(slice(start, start + self._size)).slabs(self.directions, self._diffuse)
            kept = self._open = start, Pile(self._join, slabs)
        return kept[1]
