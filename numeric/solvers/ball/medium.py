"""The equation of transfer (1) in one medium, for the fluxes D (down) and U (up) of each direction.

With t the depth, D′ = −aD + bU and U′ = −bD + aU. K = [[−a, b], [−b, a]] acts on the state (D, U).
"""

from fractions import Fraction
from functools import cached_property
from typing import Literal

from ...problem.phase import Phase
from .arithmetic import Ball, Matrix, arb, arb_mat, ball, column, exponent, identity, solve
from .directions import Directions
from .propagator import Propagator

Rows = list[list[Ball]]
# What is measured: the flux that is absorbed, or the intensity along a ray of this |μ|.
Probe = Literal["absorbed"] | Fraction


def rate(probe: Probe) -> Fraction:
    """How fast a probe's signal fades with τ."""
    return 1 / probe if isinstance(probe, Fraction) else Fraction(0)


class Medium:
    """One ω̃ and one phase function.

    A beam that fades much faster than any stream is `steep`. It would force a thinner start on the doubling,
    by a thousand halvings at μ0 = 1e-300, so it is left out of `slow` and given its particular solution.
    """

    def __init__(self, directions: Directions, omega: Fraction, phase: Phase) -> None:
        self.directions, self.conservative = directions, omega == 1
        self._omega, self.coalbedo = ball(omega), ball(1 - omega)
        moments = list(phase.moments(directions.rule.terms))
        while len(moments) > 2 and not moments[-1]:
            moments.pop()
        self._terms = len(moments)
        table = list(zip(directions.legendre(self._terms), directions.cosines, strict=True))
        factors = (ball(omega * (2 * l + 1) * p / 2) for l, p in enumerate(moments))
        basis = [[factor * values[l] / mu for values, mu in table] for l, factor in enumerate(factors)]
        parities = (slice((directions.order + odd) % 2, None, 2) for odd in (0, 1))
        self._by_parity = [(terms, arb_mat(basis[terms])) for terms in parities]  # even in μ, and odd
        self.a, self.b = self._coefficients(self._omega)

        pairs = zip(zip(*self.a, strict=True), zip(*self.b, strict=True), strict=True)
        norms = [exponent(sum(map(abs, a + b), arb())) for a, b in pairs]
        fastest = Fraction(2) ** max(norms[: directions.n])
        self.steep = {directions.beam_index(mu): 1 / mu for mu in directions.beams if 2 * fastest * mu < 1}
        self._kept = set(range(directions.size)) - set(self.steep)
        self.slow = self._generator(self._kept)
        self.norm = Fraction(2) ** max(norms[j] for j in self._kept)  # bounds the column sums of |slow|
        self._propagators: dict[bool, Propagator] = {}

    def propagator(self, packed: bool) -> Propagator:
        """That of `slow`, in one kind of matrix or the other."""
        if packed not in self._propagators:
            a, b = self._columns(self._kept)
            self._propagators[packed] = Propagator(arb_mat(a), arb_mat(b), self.norm, packed)
        return self._propagators[packed]

    def source(self, mu: Fraction) -> tuple[list[Ball], list[Ball]]:
        """The source function of a ray, per unit of each component that travels with it, and against it."""
        directions = self.directions
        table = [directions.legendre_at(mu, self._terms)]
        (along,), (against,) = self._scattered(table, [1 / (2 * arb.pi())])
        thermal = [self.coalbedo, 0] if directions.emits else []
        return along + thermal, against + thermal

    def gain(self, probe: Probe) -> tuple[list[Ball], list[Ball]]:
        """What a unit of τ adds to a probe's signal, in the same form as `source`."""
        if not isinstance(probe, Fraction):
            taken = self.directions.padded([self.coalbedo / mu for mu in self.directions.cosines])
            return taken, taken
        along, against = self.source(probe)
        per_tau = ball(1 / probe)
        return [x * per_tau for x in along], [x * per_tau for x in against]

    @cached_property
    def particular(self) -> tuple[Matrix, Matrix]:
        """Columns (D, U) for which (D, U)·exp(−t/μ0) solves the equation, for each steep beam of unit flux.

        They solve (K + 1/μ0)v = 0, which cannot resonate: 1/μ0 is more than twice the streams' norm.
        """
        n, size = self.directions.n, self.directions.size
        streams = self._generator(set(range(n)))
        down, up = arb_mat(size, size), arb_mat(size, size)
        for j, s in self.steep.items():
            drive = [x for rows in (self.a, self.b) for x in self.directions.padded([r[j] for r in rows[:n]])]
            v = solve(streams + identity(2 * size) * ball(s), column(drive))
            down[j, j] = 1
            for i in range(n):
                down[i, j], up[i, j] = v[i, 0], v[size + i, 0]
        return down, up

    def _scattered(self, table: Rows, scales: list[Ball]) -> tuple[Rows, Rows]:
        """scale·ω̃·p(μ, ±μ′)/2μ′, with a row for each μ whose P_l are given, and a column for each ray μ′."""
        even, odd = (
            arb_mat([[scale * p for p in values[terms]] for values, scale in zip(table, scales, strict=True)])
            * basis
            for terms, basis in self._by_parity
        )
        return (even + odd).tolist(), (even - odd).tolist()

    def _coefficients(self, omega: Ball) -> tuple[Rows, Rows]:
        directions = self.directions
        n, size = directions.n, directions.size
        along, b = self._scattered(directions.legendre(self._terms)[:n], list(directions.weights))
        if (directions.rule.grading or directions.rule.quadrature == "own") and not directions.order:
            self._conserve(along, b, omega)
        a = [[-x for x in values] for values in along]
        if directions.emits:
            for i, weight in enumerate(directions.weights):
                emitted = 2 * arb.pi() * weight * self.coalbedo
                a[i] += [-emitted, 0]
                b[i] += [emitted, 0]
        a += [[0] * size for _ in range(n, size)]
        b += [[0] * size for _ in range(n, size)]
        for j, mu in enumerate(directions.cosines):
            a[j][j] += 1 / mu
        if directions.emits:
            a[directions.ramp][directions.unit] = -1
        return a, b

    def _conserve(self, along: Rows, against: Rows, omega: Ball) -> None:
        """Stop the leak of a graded or rounded rule, which does not integrate p exactly. It grows as τ².

        What a stream's scattered light lacks goes straight ahead, which keeps reciprocity. What a beam's
        lacks is shared out.
        """
        n, both = self.directions.n, along + against
        for j, mu in enumerate(self.directions.cosines):
            lack = omega / mu - sum(values[j] for values in both)
            if j < n:
                along[j][j] += lack
            else:
                for values, weight in zip(along, self.directions.weights, strict=True):
                    values[j] += lack * weight

    def _columns(self, kept: set[int]) -> tuple[Rows, Rows]:
        """a and b, with only the columns of the directions that are kept."""
        a, b = ([[x if j in kept else 0 for j, x in enumerate(r)] for r in rows] for rows in (self.a, self.b))
        return a, b

    def _generator(self, kept: set[int]) -> Matrix:
        """K, with only those columns."""
        a, b = self._columns(kept)
        upper = [[-x for x in p] + q for p, q in zip(a, b, strict=True)]
        lower = [[-x for x in q] + p for p, q in zip(a, b, strict=True)]
        return arb_mat(upper + lower)
