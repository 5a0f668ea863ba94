"""The penetration lengths (74) and their eigenvectors, from a three-term recurrence.

In multipole space η⁻¹μ is tridiagonal with a zero diagonal, by (11) and (33), and at ω̃ = 1 its block l ≥ 2
is the inverse of κᴰ (71). Scaled by √((2l+1)η_l) it is symmetric, with the off-diagonal entries
b_l = l/√((4l²−1)η_(l−1)η_l). The functions here work in MPFR floats, on an array of lengths at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import gmpy2
import numpy as np

from ...errors import PrecisionError
from ...problem.phase import Phase
from .arithmetic import Array, each, floats

_SEPARATION = 24  # bits. The closest cosines of 2048 streams are 2⁻¹⁸ apart, and a guess is good to 2⁻⁴⁵
_MAX_SEPARATION = 2**14
_LARGEST_COUPLING = 1e200  # for the guesses, which float64 must hold


@dataclass(frozen=True)
class Medium:
    """What the modes depend on. One with ω̃ = 0 has the cosines μ_i for its lengths."""

    phase: Phase
    omega: Fraction
    streams: int

    @property
    def first(self) -> int:
        """The lowest multipole of the tridiagonal block."""
        return 2 if self.omega == 1 else 0

    def efficiencies(self) -> Array:
        """η_l of (34) at the current precision. The difference is taken in integers, before any rounding."""
        top, bottom = gmpy2.mpz(self.omega.numerator), gmpy2.mpz(self.omega.denominator)
        ratios = ((top * p.numerator, bottom * p.denominator) for p in self.phase.moments(self.streams))
        return np.array([gmpy2.mpfr(whole - part) / whole for part, whole in ratios], dtype=object)

    def couplings(self) -> Array:
        """b_l² for each l of the block but the first, at the current precision."""
        eta = self.efficiencies()
        squares = [
            l * l / ((4 * l * l - 1) * eta[l - 1] * eta[l]) for l in range(self.first + 1, self.streams)
        ]
        return np.array(squares, dtype=object)


class Brackets(NamedTuple):
    """The positive lengths, longest first. Each, and no other, is within 2^−separation of its guess."""

    guesses: Array
    separation: int


@lru_cache(maxsize=64)
def isolate(medium: Medium) -> Brackets:
    """Guess the lengths in float64, and bisect for each that the Sturm count does not bear out."""
    separation = _SEPARATION
    with floats(4 * separation):
        guesses = _float64_guesses(medium.couplings())
    astray = _astray(medium, guesses, separation)
    while astray.size:
        if separation > _MAX_SEPARATION:
            raise PrecisionError("two penetration lengths are too close together to be told apart")
        guesses[astray] = _bisect(medium, astray, 2 * separation)
        if _astray(medium, guesses, separation).size:
            separation *= 2
            astray = np.arange(len(guesses))
        else:
            break
    return Brackets(guesses, separation)


def lengths(medium: Medium, which: slice, bits: int) -> Array:
    """Some of the lengths to full precision, by Newton's method. Each step doubles the precision."""
    guesses, separation = isolate(medium)
    x, precision = guesses[which], 3 * separation
    with floats(bits):
        couplings = medium.couplings()
    for _ in range(2 * bits.bit_length()):
        precision = min(2 * precision, bits)
        with floats(precision):
            step = _newton_step(+couplings, x)
            x = x - step
            # The next step would be about the square of this one, over the gap to the next length.
            settled = max(abs(step / x)) ** 2 * medium.streams < gmpy2.exp2(-bits - separation)
            bracketed = max(abs(x / guesses[which] - 1)) < gmpy2.exp2(-separation)
        if precision == bits and settled and bracketed:
            return x
    raise PrecisionError("Newton's method did not converge on the penetration lengths")


def eigenvectors(medium: Medium, x: Array, bits: int) -> Array:
    """⟨l|λ) for all 2n multipoles, a column for each length, scaled so that its largest entry has size 1.

    The recurrence is stable only while its solution grows. So it is run up from the first multipole and down
    from the last, and the two are joined where the eigenvector is largest.
    """
    with floats(bits):
        couplings = medium.couplings()
        up = np.array(list(_minors(couplings, x))[:-1])
        down = np.array(list(_minors(couplings[::-1], x))[-2::-1])
        join = np.argmax(abs(up * down), axis=0), np.arange(len(x))
        chain = np.cumprod([gmpy2.mpfr(1), *map(gmpy2.sqrt, couplings)])  # b_1 ⋯ b_l
        weights = medium.efficiencies() * np.arange(1, 2 * medium.streams, 2, dtype=object)
        norms = each(gmpy2.rec_sqrt, weights[medium.first :])
        up, down = up * (norms / chain)[:, None], down * (norms * chain)[:, None]
        vectors = np.where(np.arange(len(up))[:, None] <= join[0], up, down * (up[join] / down[join]))
        if medium.first:  # the isotropic part of a directional basis, (80)
            vectors = np.vstack([vectors[0] * -2, vectors[0] * 0, vectors])
        scaled: Array = vectors * (1 / abs(vectors).max(axis=0))
    return scaled


def _minors(couplings: Array, x: Array) -> Iterator[Array]:
    """The leading minors of x − η⁻¹μ, from size 0 to the determinant."""
    before, minor = x**0, x
    yield before
    yield minor
    for coupling in couplings:
        before, minor = minor, x * minor - before * coupling
        yield minor


def _newton_step(couplings: Array, x: Array) -> Array:
    """The determinant over its derivative."""
    minors = _minors(couplings, x)
    before, slope = x * 0, next(minors)
    for coupling, minor in zip(couplings, minors, strict=False):
        before, slope = slope, minor + x * slope - before * coupling
    step: Array = next(minors) / slope
    return step


def _count_above(couplings: Array, x: Array) -> Array:
    """Sturm's theorem: as many lengths exceed x as the minors change sign."""
    negative = np.array([minor < 0 for minor in _minors(couplings, x)])
    count: Array = (negative[1:] != negative[:-1]).sum(axis=0)
    return count


def _float64_guesses(couplings: Array) -> Array:
    """With a zero diagonal, the positive eigenvalues are the singular values of a bidiagonal matrix."""
    if not couplings.size:
        return couplings
    b = np.sqrt([float(min(coupling, _LARGEST_COUPLING)) for coupling in couplings])
    return each(gmpy2.mpfr, np.linalg.svd(np.diag(b[::2]) + np.diag(b[1::2], 1), compute_uv=False))


def _astray(medium: Medium, guesses: Array, separation: int) -> Array:
    """The ranks of the guesses whose brackets do not hold exactly the length of that rank."""
    ranks = np.arange(len(guesses))
    with floats(4 * separation):
        couplings, radii = medium.couplings(), guesses * gmpy2.exp2(-separation)
        above, from_below = _count_above(couplings, guesses + radii), _count_above(couplings, guesses - radii)
    return np.flatnonzero((above != ranks) | (from_below != ranks + 1))


def _bisect(medium: Medium, ranks: Array, bits: int) -> Array:
    """The lengths of these ranks. The bisection is geometric, since they may be 1e2000."""
    with floats(2 * bits):
        couplings = medium.couplings()
        # No length is below min μ/max η, nor above twice the largest b_l.
        low = np.full(len(ranks), 1 / gmpy2.mpfr(4 * medium.streams), dtype=object)
        high = np.full(len(ranks), 2 * gmpy2.sqrt(max(couplings)), dtype=object)
        while max(high / low) - 1 > gmpy2.exp2(-bits):
            middle = each(gmpy2.sqrt, low * high)
            longer = _count_above(couplings, middle) > ranks
            low, high = np.where(longer, middle, low), np.where(longer, high, middle)
    return low
