"""The incident light, as vectors on the directions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...problem.light import Light, Source
from ...problem.planck import Planck, enclose
from ..flint_precision import working_precision
from .directions import Directions
from .streams import Array, Streams, legendre_at


def visible(light: Light) -> Light:
    """The light, scaled up if it is too faint for floats, as a cold sky can be. R, T and A stay the same."""
    if any(float(source.strength) > 1e-250 for source in light.sources):
        return light
    from flint import arb

    with working_precision(64):
        strengths = [source.strength for source in light.sources]
        balls = [
            enclose(s, 64) if isinstance(s, Planck) else arb(s.numerator) / s.denominator for s in strengths
        ]
        shares = [Fraction(float(ball / sum(balls))) for ball in balls]
    return Light(tuple(replace(s, strength=share) for s, share in zip(light.sources, shares, strict=True)))


class Lighting:
    """A light on some streams. A single stream is carried as a beam, which keeps its direct part apart."""

    def __init__(self, light: Light, rule: Streams) -> None:
        self.rule, self.sources = rule, light.sources
        self.rays = [source for source in light.sources if source.kind in ("beam", "stream")]

    def directions(self, view: Fraction | None = None, thermal: bool = False) -> Directions:
        """The directions that this light needs, with one view if it is asked for."""
        views = [] if view is None else [self._ray(view)]
        return Directions.of(self.rule, list(map(self._beam, self.rays)), views, thermal)

    def entering(self, directions: Directions, top: bool) -> Array:
        """The light that enters one face."""
        light, z = np.zeros(directions.size), self.rule.flux
        for source in self.sources:
            if source.kind in ("diffuse", "isotropic") and source.from_top(len(z)) == top:
                scale = 1 / (z @ z) if source.kind == "diffuse" else 2 * np.pi
                light += directions.isotropic * (scale * float(source.strength))
        light[directions.beams] = [float(ray.strength) * (ray.from_top(len(z)) == top) for ray in self.rays]
        return light

    def stream_index(self, source: Source) -> int:
        """The place, in one hemisphere, of a stream that (15) counts across both."""
        pairs = len(self.rule.mu)
        return max(pairs - source.stream, source.stream - pairs - 1)

    def _beam(self, source: Source) -> tuple[float, Array]:
        if source.kind == "beam":
            return self._ray(source.mu0)
        index = self.stream_index(source)
        return self.rule.mu[index], self.rule.legendre[:, index]

    def _ray(self, mu: Fraction) -> tuple[float, Array]:
        return float(mu), legendre_at(mu, 2 * len(self.rule.mu))
