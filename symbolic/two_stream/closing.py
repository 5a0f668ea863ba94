"""A closure's γ's as the first steps of the layer."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy

from ..errors import SymbolicError
from .layer import Expr, Step, a, coalbedo, g, gamma2, gamma3, gamma4, mu0, omega

GammaFunction = Callable[[Any, Any, Any], Sequence[Any]]


def closure_steps(closure: GammaFunction) -> list[Step]:
    """a, γ₂, γ₃ and γ₄. What vanishes at ω̃ = 1 is written as a multiple of 1 − ω̃, which is exact there."""
    first, second, third = _traced(closure)
    if sympy.simplify((first - second).subs(omega, 1)) != 0:
        raise SymbolicError(f"γ₁ − γ₂ must vanish at omega = 1, and {sympy.expand(first - second)} does not")
    white = _factored(second.subs(omega, 1))
    return [
        Step(coalbedo, 1 - omega, "The closure. a is gamma1 - gamma2"),
        Step(a, _over_coalbedo(first - second)),
        Step(gamma2, omega * white + _over_coalbedo(second - omega * white)),
        Step(gamma3, sympy.expand(third)),
        Step(gamma4, sympy.expand(1 - third)),
    ]


def _traced(closure: GammaFunction) -> list[Expr]:
    """The γ's as formulas. A float in them is read as its decimal."""
    try:
        gammas = [
            sympy.nsimplify(sympy.sympify(x, strict=True), rational=True) for x in closure(omega, g, mu0)
        ]
    except (TypeError, ValueError, AttributeError, ZeroDivisionError) as error:
        raise SymbolicError(
            f"the closure must turn the sympy symbols (omega, g, mu0) into (γ₁, γ₂, γ₃): {error}"
        ) from error
    if len(gammas) != 3:
        raise SymbolicError(f"the closure must return (γ₁, γ₂, γ₃), not {len(gammas)} values")
    for gamma in gammas:
        if gamma.has(sympy.zoo, sympy.nan) or not (
            gamma.free_symbols <= {omega, g, mu0} and gamma.is_rational_function(omega, g, mu0)
        ):
            raise SymbolicError(f"a γ must be a rational function of omega, g and mu0, and {gamma} is not")
    return gammas


def _over_coalbedo(value: Expr) -> Expr:
    return coalbedo * _factored(sympy.cancel(value / (1 - omega), extension=True))


def _factored(value: Expr) -> Expr:
    """As a product, with 1 − g and its like as one writes them."""
    constant, factors = sympy.factor(value, extension=True).as_independent(omega, g, mu0, as_Add=False)
    if constant.is_negative and factors.is_Add:
        constant, factors = -constant, -factors
    return sympy.Mul(constant, factors, evaluate=False)
