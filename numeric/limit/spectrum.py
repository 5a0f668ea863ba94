"""The penetration lengths that stay discrete in the limit: those beyond ±1. The rest fill (−1, 1).

A mode's multipoles obey (l+1)g_(l+1) + l·g_(l−1) = (2l+1)η_l·λ·g_l, by (11) and (34). Past the phase function's
last moment η_l = 1, and there the mode must be the solution that decays, which is Legendre's Q_l(λ). The sign
changes of g count the lengths beyond λ (Sturm), so bisection finds them all.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import ctx

from ..ball.arithmetic import Ball, acb, arb, ball, working_precision
from ..ball.precision import to_mpf


def discrete_lengths(omega: Fraction, moments: Sequence[Fraction], digits: int) -> list[Any]:
    """Ascending, with −∞ and +∞ at the ends if ω̃ = 1. For isotropic scattering they are ∓ν₀ of Case."""
    eta = [1 - omega * p for p in moments]
    while len(eta) > 3 and eta[-1] == 1:
        eta.pop()
    return _lengths(tuple(eta), digits)


@lru_cache(maxsize=8)
def _lengths(eta: tuple[Fraction, ...], digits: int) -> list[Any]:
    first = 0 if eta[0] else 2  # at ω̃ = 1 the modes (56) and (60) take the first two multipoles
    bits = 4 * digits
    with working_precision(bits + 64):
        slopes = [(l, ball((2 * l + 1) * eta[l])) for l in range(first, len(eta))]
        longest = 2 / ball(min(eta[first:]))
        found = [_bisect(slopes, k, longest, bits) for k in range(_count_beyond_one(eta, first))]
        lengths = found[::-1] + [arb.pos_inf()] * (first > 0)
        return [to_mpf(x) for x in [-length for length in reversed(lengths)] + lengths]


def _count_beyond_one(eta: Sequence[Fraction], first: int) -> int:
    """Exactly, since a length may pass 1 by less than any rounding. Q_(l+1)/Q_l tends to 1 there."""
    before, g, changes = Fraction(0), Fraction(1), 0
    for l in range(first, len(eta)):
        before, g = g, ((2 * l + 1) * eta[l] * g - l * before) / (l + 1)
        changes += before != 0 and before * g <= 0
    return changes + (0 < before * g < before * before)


def _bisect(slopes: list[tuple[int, Ball]], rank: int, longest: Ball, bits: int) -> Ball:
    """The length that has `rank` longer ones."""
    low, high = arb(1), longest.mid()
    while high / low - 1 > arb(2) ** -bits:
        middle = (low * high).sqrt().mid()
        low, high = (middle, high) if _count_beyond(slopes, middle) > rank else (low, middle)
    return high


def _count_beyond(slopes: list[tuple[int, Ball]], length: Ball) -> int:
    inverse, changes = arb(), 0  # g_(l−1)/g_l
    for l, slope in slopes:
        ratio = ((slope * length - l * inverse) / (l + 1)).mid()
        changes += ratio < 0
        inverse = 1 / ratio
    return changes + (0 < ratio < _decaying_ratio(l, length))


def _decaying_ratio(l: int, length: Ball) -> Ball:
    """Q_(l+1)(λ)/Q_l(λ) for λ > 1."""
    wanted = bits = ctx.prec
    while True:
        bits *= 2
        with working_precision(bits):
            ratio = (acb(length).legendre_q(l + 1, type=3) / acb(length).legendre_q(l, type=3)).real
        if ratio.rel_accuracy_bits() >= wanted:
            return ratio.mid()
