"""The penetration lengths that stay discrete in the limit: those beyond ±1. The rest fill (−1, 1).

A mode's multipoles obey (l+1)g_(l+1) + l·g_(l−1) = (2l+1)η_l·λ·g_l, by (11) and (34). Past the phase
function's last moment η_l = 1, and there the mode must be the solution that decays, which is Legendre's
Q_l(λ). The sign changes of g count the lengths beyond λ (Sturm), so bisection finds them all.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import ctx

from ..ball.arithmetic import Ball, acb, arb, ball
from ..ball.precision import to_mpf
from ..flint_precision import working_precision

_NEGLIGIBLE = 10  # moments that lie this many digits past the last one are dropped


def discrete_lengths(omega: Fraction, moments: Sequence[Fraction], digits: int) -> list[Any]:
    """Ascending, with −∞ and +∞ at the ends if ω̃ = 1. For isotropic scattering they are ∓ν₀ of Case."""
    count = len(moments)
    while count > 3 and abs(moments[count - 1]) * 10 ** (digits + _NEGLIGIBLE) < 1:
        count -= 1
    return _lengths(omega, tuple(moments[:count]), digits)


@lru_cache(maxsize=8)
def _lengths(omega: Fraction, moments: tuple[Fraction, ...], digits: int) -> list[Any]:
    if not omega:
        return []
    first = 2 if omega == 1 else 0  # at ω̃ = 1 the modes (56) and (60) take the first two multipoles
    eta = list(enumerate(1 - omega * p for p in moments))[first:]
    bits = 4 * digits
    # A length may pass 1 by less than any rounding, but the count at 1 needs only to tell η_0 from 1.
    with working_precision(bits + 64 + int(1 / omega).bit_length()):
        slopes = [(l, ball((2 * l + 1) * x)) for l, x in eta]
        count = _count_beyond(slopes, arb(1))
    with working_precision(bits + 64):
        longest = 2 / ball(min(x for _, x in eta))
        lengths = [_bisect(slopes, rank, longest, bits) for rank in reversed(range(count))]
        lengths += [arb.pos_inf()] * (omega == 1)
        return [to_mpf(x) for x in [-length for length in reversed(lengths)] + lengths]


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
        if ratio.is_zero():  # either sign gives the same count
            ratio = arb(2) ** -ctx.prec
        changes += ratio < 0
        inverse = 1 / ratio
    return changes + bool(0 < ratio < _decaying_ratio(l, length))


def _decaying_ratio(l: int, length: Ball) -> Ball:
    """Q_(l+1)(λ)/Q_l(λ) for λ > 1, and its limit at 1."""
    if length == 1:
        return arb(1)
    wanted, bits = ctx.prec, ctx.prec + 64
    while True:
        with working_precision(bits):
            ratio = (acb(length).legendre_q(l + 1, type=3) / acb(length).legendre_q(l, type=3)).real
        if ratio.rel_accuracy_bits() >= wanted:
            return ratio.mid()
        bits *= 2
