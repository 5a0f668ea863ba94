"""The medium of a two-stream closure, whose γ's are the coefficients a and b themselves."""

from fractions import Fraction

from ...problem.closure import Closure
from ...problem.phase import Phase
from .arithmetic import Ball, Matrix, arb, ball
from .directions import Directions
from .medium import Medium, Probe, Rows


class ClosedMedium(Medium):
    """Its one stream is that of double-Gauss, for which light of unit intensity has the flux π."""

    def __init__(self, directions: Directions, omega: Fraction, phase: Phase, closure: Closure) -> None:
        self._gammas = closure.gammas(omega, 1 - omega, phase.moments(2)[1], directions.beams, ball)
        super().__init__(directions, omega, phase)

    def gain(self, probe: Probe) -> tuple[list[Ball], list[Ball]]:
        """The absorbed flux is the one probe: a closure has no rays."""
        directions = self.directions
        absorbed = directions.padded([self._gammas.a, *(self.coalbedo / mu for mu in directions.cosines[1:])])
        return absorbed, absorbed

    def heating(self, light: Matrix, planck: Ball) -> Ball:
        """What the fluxes U + D leave in a unit of τ, less what it emits, over 1 − ω̃."""
        if self.conservative:
            return arb()
        absorbed = sum(x * light[j, 0] for j, x in enumerate(self.gain("absorbed")[0]))
        return (absorbed - 2 * arb.pi() * self._gammas.a * planck) / self.coalbedo

    def _coefficients(self, omega: Ball) -> tuple[Rows, Rows]:
        directions, gammas = self.directions, self._gammas
        a, b = ([directions.padded([]) for _ in range(directions.size)] for _ in range(2))
        a[0][0], b[0][0] = gammas.gamma1, gammas.gamma2
        for j, (up, down) in enumerate(zip(gammas.gamma3, gammas.gamma4, strict=True), 1):
            a[j][j] = 1 / directions.cosines[j]
            a[0][j], b[0][j] = -omega * down * a[j][j], omega * up * a[j][j]
        if directions.emits:
            emitted = directions.pi * gammas.a
            a[0][directions.ramp], b[0][directions.ramp] = -emitted, emitted
            a[directions.ramp][directions.unit] = -1
        return a, b
