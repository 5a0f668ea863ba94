"""The light at one level: the column is cut there, and the light bounces between the two parts."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...problem.posing import Point, Problem
from .closed import gammas_of, heating
from .energy import surface_slab
from .lighting import Lighting
from .slab import between
from .stack import Stack, Strata
from .streams import Array


class Crossing(NamedTuple):
    """The light on each direction, and the net upward flux."""

    down: Array
    up: Array
    net: float


class Level:
    """The quantities of `Field`. `stack(view)` is the column with that view among its directions."""

    def __init__(
        self, problem: Problem, lighting: Lighting, stack: Callable[[Fraction | None], Stack], point: Point
    ) -> None:
        self.problem, self.lighting, self.stack, self.point = problem, lighting, stack, point
        self.layer, self.rule = problem.layers[point.layer], lighting.rule
        self.directions = stack(None).directions
        share = point.above / self.layer.tau if self.layer.tau else Fraction(0)
        top, bottom = map(float, self.layer.planck)
        self.planck = top * float(1 - share) + bottom * float(share)

    @property
    def flux_up(self) -> float:
        return float(self.directions.flux @ self._light.up)

    @property
    def flux_down(self) -> float:
        return float(self.directions.flux @ self._light.down)

    @property
    def flux_net(self) -> float:
        return self._light.net

    @property
    def flux_direct(self) -> float:
        return math.fsum(flux * math.exp(-self.point.depth / mu0) for flux, mu0 in self._sun)

    @property
    def flux_down_diffuse(self) -> float:
        """Summed, since the total less the direct flux cancels near the top."""
        scattered = float(self.rule.flux @ self._in_streams(self._light.down))
        return scattered + self._forward_peak() if self.problem.delta_m else scattered

    @property
    def intensities(self) -> Array:
        down, up = (self._in_streams(light) / (2 * np.pi * self.rule.flux) for light in self._light[:2])
        return np.append(down[::-1], up)

    @cached_property
    def moments(self) -> Array:
        d, l = self.directions, np.arange(2 * self.directions.pairs)
        legendre = np.concatenate([self.rule.legendre, d.legendre], axis=1).sum(0)
        down, up = (self._densities(light) @ legendre for light in self._light[:2])
        moments: Array = (up + (-1) ** l * down) / (4 * np.pi)
        moments[1] = self.flux_net / (4 * np.pi)
        return moments

    @property
    def actinic_flux(self) -> float:
        return float(4 * np.pi * self.moments[0])

    @property
    def k_integral(self) -> float:
        mu = self.directions.cosines
        return float(self._densities(self._light.up + self._light.down) @ mu**2 / (4 * np.pi))

    @property
    def heating_rate(self) -> float:
        coalbedo = float(self.problem.clouds[self.point.layer].coalbedo)
        if closure := self.problem.closure:
            d, layer, light = self.directions, self.layer, self._light.up + self._light.down
            omega, scaled = float(layer.omega), float(layer.coalbedo)
            gammas = gammas_of(closure, omega, scaled, layer.phase.moments(2)[1], d.mu)
            direct = light[d.beams] @ (1 / d.mu)
            return float(coalbedo * heating(gammas, scaled, d.flux[0] * light[0], direct, self.planck)) + 0.0
        return float(4 * np.pi * coalbedo * (self.moments[0] - self.planck)) + 0.0

    def intensity(self, mu: Fraction) -> float:
        if mu:
            stack = self.stack(abs(mu))
            crossing = self._crossing(stack)
            return float((crossing.up if mu > 0 else crossing.down)[stack.directions.views][0] / (2 * np.pi))
        count = 2 * self.directions.pairs
        p = np.array([float(moment) for moment in self.layer.phase.moments(count)])
        scattered = np.polynomial.legendre.legval(0.0, (2 * np.arange(count) + 1) * p * self.moments)
        return float(float(self.layer.omega) * scattered + float(self.layer.coalbedo) * self.planck)

    @cached_property
    def _light(self) -> Crossing:
        return self._crossing(self.stack(None))

    @property
    def _sun(self) -> list[tuple[float, Fraction]]:
        """The flux and cosine of each beam from the top."""
        return [(float(ray.strength), ray.mu0) for ray in self.lighting.rays if ray.side == "top"]

    def _forward_peak(self) -> float:
        """What delta-M leaves in the beams although it was scattered: the scaled beams less the true ones."""
        scaled = sum(layer.tau for layer in self.problem.layers[: self.point.layer]) + self.point.above
        least, hidden = min(scaled, self.point.depth), self.point.depth - scaled
        size = sum(flux * math.exp(-least / mu0) * -math.expm1(-abs(hidden) / mu0) for flux, mu0 in self._sun)
        return size if hidden >= 0 else -size

    def _in_streams(self, light: Array) -> Array:
        """The light in the streams, with the incident streams that were carried as beams put back."""
        streams = light[: self.directions.pairs].copy()
        for ray, flux in zip(self.lighting.rays, light[self.directions.beams], strict=True):
            if ray.kind == "stream":
                index = self.lighting.stream_index(ray)
                streams[index] += flux / self.rule.flux[index]
        return streams

    def _densities(self, light: Array) -> Array:
        """The flux over μ, of each stream and beam."""
        mu = self.directions.cosines
        return (self.directions.flux * light)[: len(mu)] / mu

    def _crossing(self, stack: Stack) -> Crossing:
        directions, layer = stack.directions, self.layer
        top, bottom = map(float, layer.planck)
        values = [[self.point.above, self.point.below], [layer.omega], [layer.coalbedo]]
        columns = (np.array(x, float)[:, None] for x in [*values, [top, self.planck], [self.planck, bottom]])
        halves = Strata([layer.phase], *columns)._replace(closure=self.problem.closure).slabs(directions)
        higher, lower = stack.around(self.point.layer)
        above = stack.added([*higher, halves.part(0)]).part(0)
        surface = surface_slab(self.problem, directions).part(None)
        below = stack.added([halves.part(1), *lower, surface]).part(0)
        falling = above.top.transmit @ self.lighting.entering(directions, True)
        rising = below.bottom.transmit @ self.lighting.entering(directions, False)
        if directions.thermal:
            falling[:-1] += above.top.transmit[:-1, -1]
            rising += below.top.reflect[:, -1]
        falling = between(directions, above.bottom, below.top, falling[:, None])[:, 0]
        rising = between(directions, below.top, above.bottom, rising[:, None])[:, 0]
        # Up minus down would cancel deep in a thick cloud. What each part keeps of its light does not.
        net = above.bottom.loss(directions.flux) @ rising - below.top.loss(directions.flux) @ falling
        return Crossing(
            falling + above.bottom.reflect @ rising, rising + below.top.reflect @ falling, float(net)
        )
