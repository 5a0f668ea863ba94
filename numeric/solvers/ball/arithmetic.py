"""Balls and matrices of balls, at flint's working precision."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from flint import ctx

from ...problem.planck import Planck, Radiance, enclose
from ..flint_precision import working_precision

# flint's type stubs lack much of what is used here.
Ball = Any
Matrix = Any
acb: Any = flint.acb
acb_mat: Any = flint.acb_mat
arb: Any = flint.arb
arb_mat: Any = flint.arb_mat


def ball(number: Radiance) -> Ball:
    """A ball around an exact input."""
    if isinstance(number, Planck):
        return enclose(number, ctx.prec)
    return arb(number.numerator) / number.denominator


def cosine(degrees: Fraction) -> Ball:
    """It is exact where it is 0, ±½ or ±1."""
    return arb.cos_pi_fmpq(flint.fmpq(degrees.numerator, 180 * degrees.denominator))


def decay(x: Fraction) -> Ball:
    """e⁻ˣ to the full relative precision, for which the whole part of x needs bits of its own."""
    with working_precision(ctx.prec + int(x).bit_length()):
        return ball(-x).exp()


def overlap(s: Fraction, r: Fraction, tau: Fraction) -> Ball:
    """∫ exp(−s·t − r·(τ−t)) dt over [0, τ], with no pole at s = r."""
    gap = abs(s - r)
    return decay(min(s, r) * tau) * (-ball(-gap * tau).expm1() / ball(gap) if gap else ball(tau))


def exponent(x: Ball) -> int:
    """An e for which |x| < 2ᵉ, within a bit of the least. x must be finite."""
    mantissa, shift = x.abs_upper().man_exp()
    return int(mantissa.bit_length() + shift)


def row(entries: Sequence[Ball]) -> Matrix:
    return arb_mat(1, len(entries), entries)


def column(entries: Sequence[Ball]) -> Matrix:
    return arb_mat(len(entries), 1, entries)


def diagonal(entries: Sequence[Ball]) -> Matrix:
    matrix = arb_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def identity(size: int) -> Matrix:
    return diagonal([1] * size)


def solve(a: Matrix, b: Matrix) -> Matrix:
    """a⁻¹b, or ZeroDivisionError if the precision cannot show that a is regular.

    Elimination keeps exact zeros and the relative accuracy of tiny entries, which flint's default does not.
    But it widens the balls at each pivot unless the diagonal dominates, as it does for a positive phase
    function. Where it does not, an approximate inverse makes it so, and has the same zeros.
    """
    if not _is_dominant(a):
        inverse = a.solve(identity(a.nrows()), algorithm="approx").mid()
        a, b = inverse * a, inverse * b
    return a.solve(b, algorithm="lu")


def _is_dominant(a: Matrix) -> bool:
    """Roughly, and whatever the units of each direction. The answer bears only on the radii."""
    roots = np.sqrt(np.abs(np.array(a.tolist(), dtype=float)).clip(max=1e300))
    return bool(((roots * roots.T).sum(axis=0) <= 3 * roots.diagonal() ** 2).all())
