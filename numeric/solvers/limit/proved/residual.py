"""How far a solve misses the true equation (steps 2 to 4): in floats for a plan, in balls for a proof."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ....problem.posing import Problem
from ...ball.arithmetic import Ball, arb, ball
from .panels import Points
from .transport import Sizes

HORIZON = 100  # step 6 parts the directions at μ = exp(−HORIZON)


class Residual(NamedTuple):
    """The two measures of it. Also the coefficients with which they bound a quantity's error."""

    total: Any  # D: the flux that it brings, inside the column and at the faces
    local: Any  # d: its size at one level

    def dot(self, other: "Residual") -> Any:
        return self.total * other.total + self.local * other.local


class Majorants(NamedTuple):
    """The constants of steps 2 and 3, in units of Y."""

    peak: Any  # G₀
    inflow: Any  # U
    highest: Any  # M
    variation: Any  # V, of the source function at the horizon
    slope: Any  # V′, of the same, seen from one level
    floor: Any  # what step 6 leaves of the grazing directions

    @classmethod
    def of(cls, problem: Problem, sizes: Sizes, peak: Ball, secants: Ball, gap: Fraction) -> "Majorants":
        """`secants` is σ = Σ w/μ, and `gap` the distance from the level to the nearest other boundary."""
        inflow = sizes.inflow / sizes.path
        highest = inflow + sizes.driving / sizes.path + peak * secants
        slant = max((1 / source.mu0 for source in problem.light.sources), default=Fraction(1))
        variation = peak * highest * (2 + 3 * len(problem.clouds))
        slope = peak * highest * (2 * peak * secants + ball(slant + 2 / gap))
        return cls(peak, inflow, highest, variation, slope, 3 * peak**2 * highest * arb(-HORIZON).exp())

    def of_panel(self, z: Points) -> Residual:
        """The part that is the quadrature's error on one panel."""
        faces = z.size * self.inflow + z.peak, z.size * z.secant * z.peak * self.highest
        flux = _least(z, *(np.maximum(z.size, 1) * majorant for majorant in faces))
        inside = self._scattered(z, z.peak + z.size * self.inflow, z.change, self.variation)
        local = self._scattered(z, z.peak * self.highest, z.change * self.highest, self.slope)
        return Residual(inside + 3 * flux, local)

    def of_tail(self, tail: Any) -> Residual:
        """The part that is the dropped moments."""
        return Residual(tail, 2 * self.peak * self.highest * tail)

    def _scattered(self, z: Points, light: Any, change: Any, variation: Any) -> Any:
        """The rule is exact for a constant, so p·u may be bounded whole, or less its value at the horizon."""
        rest = z.change * light + self.peak * (change + z.secant * z.size * variation)
        return _least(z, z.secant * z.peak * light, z.secant * rest)


def _least(z: Points, first: Any, second: Any) -> Any:
    """Each is a bound, so it does not matter which of two balls that overlap is taken."""
    return np.minimum((z.weight * first).sum(-1), (z.weight * second).sum(-1))
