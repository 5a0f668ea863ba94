"""Matrices of balls in fixed point, whose products run through BLAS several times as fast as flint's.

A midpoint is a string of small signed integers, its limbs. They are held in floats, where all their products
and sums are exact in any order. The entries share one scale, so a tiny one has no relative accuracy.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np
from flint import ctx
from numpy.typing import NDArray

from . import patterns
from .arithmetic import Ball, Matrix, arb, arb_mat, exponent, identity, solve

Floats = NDArray[np.float64]

MOST_BITS = 400  # a radius is never below 2⁻⁴⁵⁰, so no product of two underflows
MOST_LIMBS = 7600  # in a row. Each is within 2²⁰, so a sum of their products is below 2⁵³.
FAINT = Fraction(1, 1000)  # an entry this much smaller than the rest still has bits to spare
_BITS = 21
_BASE = 2.0**_BITS
_UPWARD = 1 + 2.0**-40  # covers the rounding of a float sum of up to 4000 terms of one sign


class Packed:
    """The entries BASE^scale·(Σ limbs[k]·BASE⁻ᵏ ± radius). Only an exact zero has no radius.

    In arithmetic with flint's matrices it turns into one of those.
    """

    def __init__(self, limbs: Floats, radius: Floats, scale: int) -> None:
        self.limbs, self.radius, self.scale = limbs, radius, scale

    @classmethod
    def of(cls, matrix: Matrix) -> "Packed":
        """Floats are taken off the entries until what is left fits in the radius."""
        entries, shape, count = matrix.entries(), (matrix.nrows(), matrix.ncols()), _count()
        if not all(x.is_finite() for x in entries):
            raise ZeroDivisionError("too few bits to bound a matrix")
        scale = exponent(max(map(arb.abs_upper, entries))) // _BITS
        rest, sums = matrix * arb(2) ** (-_BITS * scale), _blank(count + count % 2, shape)
        for k in range(1, count + 1, 2):
            whole = np.rint(_floats(rest.entries(), shape) * _BASE**k)
            sums[k + 2] = whole
            rest -= arb_mat(*shape, (whole * _BASE**-k).ravel().tolist())
        radius = _floats([x.abs_upper() for x in rest.entries()], shape)
        return _carried(sums, radius + _unit(count) * patterns.pattern(matrix), scale, count)

    @classmethod
    def near(cls, values: Floats) -> "Packed":
        """Narrow balls about some matrix that is close to these floats and has the same zeros."""
        scale = math.frexp(np.abs(values).max())[1] // _BITS
        sums, scaled = _blank(4, values.shape), np.ldexp(values, _BITS * (1 - scale))
        sums[3] = np.rint(scaled)
        sums[5] = np.rint((scaled - sums[3]) * _BASE**2)
        packed = _carried(sums, np.zeros(values.shape), scale, 4)
        return cls(packed.limbs, _unit(_count()) * (values != 0), packed.scale)

    @classmethod
    def identity(cls, size: int) -> "Packed":
        return cls(np.eye(size)[None], _unit(_count()) * np.eye(size), 0)

    @cached_property
    def balls(self) -> Matrix:
        """The same, as flint's matrix."""
        shape, limbs = self.radius.shape, self.limbs.astype(np.int64)
        total = arb_mat(*shape, self.radius.ravel().tolist()) * arb(0, 1)
        for first in reversed(range(0, len(limbs), 3)):
            group = limbs[first : first + 3]
            whole = sum(limb << _BITS * k for k, limb in enumerate(group[::-1]))
            unit = arb(2) ** (-_BITS * (first + len(group) - 1))
            total += arb_mat(*shape, np.ravel(whole).tolist()) * unit
        return total * arb(2) ** (_BITS * self.scale)

    def nrows(self) -> int:
        return len(self.radius)

    def __setitem__(self, place: tuple[int, int], value: Literal[0]) -> None:
        """Only a new matrix may be changed, and only by a zero."""
        self.limbs[:, *place] = self.radius[place] = value

    def __neg__(self) -> "Packed":
        return Packed(-self.limbs, self.radius, self.scale)

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Packed):
            return self.balls + other
        if not (self.radius.any() and other.radius.any()):  # the scale of a zero matrix means nothing
            return self if self.radius.any() else other
        scale, count = max(self.scale, other.scale), _count()
        sums, radius = _blank(count, self.radius.shape), np.zeros(self.radius.shape)
        for term in self, other:
            shift = min(scale - term.scale, count + 50)  # no float survives so many
            kept = term.limbs[: max(count - shift, 0)]
            sums[shift + 2 : shift + 2 + len(kept)] += kept
            radius += np.ldexp(term.radius, -_BITS * shift) + _unit(count) * (term.radius > 0)
        return _carried(sums, radius, scale, count)

    def __radd__(self, other: Matrix) -> Matrix:
        return other + self.balls

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Matrix) -> Matrix:
        return other - self.balls

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Packed):
            return self._times(other, _count())
        if isinstance(other, arb):
            return self if other == 1 else self._scaled(Packed.of(arb_mat([[other]])))
        return self.balls * other

    def __rmul__(self, other: Matrix) -> Matrix:
        return other * self.balls

    def series(self, other: "Packed") -> Any:
        """(1 − self)⁻¹·other. With any X and E = 1 − X(1 − self), it is Σ EᵏX·other if ‖E‖ < 1."""
        one = Packed.identity(self.nrows())
        matrix = one - self
        reached = patterns.closure(matrix.radius > 0)
        inverse = matrix._rough_inverse(reached)
        if inverse is None or (norm := (rest := one - inverse * matrix)._norm()) > 1 / _BASE:
            return solve(matrix.balls, other.balls)
        total = term = inverse * other
        gained = max(int(-math.log2(norm)) // _BITS, 1)  # limbs, with each term
        for count in range(_count() - gained, 1, -gained):
            term = rest._times(term, count + 1)
            total += term
        tail = 2 * norm * (term._size + term.radius).max(axis=0) + _unit(_count())
        where = patterns.product(reached, other.radius > 0)
        return total + Packed(np.zeros((1, *where.shape)), tail * where, term.scale)

    @cached_property
    def _middle(self) -> Floats:
        """The midpoints, in units of the scale. The first limb that is not zero outweighs all the rest."""
        return np.asarray(np.einsum("k,kij->ij", _BASE ** -np.arange(len(self.limbs)), self.limbs))

    @cached_property
    def _size(self) -> Floats:
        return np.abs(self._middle) * _UPWARD

    @cached_property
    def _beside(self) -> Floats:
        """The limbs side by side, the last first."""
        return np.concatenate(self.limbs[::-1], axis=1)

    def _norm(self) -> float:
        """A bound on the sums of the rows."""
        sums = (self._size + self.radius).sum(axis=1).max() * _UPWARD
        return math.ldexp(sums, _BITS * max(self.scale, -_count())) if self.scale < 2 else math.inf

    def _rough_inverse(self, reached: patterns.Pattern) -> "Packed | None":
        try:
            values = np.linalg.inv(self._middle) * reached
        except np.linalg.LinAlgError:
            return None
        if not np.isfinite(values).all():
            return None
        near = Packed.near(values)
        return Packed(near.limbs, near.radius, near.scale - self.scale)

    def _times(self, other: "Packed", count: int) -> "Packed":
        """Each place of the product is one product of floats: of limbs side by side, and limbs in a pile."""
        radius = self._size @ other.radius + self.radius @ (other._size + other.radius)
        sums, inner = _blank(count + 1, radius.shape), other.nrows()
        piled = other.limbs.reshape(-1, radius.shape[1])
        for place, total in enumerate(sums[2:]):
            first, end = max(place + 1 - len(self.limbs), 0), min(place + 1, len(other.limbs))
            if first < end:
                left = (len(self.limbs) - 1 - place + first) * inner
                beside = self._beside[:, left : left + (end - first) * inner]
                np.matmul(beside, piled[first * inner : end * inner], total)
        return self._product(other, sums, radius, inner)

    def _scaled(self, factor: "Packed") -> "Packed":
        """Times the one entry of `factor`."""
        radius = self._size * factor.radius + self.radius * (factor._size + factor.radius)
        sums = _blank(_count() + 1, radius.shape)
        shifts = np.zeros((len(sums) + len(self.limbs) + len(factor.limbs), len(self.limbs)))
        for k, shifted in enumerate(shifts.T):
            shifted[k + 2 : k + 2 + len(factor.limbs)] = factor.limbs.ravel()
        np.matmul(shifts[: len(sums)], self.limbs.reshape(len(self.limbs), -1), sums.reshape(len(sums), -1))
        return self._product(factor, sums, radius, 1)

    def _product(self, other: "Packed", sums: Floats, radius: Floats, inner: int) -> "Packed":
        """The products of limbs that `sums` leaves out lie two places or more past the last limb."""
        count = len(sums) - 3
        left_out = inner * len(self.limbs) * _unit(count) / 2
        return _carried(sums, radius + left_out * (radius > 0), self.scale + other.scale, count)


def echoed(trip: Matrix, light: Matrix) -> Matrix:
    """(1 − trip)⁻¹·light, for matrices of either kind."""
    return trip.series(light) if isinstance(trip, Packed) else solve(identity(trip.nrows()) - trip, light)


def round_trip(first: Matrix, second: Matrix) -> Matrix:
    """first·second, for `echoed`. As it is taken from 1, it needs no limb past the last of that."""
    if isinstance(first, Packed) and isinstance(second, Packed):
        return first._times(second, min(max(_count() + first.scale + second.scale, 1), _count()))
    return first * second


def unpacked(matrix: Matrix) -> Matrix:
    return matrix.balls if isinstance(matrix, Packed) else matrix


def fits(size: int) -> bool:
    """Whether fixed point is exact for matrices of that size, at the working precision."""
    return ctx.prec <= MOST_BITS and size * max(_count(), 4) <= MOST_LIMBS


def whole_limbs(bits: int) -> int:
    """The next precision that fixed point holds in full."""
    return -(-bits // _BITS) * _BITS


def _count() -> int:
    """The limbs of the working precision. The first may hold as little as 1."""
    return round(ctx.prec / _BITS) + 1


def _unit(count: int) -> float:
    """Of the last of so many limbs. All that could follow it is worth less."""
    return float(_BASE ** (1 - count))


def _floats(entries: list[Ball], shape: tuple[int, int]) -> Floats:
    return np.fromiter(map(float, entries), float).reshape(shape)


def _blank(count: int, shape: tuple[int, ...]) -> Floats:
    """Room for the sums that will make so many limbs, after two places for their carries."""
    return np.zeros((count + 2, *shape))


def _carried(sums: Floats, radius: Floats, scale: int, count: int) -> Packed:
    """Limbs within 2²⁰ of zero, made in place from integers below 2⁵³. sums[2] is in units of the scale."""
    carry = np.empty(radius.shape)
    for higher, limb in zip(sums[-2::-1], sums[:0:-1], strict=True):
        np.rint(np.multiply(limb, 1 / _BASE, out=carry), out=carry)
        higher += carry
        carry *= _BASE
        limb -= carry
    widest = float(radius.max()) * _BASE**-2
    if not widest < 1:
        raise ZeroDivisionError("too few bits to bound a matrix")
    first = 0
    while first < len(sums) - 1 and widest * _BASE**first < 1 / _BASE and not sums[first].any():
        first += 1
    radius = radius * (_UPWARD * _BASE ** (first - 2)) + _unit(count) * (radius > 0)
    return Packed(sums[first : first + count], radius, scale + 2 - first)
