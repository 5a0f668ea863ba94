"""One problem's matrices, modes and levels."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from ...problem.posing import Point, Problem
from .closed import decay_rate
from .directions import Directions
from .energy import strata
from .field import Level
from .lighting import Lighting
from .modes import find_modes
from .scattering import scattering
from .stack import Stack
from .streams import Array, Streams


class Column:
    """The quantities of `Result` other than R, T and A."""

    def __init__(self, problem: Problem, rule: Streams) -> None:
        self.problem, self.rule, self.lighting = problem, rule, Lighting(problem.light, rule)
        self._stacks: dict[Fraction | None, Stack] = {}
        self._level: Level | None = None

    @property
    def cosines(self) -> Array:
        return np.append(-self.rule.mu[::-1], self.rule.mu)

    @property
    def weights(self) -> Array:
        return _mirrored(self.rule.weight)

    @property
    def penetration_lengths(self) -> Array:
        layers = strata(self.problem)
        if layers.closure:
            rate = decay_rate(layers.gammas(self.lighting.directions().mu)).ravel()
        else:
            medium = scattering(self.rule, layers.phases)
            rate = find_modes(self.rule, medium, layers.omega, layers.coalbedo).rate.ravel()
        with np.errstate(divide="ignore"):
            return np.append(-1 / rate, 1 / rate[::-1])

    @property
    def albedo_matrix(self) -> Array:
        return self._albedo[0]

    @property
    def scattering_matrix(self) -> Array:
        mu = _mirrored(self.rule.mu)
        return self.albedo_matrix * (mu / mu[:, None])

    @property
    def emissivity_matrix(self) -> Array:
        """In a thin cloud 1 − S_ii cancels, so there it is the sum of all that the stream loses."""
        (albedo, absorbed), emissivity = self._albedo, 0.0 - self.scattering_matrix
        kept = albedo.diagonal()
        lost = (albedo - np.diag(kept)).sum(0) + absorbed
        np.fill_diagonal(emissivity, np.where(kept > 0.5, lost, 1 - kept))
        return emissivity

    def field(self, point: Point) -> Level:
        """The light at a point. The last one is kept, as its quantities are asked for one by one."""
        level = self._level
        if level is None or level.point != point:
            level = self._level = Level(self.problem, self.lighting, self._stack, point)
        return level

    @cached_property
    def _albedo(self) -> tuple[Array, Array]:
        """Ω (114), and the fraction absorbed of each stream."""
        top, bottom = Stack(Directions.of(self.rule, [], []), strata(self.problem)).whole.part(0)
        blocks = [[top.transmit[::-1, ::-1], bottom.reflect[::-1]], [top.reflect[:, ::-1], bottom.transmit]]
        z = _mirrored(self.rule.flux)
        return np.block(blocks) * (z[:, None] / z), np.append(top.absorb[::-1], bottom.absorb) / z

    def _stack(self, view: Fraction | None) -> Stack:
        """Kept for no view, and for the last one."""
        stacks = self._stacks
        if view not in stacks:
            thermal = self.problem.emits
            stack = Stack(self.lighting.directions(view, thermal), strata(self.problem, thermal=thermal))
            stacks = self._stacks = {key: kept for key, kept in stacks.items() if key is None} | {view: stack}
        return stacks[view]


def _mirrored(values: Array) -> Array:
    return np.append(values[::-1], values)
