"""The model at one point of its parameters, in ball arithmetic. A difference that it finds is certain."""

import random
from collections.abc import Callable
from functools import cached_property, reduce
from operator import add, mul
from typing import Any

import sympy
from flint import acb_mat, arb, arb_mat, fmpq
from sympy import Expr, Rational, Symbol

from ...symbolic import notation, scalars
from ...symbolic.errors import NoClosedFormError, SymbolicError
from ...symbolic.evaluation import Evaluator
from ...symbolic.simplification import allowed_value

BITS = 320
DIGITS = 40  # Two sides agree if their difference is a ball about 0 with a radius below 10^-DIGITS.

# (τ, τ_c) for each draw: clouds of middling, small and large thickness.
_HEIGHTS = [("0.57", "1.43"), ("0.029", "0.031"), ("1.3", "27.1"), ("5.9", "6.1")]
DRAWS = len(_HEIGHTS)


def arbitrary(name: str, draw: int) -> Expr:
    """A decimal between 0 and 1 that depends on its arguments alone, and on nothing in any formula."""
    return Rational(random.Random(f"{name} {draw}").randrange(100, 9900), 10_000)


class Sample(Evaluator):
    """Use it inside `working_precision(BITS)`. `draw` picks the thickness, the moments and the vectors."""

    def __init__(self, streams: int, omega: Expr, draw: int = 0) -> None:
        super().__init__(streams)
        self.omega = omega
        self.draw = draw

    def parameter(self, symbol: Symbol) -> Expr:
        """The value that this point gives to a symbol."""
        height, thickness = map(Rational, _HEIGHTS[self.draw])
        fixed = {scalars.omega: self.omega, scalars.tau: height, scalars.tau_c: thickness}
        value = fixed[symbol] if symbol in fixed else allowed_value(symbol, self._signed(symbol.name))
        if value is None:
            raise NoClosedFormError(f"there is no sample value for {symbol}")
        return value

    def moment(self, l: int) -> Expr:
        return self._signed(f"p_{l}") if l else sympy.S.One

    def _signed(self, name: str) -> Expr:
        """Between −1 and 1. Each draw is followed by one with the opposite signs."""
        return (-1) ** self.draw * (2 * arbitrary(name, self.draw // 2) - 1)

    def _matrix(self, rows: int, columns: int, entry: Callable[[int, int], Any]) -> arb_mat:
        return arb_mat([[entry(a, b) for b in range(columns)] for a in range(rows)])

    def _combine(self, expr: Expr, args: list[Any]) -> Any:
        if expr.is_Rational:
            return arb(fmpq(expr.p, expr.q))
        if expr.is_Symbol:
            return self._number(self.parameter(expr))
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, args)
        if expr.is_Pow:
            return args[0] ** (int(expr.exp) if expr.exp.is_Integer else args[1])
        if expr.func == sympy.exp:
            return args[0].exp()
        if expr == sympy.pi:
            return arb.pi()
        raise NoClosedFormError(f"cannot evaluate {expr} at a point")

    def _moment(self, l: int) -> Any:
        return self._number(self.moment(l))

    def _efficiency(self, l: int) -> Any:
        return self._number(1 - self.omega) if l == 0 else 1 - self._number(self.omega) * self._moment(l)

    def _cosine(self, i: int) -> Any:
        return arb.legendre_p_root(self.streams, self.streams - i)

    def _weight(self, i: int) -> Any:
        return arb.legendre_p_root(self.streams, self.streams - i, weight=True)[1]

    def _legendre(self, degree: Any, cosine: Expr) -> Any:
        if not (sympy.S(degree).is_Integer and degree >= 0):
            return super()._legendre(degree, cosine)
        return self._number(cosine).legendre_p(int(degree))

    def _sigma(self) -> Any:
        return self._call("mu").inv()

    def _vector(self, name: str) -> Any:
        return self._column(lambda l: self._number(self._signed(f"{name}_{l}")))

    def _planck(self, height: Expr) -> Any:
        return self._number(1 + self._signed("dB") * height)

    def _thermal_intensity(self, height: Expr) -> Any:
        """For a source that is linear in τ."""
        slope = self._number(self._signed("dB")) / (3 * self._efficiency(1))
        forced = self._planck(height) * self._ket(0) - slope * self._ket(1)
        return forced + self._call("bases", height, scalars.tau_c) * self._vector("A")

    @cached_property
    def spectrum(self) -> list[tuple[Any, Any]]:
        """(κ_i, |λ_i)) in the order (75): of κᴰ at ω̃ = 1, and of κ below it. Normed as in (87)."""
        first = 2 if self.omega == 1 else 0
        rows = self.value(notation.kappa).tolist()[first:]
        if not rows:
            return []
        rates, vectors = acb_mat([row[first:] for row in rows]).eig(right=True)
        if not all(rate.imag.contains(0) for rate in rates):
            raise SymbolicError("an eigenvalue is not real")
        pairs = []
        for column, rate in enumerate(rates):
            norm = vectors[0, column] * (-4 if first else 2)
            entries = [0] * first + [(vectors[row, column] / norm).real for row in range(len(rows))]
            pairs.append((rate.real, self._column(entries.__getitem__)))
        return sorted(pairs, key=lambda pair: (1 / pair[0]).mid())

    def _directional(self, i: int) -> tuple[Any, Any]:
        if self.omega != 1:
            raise SymbolicError("the directional bases need conservative=True")
        return self.spectrum[i - 2]

    def _rate(self, i: int) -> Any:
        return self._directional(i)[0]

    def _mode(self, i: int) -> Any:
        return self._directional(i)[1]

    def _bases(self, height: Expr, thickness: Expr) -> Any:
        if self.omega == 1:
            terms = [notation.v_first, *map(notation.v, range(2, self.streams)), notation.v_last]
            columns = [self.value(term, {scalars.tau: height, scalars.tau_c: thickness}) for term in terms]
        else:
            depths = [thickness] * self.n + [sympy.S.Zero] * self.n
            columns = [
                (-rate * self._number(height - depth)).exp() * vector
                for (rate, vector), depth in zip(self.spectrum, depths, strict=True)
            ]
        return reduce(
            add, (column * self._call("stream_bra", i) for i, column in enumerate(columns, start=1))
        )

    def _incoming_inverse(self, thickness: Expr) -> Any:
        return self.value(notation.incoming, {scalars.tau_c: thickness}).inv()
