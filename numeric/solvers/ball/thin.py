"""A layer so thin that the Taylor series of exp(Kτ) serves, with its remainder. Doubling starts from it."""

import math
from collections.abc import Callable
from fractions import Fraction

from .arithmetic import Ball, Matrix, arb, ball, decay, diagonal, identity, overlap, row
from .medium import Medium, Probe, rate
from .packed import FAINT, Packed
from .propagator import terms
from .slab import Face, Lit, Signal, Slab, add

THIN = 1  # the most that ‖K‖τ may be. Past this a longer series costs more than a doubling.


def halvings(medium: Medium, tau: Fraction) -> int:
    """How often a layer must be halved to be thin."""
    return max(math.ceil(tau * medium.norm / THIN) - 1, 0).bit_length()


class Thin:
    """Its light is exp(Kt) times a state without steep beams, plus those beams' particular solutions."""

    def __init__(self, medium: Medium, tau: Fraction, packed: bool = False) -> None:
        self.medium, self.tau, self._packed = medium, tau, packed
        self._slow = Face(*medium.propagator(packed).face(tau))
        self._signals: dict[Probe, Signal] = {}

    @property
    def slab(self) -> Slab:
        face = self._slow
        if self.medium.steep:
            down, up = self.medium.particular
            back, on = self._without_particular(*face)
            face = Face(back + up, on + down * self._steep(lambda s: decay(s * self.tau)))
        return Slab((face, face), self)

    def signal(self, probe: Probe, side: int) -> Signal:
        if probe not in self._signals:
            self._signals[probe] = self._gather(probe)
        return self._signals[probe]

    def cut(self, depth: Fraction, down: Matrix, up: Matrix) -> tuple[Lit, Lit]:
        parts = (
            Thin(self.medium, tau, self._packed and tau > self.tau * FAINT).slab
            for tau in (depth, self.tau - depth)
        )
        return add(*parts).interior.cut(depth, down, up)

    def _gather(self, probe: Probe) -> Signal:
        medium, r = self.medium, rate(probe)
        size = medium.directions.size
        along, against = medium.gain(probe)
        slow = [0 if j % size in medium.steep else x for j, x in enumerate(against + along)]
        state = self._integral(row(slow), r)
        per_down, per_up = row(state[:size]), row(state[size:])
        near, far = per_down + per_up * self._slow.back, per_up * self._slow.on
        if medium.steep:
            down, up = medium.particular
            near, far = self._without_particular(near, far)
            near += (row(against) * down + row(along) * up) * self._steep(
                lambda s: overlap(s + r, Fraction(0), self.tau)
            )
            far += (row(along) * down + row(against) * up) * self._steep(lambda s: overlap(s, r, self.tau))
        if not r:  # what is absorbed is the same from either face. Packed, it does not unpack the doublings.
            near = far = Packed.of(near) if self._packed else near
        return Signal(near, far)

    def _integral(self, gain: Matrix, r: Fraction) -> list[Ball]:
        """∫ gain·exp(Kt)·exp(−rt) dt over the layer, as τ Σ c_k gain·(Kτ)ᵏ.

        As c_(k+j) ≤ c_k/j!, the terms from any one on sum to at most exp(‖Kτ‖) times its largest entry.
        """
        tau, size = ball(self.tau), self.medium.norm * self.tau
        *weights, last = _exponential_moments(r * self.tau, terms(size))
        step, total = self.medium.slow * tau, gain * 0
        for weight in weights:
            total += gain * weight
            gain *= step
        tail = ball(size).exp() * last * max(g.abs_upper() for g in gain.entries())
        return [tau * (entry + arb(0, tail.abs_upper())) for entry in total.entries()]

    def _without_particular(self, near: Matrix, far: Matrix) -> tuple[Matrix, Matrix]:
        """Apply a response to the light that enters, less what the particular solutions have at the faces."""
        down, up = self.medium.particular
        rest, opposite = identity(down.nrows()) - down, up * self._steep(lambda s: decay(s * self.tau))
        return near * rest - far * opposite, far * rest - near * opposite

    def _steep(self, function: Callable[[Fraction], Ball]) -> Matrix:
        """The diagonal matrix of function(1/μ0) for the steep beams."""
        steep = self.medium.steep
        return diagonal([function(steep[j]) if j in steep else 0 for j in range(self.medium.directions.size)])


def _exponential_moments(x: Fraction, count: int) -> list[Ball]:
    """c_k = ∫₀¹ uᵏ exp(−xu) du / k! up to k = count. Run downward, their recurrence cannot cancel."""
    moments = [ball(x).gamma_lower(count + 1, regularized=2)]
    factor, term = ball(x), decay(x) / arb.fac_ui(count)
    for k in range(count, 0, -1):
        moments.append(factor * moments[-1] + term)
        term *= k
    return moments[::-1]
