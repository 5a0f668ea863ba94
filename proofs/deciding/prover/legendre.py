"""The textbook facts about Legendre polynomials, for a symbolic degree."""

from collections.abc import Callable

import sympy
from sympy import Expr

from ....symbolic.evaluation import cosine_element
from ....symbolic.scalars import legendre
from .cases import NoProofError


def split(product: Expr, x: Expr) -> tuple[Expr, int, list[Expr]] | None:
    """(c, m, [a, b, …]) if the product is c·xᵐ·P_a(x)·P_b(x)… with m ≥ 0."""
    constant, rest = product.as_independent(x, as_Add=False)
    power, degrees = 0, []
    for base, exponent in ({} if rest == 1 else rest.as_powers_dict()).items():
        if not (sympy.S(exponent).is_Integer and exponent > 0):
            return None
        if base == x:
            power = int(exponent)
        elif base.func == legendre and base.args[1] == x and not base.args[0].has(x):
            degrees += [base.args[0]] * int(exponent)
        else:
            return None
    return constant, power, degrees


def bonnet(power: int, degree: Expr, value: Callable[[Expr], Expr]) -> Expr:
    """xᵐ·P_a as a sum of `value`(degree). A negative degree always comes with a factor that vanishes."""
    if power == 0:
        return value(degree)
    return sum(cosine_element(degree, m) * bonnet(power - 1, m, value) for m in (degree - 1, degree + 1))


def integral(power: int, degrees: list[Expr]) -> Expr:
    """∫ xᵐ·P_a·P_b dx from −1 to 1, for two polynomials or fewer."""
    if len(degrees) > 2:
        raise NoProofError("cannot integrate a product of three Legendre polynomials")
    a, b = [*degrees, sympy.S.Zero, sympy.S.Zero][:2]
    if not degrees:
        return sympy.Rational(1 + (-1) ** power, power + 1)
    return bonnet(power, b, lambda degree: 2 * sympy.KroneckerDelta(a, degree) / (2 * a + 1))
