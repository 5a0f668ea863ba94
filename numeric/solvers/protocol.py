"""What a solver hands back, and how it is asked for a quantity."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from ..problem.posing import Problem

ENERGIES = ("reflectance", "transmittance", "absorptance")
Progress = Callable[[int, int], None]  # called with (done, total)


class Query(NamedTuple):
    """A quantity, by its name in `Result` or, with a level, in `Field`. Those classes define each."""

    name: str
    level: tuple[str, Any] | None = None  # ("depth" or "height", its value)
    mu: Fraction | None = None  # for "intensity"
    phi: Fraction | None = None  # its azimuth of travel in degrees, or None for the mean over azimuth
    mode: int | None = None  # with `phi`: only this term of the Fourier series, for 1 ≤ m < 2n

    def ask(self, model: Any, problem: Problem) -> Any:
        """Take it from a model: one solver's solution at one working precision.

        A model has `Result`'s quantities as attributes, and `field(point)`, which has `Field`'s.
        There `intensity(mu)` is the mean, and `radiance(mu, phi, mode)` the sum of all modes or one of them.
        """
        owner = model if self.level is None else model.field(problem.locate(*self.level))
        if self.phi is not None:
            return owner.radiance(self.mu, self.phi, self.mode)
        return getattr(owner, self.name) if self.mu is None else owner.intensity(self.mu)


class Reading(NamedTuple):
    """A float or an mpmath number, or a numpy array of either, and what is known of its error."""

    value: Any
    error: Any = None  # the same shape: a proved radius from the ball solver, an estimate from the limit


class Solution(Protocol):
    """A problem in the hands of one solver, which computes a quantity when it is asked for it."""

    @property
    def solver(self) -> str:
        """Its name: "float64", "mpmath", "ball" or "limit"."""

    def read(self, query: Query) -> Reading:
        """The quantity, to the accuracy that was asked of the solver."""
