"""What a layer function means to compute: a closure, with its conventions."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ....errors import PrecisionWarning
from ....problem.closure import Named, Own
from ....problem.cloud import Cloud
from ....problem.light import Light
from ....problem.phase import Phase
from ....solving import solve
from ...searching import Point
from .response import DIRECT, INPUTS, SOURCES, Array, Layers, Media, response

_DIGITS = 18  # two more than float64 holds


class Factor(NamedTuple):
    """By which some outputs differ from ours: a constant times a power of μ₀."""

    text: str = "1"
    constant: float = 1.0
    power: int = 0


@dataclass(frozen=True)
class Model:
    """`delta` is scaling with f = g². The factors are those of the beam's outputs and of the sources."""

    closure: Named | Own
    delta: bool = False
    direct: Factor = Factor()  # noqa: RUF009
    source: Factor = Factor()  # noqa: RUF009

    def media(self, layers: Layers) -> Media:
        """The coefficients that the equations get."""
        tau, omega, coalbedo, g = self._scaled(layers.tau, layers.omega, layers.g)
        if isinstance(self.closure, Own):
            media = np.column_stack([omega, coalbedo, g, layers.mu0]).tolist()
            a, gamma2, up, down = np.reshape([_own_gammas(self.closure, *each) for each in media], (-1, 4)).T
        else:
            a, gamma2, (up,), (down,) = self.closure.gammas(omega, coalbedo, g, [layers.mu0], _floats)
        return Media(layers._replace(tau=tau, omega=omega, g=g), a, gamma2, up, down)

    def factors(self, layers: Layers) -> Array:
        """For each layer and output."""
        beam = self.direct.constant * layers.mu0[:, None] ** self.direct.power
        return np.where(DIRECT, beam, np.where(SOURCES, self.source.constant, 1.0))

    def estimate(self, layers: Layers) -> Array:
        """The outputs, in float64."""
        return np.asarray(response(self.media(layers)) * self.factors(layers))

    def certified(self, point: Point) -> Array:
        """The outputs of one layer, proved at the exact values of its inputs, and then rounded."""
        tau, omega, g, mu0, top, bottom = (Fraction(point[name]) for name in INPUTS)
        tau, omega, _, g = self._scaled(tau, omega, g)

        def fluxes(light: Light, planck: tuple[Any, Any] = (0, 0)) -> list[float]:
            cloud = Cloud(tau, omega=omega, phase=Phase.from_moments([1, g]), planck=planck)
            result = solve(cloud, light, streams=2, closure=self.closure, digits=_DIGITS, certify=True)
            below = result.at(height=0)
            return [float(x) for x in (result.at(depth=0).flux_up, below.flux_down_diffuse, below.flux_down)]

        # The binary values are meant, and so is a flux that the closure makes negative.
        with warnings.catch_warnings(action="ignore", category=PrecisionWarning):
            diffuse, direct = fluxes(Light.diffuse())[::2], fluxes(Light.beam(mu0))
            emitted = (
                fluxes(Light.none(), (top, bottom))[::2] if tau and omega < 1 and top + bottom else [0.0, 0.0]
            )
        sources = [flux / math.pi for flux in emitted]
        return np.asarray([*diffuse, *direct, *sources] * self.factors(Layers.of([point]))[0])

    def conventions(self) -> Iterator[str]:
        """In words, those that are not ours."""
        if self.delta:
            yield "delta scaling (f = g²)"
        for outputs, factor in ("the beam's outputs", self.direct), ("the sources", self.source):
            if factor != Factor():
                yield f"a factor of {factor.text} in {outputs}"

    def _scaled(self, tau: Any, omega: Any, g: Any) -> tuple[Any, Any, Any, Any]:
        """τ, ω̃, 1 − ω̃ and g, as floats or as fractions."""
        if not self.delta:
            return tau, omega, 1 - omega, g
        scattered = omega * (1 - g) * (1 + g)
        kept = (1 - omega) + scattered
        return tau * kept, scattered / kept, (1 - omega) / kept, g / (1 + g)


@lru_cache(maxsize=50_000)
def _own_gammas(closure: Own, omega: float, coalbedo: float, g: float, mu0: float) -> tuple[float, ...]:
    """Kept, since a closure of one's own is evaluated in fractions."""
    a, gamma2, (up,), (down,) = closure.gammas(omega, coalbedo, g, [mu0], float)
    return a, gamma2, up, down


def _floats(values: Any) -> Array:
    return np.asarray(values, float)
