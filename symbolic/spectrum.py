"""Eigenvalues and eigenvectors of κᴰ (`first` = 2) and of the whole of κ (`first` = 0).

Either block of κ has the eigenvalue equation η·x = κ·μ·x on the multipoles l ≥ first, and that is a
three-term recurrence. The claim (73) proves it for κᴰ.
"""

from functools import cache, lru_cache

import sympy
from sympy import Expr, ImmutableMatrix, Rational

from .errors import NoClosedFormError, SymbolicError
from .evaluation import cosine_element

RATE = sympy.Symbol("kappa")

# Multiplied out, the polynomial in m symbols η_l has a Fibonacci number of terms; nested, about m².
MAX_STREAMS_EXPANDED = 16
MAX_STREAMS_NESTED = 128


def _coupling(l: int) -> Expr:
    return cosine_element(l, l + 1) * cosine_element(l + 1, l)


def characteristic_polynomial(efficiencies: tuple[Expr, ...], first: int) -> Expr:
    """det(η − κ·μ)/det μ on l ≥ first, which is monic in κ."""
    streams = len(efficiencies)
    leading = sympy.prod(-_coupling(l) for l in range(first, streams, 2))
    if streams > MAX_STREAMS_EXPANDED and any(eta.free_symbols for eta in efficiencies[first:]):
        if streams > MAX_STREAMS_NESTED:
            raise SymbolicError(
                f"with symbols in it, the polynomial is limited to {MAX_STREAMS_NESTED} streams"
            )
        return _nested_determinant(efficiencies, first) / leading
    _, (rate, *etas) = sympy.sring([RATE, *efficiencies], field=True)
    older, old = rate * 0, rate**0
    for l in range(first, streams):
        older, old = old, etas[l] * old - (rate**2 * older * _coupling(l - 1) if l > first else 0)
    monic = old / old.ring.domain.convert(leading)
    return sympy.Add(
        *(monic.coeff_wrt(rate, power).as_expr() * RATE**power for power in range(0, streams + 1, 2))
    )


def _nested_determinant(efficiencies: tuple[Expr, ...], first: int) -> Expr:
    @cache
    def minor(start: int, stop: int) -> Expr:
        """Of the rows start ≤ l < stop, expanded about the middle."""
        if stop - start < 2:
            return sympy.prod(efficiencies[start:stop])
        cut = (start + stop) // 2
        across = _coupling(cut - 1) * RATE**2 * minor(start, cut - 1) * minor(cut + 1, stop)
        return minor(start, cut) * minor(cut, stop) - across

    return minor(first, len(efficiencies))


@lru_cache(maxsize=32)
def _rates(efficiencies: tuple[Expr, ...], first: int) -> tuple[Expr, ...]:
    if len(efficiencies) - first > 4:
        raise NoClosedFormError(
            "closed forms end at 6 streams, or 4 with absorption: ask for the characteristic polynomial"
        )
    if first == 0 and efficiencies[0] == 0:
        raise SymbolicError("the absorbing modes need omega < 1")
    square = sympy.Dummy("square")
    polynomial = sympy.Poly(characteristic_polynomial(efficiencies, first).subs(RATE**2, square), square)
    squares = sympy.roots(polynomial, multiple=True)
    # The roots never meet, so their order at one admissible point is their order everywhere.
    point = dict.fromkeys(polynomial.free_symbols, Rational(1, 2))
    slowest_first = [sympy.sqrt(y) for y in sorted(squares, key=lambda y: y.xreplace(point))]
    return *(-rate for rate in slowest_first), *reversed(slowest_first)


def eigenvalues(efficiencies: tuple[Expr, ...], first: int) -> list[Expr]:
    """In the order of ascending penetration length 1/κ (75)."""
    return list(_rates(efficiencies, first))


def eigenvectors(efficiencies: tuple[Expr, ...], first: int) -> ImmutableMatrix:
    """One column for each eigenvalue, run up from the norm (87), which makes the monopole part ½."""
    rates = eigenvalues(efficiencies, first)
    column = [sympy.S.Zero, Rational(-1, 4) if first else Rational(1, 2)]
    for l in range(first, len(efficiencies) - 1):
        above = efficiencies[l] * column[-1] / RATE - cosine_element(l, l - 1) * column[-2]
        column.append(sympy.expand(above / cosine_element(l, l + 1)))
    return ImmutableMatrix(len(rates), len(rates), lambda l, i: column[l + 1].xreplace({RATE: rates[i]}))
