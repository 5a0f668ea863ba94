"""d/dτ of a term."""

from dataclasses import replace

from .errors import SymbolicError
from .notation import kappa, ket
from .scalars import planck, tau
from .terms import Add, Atom, Binder, Mul, Named, Quotient, Scalar, Term, as_term, factor_latex, zero


class Derivative(Named):
    """Its value is the differentiated term."""


def derivative(term: object) -> Term:
    """d term/dτ."""
    body = as_term(term)
    return Derivative(body.kind, r"\frac{d}{d\tau}\," + factor_latex(body), (), _differentiated(body))


def _differentiated(term: Term) -> Term:
    if tau not in term.symbols:
        return zero(term.kind)
    match term:
        case Scalar():
            return as_term(term.expr.diff(tau))
        case Named():
            return _differentiated(term.value)
        case Add():
            return replace(term, terms=tuple(map(_differentiated, term.terms)))
        case Mul(left=left, right=right):
            return _differentiated(left) * right + left * _differentiated(right)
        case Quotient(top=top, bottom=bottom):
            return (_differentiated(top) - term * _differentiated(bottom)) / bottom
        case Binder() if not (term.first.has(tau) or term.last.has(tau)):
            return replace(term, body=_differentiated(term.body))
        case Atom(name="bases", args=(height, thickness)) if not thickness.has(tau):  # (53)
            return as_term(-height.diff(tau)) * kappa * term
        case Atom(name="thermal_intensity", args=(height,)):  # (1)
            return as_term(height.diff(tau)) * kappa * (as_term(planck(height)) * ket(0) - term)
    raise SymbolicError(f"cannot differentiate {term} with respect to τ")
