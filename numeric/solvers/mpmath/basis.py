"""The propagation bases (53): quasi-isotropic (60) and directional (80) at ω̃ = 1, exponential below it.

Only the n bases that fade with the distance s from one face are kept. The rest are their mirror images (77).
"""

from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from flint import fmpz_mat

from .arithmetic import Arithmetic, Array, each, floats
from .meter import Meter
from .spectrum import Medium, eigenvectors, lengths
from .streams import Streams, legendre


class Profile(NamedTuple):
    """A factor for the even multipoles of each basis, and one for the odd. They differ only in (60)."""

    even: Array
    odd: Array

    def times(self, factor: Any) -> "Profile":
        return Profile(self.even * factor, self.odd * factor)


class Basis:
    """The bases, slowest first.

    At ±μ_i, basis j has the intensity even[i, j]·profile.even[j] ± odd[i, j]·profile.odd[j].
    """

    def __init__(self, medium: Medium, tau: Fraction, streams: Streams, arithmetic: Arithmetic, meter: Meter):
        self.arithmetic, self.tau, self._medium = arithmetic, tau, medium
        self._conservative = medium.omega == 1
        with floats(arithmetic.bits):
            self._vectors, roots, self.even, self.odd = _modes(medium, streams, arithmetic, meter)
        self.lengths = arithmetic.from_mpfr(roots)  # without the infinite one
        self._rates = 1 / self.lengths
        self._slope = arithmetic.number(3 * (1 - medium.phase.moments(2)[1]))  # 3η₁ of (60)

    def envelope(self, s: Fraction) -> Any:
        """The decay of the slowest basis over a distance s, which bounds that of all light."""
        mp = self.arithmetic.mp
        return mp.one if self._conservative else mp.exp(-self._rates[0] * self.arithmetic.number(s))

    def profile(self, s: Fraction) -> Profile:
        """At a distance s from the face."""
        number, mp = self.arithmetic.number, self.arithmetic.mp
        return self._with_linear(each(mp.exp, self._rates * number(-s)), number(self.tau - s), mp.one)

    def along_ray(self, s: Fraction, mu: Fraction) -> tuple[Profile, Profile]:
        """∫ profile(t)·e^(−(s−t)/μ) dt/μ from 0 to s, and the same for the mirror image, profile(τ−t).

        Written with `mean_decay`, neither has a pole where μ meets a length.
        """
        number, mean, mp = self.arithmetic.number, self.arithmetic.mean_decay, self.arithmetic.mp
        slant, paths = number(s / mu), self._rates * number(s)
        fading = each(lambda path: slant * mp.exp(-min(path, slant)) * mean(abs(path - slant)), paths)
        rising = each(mp.exp, self._rates * number(s - self.tau)) * each(mean, paths + slant) * slant
        opacity, moment = slant * mean(slant), number(s) * (1 - mean(slant))  # the integrals of 1 and of t
        return (
            self._with_linear(fading, number(self.tau) * opacity - moment, opacity),
            self._with_linear(rising, moment, opacity),
        )

    def monopole_integrals(self) -> Array:
        """∫⟨0|v) dτ over the cloud, for ω̃ < 1."""
        tau = self.arithmetic.number(self.tau)
        decays = each(self.arithmetic.mean_decay, self._rates * tau)
        integrals: Array = self.arithmetic.from_mpfr(self._vectors[0]) * decays * tau
        return integrals

    def scattering(self, mu: Fraction) -> Profile:
        """The source function that the even and the odd multipoles of each basis make at μ, over ω̃."""
        moments = self._medium.phase.moments(self._medium.streams)
        with floats(self.arithmetic.bits):
            polynomials = legendre(gmpy2.mpfr(mu), len(moments))
            terms = [
                (2 * l + 1) * P * moments[l].numerator / moments[l].denominator
                for l, P in enumerate(polynomials)
            ]
            parts = [np.array(terms[parity::2], dtype=object) @ self._vectors[parity::2] for parity in (0, 1)]
        return Profile(*map(self.arithmetic.from_mpfr, parts))

    @cached_property
    def multipoles(self) -> tuple[Array, Array]:
        """⟨l|v) with a row for each l, and the largest such size from each l on, which scales its error."""
        with floats(self.arithmetic.bits):
            tails = np.maximum.accumulate(abs(self._vectors[::-1]))[::-1]
        return self.arithmetic.from_mpfr(self._vectors), self.arithmetic.from_mpfr(tails)

    def _with_linear(self, exponentials: Array, even: Any, odd: Any) -> Profile:
        """At ω̃ = 1 the quasi-isotropic basis (60) comes before the exponential ones."""
        if not self._conservative:
            return Profile(exponentials, exponentials)
        return Profile(np.array([self._slope * even, *exponentials]), np.array([odd, *exponentials]))


def _modes(medium: Medium, streams: Streams, arithmetic: Arithmetic, meter: Meter) -> tuple[Array, ...]:
    """The multipoles and the lengths in MPFR floats, and the even and odd sums of (18) in fixed point."""
    degeneracy = np.arange(1, 2 * medium.streams, 2, dtype=object)
    table = arithmetic.fixed_from_mpfr(streams.table.T * degeneracy)
    halves = [fmpz_mat(table[:, parity::2].tolist()) for parity in (0, 1)]

    def mode(vectors: Array, roots: Array) -> tuple[Array, ...]:
        fixed = arithmetic.fixed_from_mpfr(vectors)
        return vectors, roots, *(arithmetic.product(halves[parity], fixed[parity::2]) for parity in (0, 1))

    blocks = []
    if medium.omega == 1:
        waves = np.array([[gmpy2.mpfr(int(l < 2))] for l in range(medium.streams)], dtype=object)
        blocks.append(mode(waves, np.array([], dtype=object)))
    for block in meter.blocks((medium.streams - medium.first) // 2):
        roots = lengths(medium, block, arithmetic.bits)
        blocks.append(mode(eigenvectors(medium, roots, arithmetic.bits), roots))
    return tuple(np.hstack(parts) for parts in zip(*blocks, strict=True))
