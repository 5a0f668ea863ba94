"""The directions on which a slab's matrices act."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .streams import Array, Streams


@dataclass(frozen=True, eq=False)
class Directions:
    """The n streams, then beams, then views, then the thermal source.

    Only the streams have weights, so only they scatter light on. A beam's entry is its flux, and it receives
    nothing. A view's entry is 2π times its intensity, and it gives nothing. The thermal source is one more
    beam, of size 1, that passes down through every layer undimmed and is "scattered" into its emission.
    """

    rule: Streams
    mu: Array  # of the beams, then of the views
    legendre: Array  # as `Streams.legendre`, for these
    beam_count: int
    thermal: bool

    @classmethod
    def of(
        cls,
        rule: Streams,
        beams: list[tuple[float, Array]],
        views: list[tuple[float, Array]],
        thermal: bool = False,
    ) -> "Directions":
        """From the cosine and the Legendre row of each beam and view."""
        rays = beams + views
        legendre = np.array([row for _, row in rays]).reshape(len(rays), 2, 2 * len(rule.mu)).swapaxes(0, 1)
        return cls(rule, np.array([mu for mu, _ in rays]), legendre, len(beams), thermal)

    @property
    def pairs(self) -> int:
        """The number of streams, n."""
        return len(self.rule.mu)

    @property
    def size(self) -> int:
        """The number of all directions."""
        return self.pairs + len(self.mu) + self.thermal

    @property
    def beams(self) -> slice:
        """Where the beams are."""
        return slice(self.pairs, self.pairs + self.beam_count)

    @property
    def views(self) -> slice:
        """Where the views are."""
        return slice(self.pairs + self.beam_count, self.pairs + len(self.mu))

    @cached_property
    def cosines(self) -> Array:
        """μ of the streams, the beams and the views."""
        return np.append(self.rule.mu, self.mu)

    @cached_property
    def flux(self) -> Array:
        """The flux in a unit of each direction."""
        return self._filled(self.beams)

    @cached_property
    def isotropic(self) -> Array:
        """The light whose intensity is 1/2π everywhere."""
        return self._filled(self.views)

    def _filled(self, ones: slice) -> Array:
        vector = np.zeros(self.size)
        vector[: self.pairs], vector[ones] = self.rule.flux, 1
        return vector
