"""The lit clouds of the figures, and the light inside them. All are conservative."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...numeric import Cloud, Light, Phase, Result, solve

Array = NDArray[np.float64]

DIGITS = 30  # for every number that a caption prints

RAYLEIGH = Phase.rayleigh()
FORWARD = Phase.max_forward(5)
FROM_BELOW = Light.diffuse(side="bottom")


@dataclass(frozen=True)
class Scene:
    """A cloud with ω̃ = 1 and the light on it. Intensities are scaled so that the input has I₁ = 1."""

    phase: Phase
    light: Light = FROM_BELOW
    tau: int | str = 20
    streams: int = 10

    @property
    def result(self) -> Result:
        """The solution in float64, for curves and trends."""
        return _solved(self, None)

    @property
    def precise(self) -> Result:
        """The solution to `DIGITS` digits, for printed numbers."""
        return _solved(self, DIGITS)

    def but(self, **changes: Any) -> "Scene":
        return replace(self, **changes)

    def percent(self, name: str) -> Fraction:
        """The "reflectance" or "transmittance" in per cent, to `DIGITS` digits."""
        return 100 * Fraction(self.precise.text(name))

    def moments(self, heights: ArrayLike) -> Array:
        """I_l(τ) of (4), a row for each l."""
        return self._along("moments", heights).T

    def k_integral(self, heights: ArrayLike) -> Array:
        """K(τ) of (40)."""
        return self._along("k_integral", heights)

    def anisotropy(self, heights: ArrayLike) -> Array:
        """2I₂/I₀, which Eddington's approximation (92) sets to zero."""
        moments = self.moments(heights)
        ratio: Array = 2 * moments[2] / moments[0]
        return ratio

    def intensities(self, height: float) -> Array:
        """The unweighted I(μ_i, τ) of (10), in ascending μ."""
        return self._along("intensities", height)

    def brightest_height(self) -> float:
        """Where I₀, and so the energy density (36), is largest, to a hundredth of the thickness."""
        heights = np.linspace(0, float(self.tau), 101)
        return float(heights[self.moments(heights)[0].argmax()])

    def _along(self, name: str, heights: ArrayLike) -> Array:
        """The solver's light has unit flux, and Z = 4πI₁ by (38)."""
        values = np.array([getattr(self.result.at(height=h), name) for h in np.ravel(heights)])
        return np.reshape(4 * np.pi * values, np.shape(heights) + values.shape[1:])


@cache
def _solved(scene: Scene, digits: int | None) -> Result:
    cloud = Cloud(scene.tau, omega=1, phase=scene.phase)
    return solve(cloud, scene.light, streams=scene.streams, digits=digits)


RAYLEIGH_VERTICAL = Scene(RAYLEIGH, Light.stream(10))  # Figs. 1 and 6
FORWARD_VERTICAL = Scene(FORWARD, Light.stream(10))  # Figs. 2 and 7
FORWARD_GRAZING = Scene(FORWARD, Light.stream(6))  # Figs. 8 and 9
FORWARD_DIFFUSE = Scene(FORWARD)  # Figs. 10 and 13
FORWARD_THIN = Scene(FORWARD, tau=1)  # Fig. 14
RAYLEIGH_BASES = Scene(RAYLEIGH, streams=32)  # Fig. 3
FORWARD_BASES = Scene(Phase.max_forward(16), streams=32)  # Fig. 5

PROFILES = {1: RAYLEIGH_VERTICAL, 2: FORWARD_VERTICAL, 9: FORWARD_GRAZING, 10: FORWARD_DIFFUSE}
THICKNESSES = (20, 5, 1)  # of Figs. 11 and 12
