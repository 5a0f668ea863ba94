"""Formulas in kets, bras and operators, kept as they were written.

A term knows no n. A model evaluates it for one n, and the prover reduces it for all.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import cached_property, reduce
from typing import Any, Self

import sympy
from sympy import Expr, Symbol

from .errors import SymbolicError
from .scalars import as_scalar, recognised
from .typesetting import filled, plain, scalar_latex


class Kind(StrEnum):
    SCALAR = "a scalar"
    KET = "a ket"
    BRA = "a bra"
    OPERATOR = "an operator"


_PRODUCTS = {
    (Kind.OPERATOR, Kind.OPERATOR): Kind.OPERATOR,
    (Kind.OPERATOR, Kind.KET): Kind.KET,
    (Kind.BRA, Kind.OPERATOR): Kind.BRA,
    (Kind.BRA, Kind.KET): Kind.SCALAR,
    (Kind.KET, Kind.BRA): Kind.OPERATOR,
    **{pair: kind for kind in Kind for pair in [(Kind.SCALAR, kind), (kind, Kind.SCALAR)]},
}


@dataclass(frozen=True, repr=False)
class Term(ABC):
    """A scalar, ket, bra or operator. Combine terms with +, −, *, / and **."""

    kind: Kind

    @abstractmethod
    def latex(self) -> str: ...

    def at(self, symbol: Symbol, value: object) -> "Term":
        """The term with a symbol replaced."""
        return self.substituted({symbol: as_scalar(value)})

    def substituted(self, values: Mapping[Symbol, Expr]) -> "Term":
        if self.symbols.isdisjoint(values):
            return self
        return self.mapped(lambda part: _substituted(part, values))

    def mapped(self, change: Callable[[Any], Any]) -> Self:
        """A copy with `change` applied to each term and sympy scalar that it is made of."""

        def changed(value: object) -> Any:
            if isinstance(value, tuple):
                return tuple(map(change, value))
            return change(value) if isinstance(value, Term | Expr) else value

        return replace(self, **{field.name: changed(getattr(self, field.name)) for field in fields(self)})

    @cached_property
    def parts(self) -> tuple[Any, ...]:
        values = [getattr(self, field.name) for field in fields(self)]
        flat = [part for value in values for part in (value if isinstance(value, tuple) else [value])]
        return tuple(part for part in flat if isinstance(part, Term | Expr))

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        """Its free symbols."""
        return frozenset().union(*map(_symbols, self.parts))

    def walk(self) -> Iterator["Term"]:
        yield self
        for part in self.parts:
            if isinstance(part, Term):
                yield from part.walk()

    def __add__(self, other: object) -> "Term":
        left, right = alike(self, other)
        return Add(left.kind, (*(left.terms if isinstance(left, Add) else [left]), right))

    def __radd__(self, other: object) -> "Term":
        return self if other == 0 else as_term(other) + self

    def __neg__(self) -> "Term":
        return -1 * self

    def __sub__(self, other: object) -> "Term":
        left, right = alike(self, other)
        return left + -right

    def __rsub__(self, other: object) -> "Term":
        return as_term(other) - self

    def __mul__(self, other: object) -> "Term":
        if hasattr(other, "origin"):  # an equation, which multiplies both of its sides
            return NotImplemented
        right = as_term(other)
        if (self.kind, right.kind) not in _PRODUCTS:
            raise SymbolicError(f"cannot multiply {self.kind} by {right.kind}: {self} times {right}")
        return Mul(_PRODUCTS[self.kind, right.kind], self, right)

    def __rmul__(self, other: object) -> "Term":
        return as_term(other) * self

    def __truediv__(self, other: object) -> "Term":
        if (bottom := as_term(other)).kind is not Kind.SCALAR:
            raise SymbolicError(f"cannot divide by {bottom.kind}: {bottom}")
        return Quotient(self.kind, self, bottom)

    def __rtruediv__(self, other: object) -> "Term":
        return as_term(other) / self

    def __pow__(self, power: int) -> "Term":
        if not isinstance(power, int) or not 1 <= power <= 64:
            raise SymbolicError(f"the power of {self} must be a whole number from 1 to 64, not {power}")
        template = "{#0}^{#1}" if isinstance(self, Named) else r"\left(#0\right)^{#1}"
        return named(template, reduce(Term.__mul__, [self] * power), self, power)

    def __repr__(self) -> str:
        return plain(self.latex())

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


@dataclass(frozen=True, repr=False)
class Scalar(Term):
    expr: Expr

    def latex(self) -> str:
        return scalar_latex(self.expr)


@dataclass(frozen=True, repr=False)
class Atom(Term):
    """A ket, bra or operator that has no definition in terms of others. `Named` gives it its looks."""

    name: str
    args: tuple[Expr, ...] = ()
    tag: str = ""

    def latex(self) -> str:
        return rf"\mathrm{{{self.name.replace('_', '')}}}"


@dataclass(frozen=True, repr=False)
class Named(Term):
    """A term that is shown as a template, filled with `args`."""

    template: str
    args: tuple[Term, ...]
    value: Term

    def latex(self) -> str:
        return filled(self.template, *(arg.latex() for arg in self.args))


@dataclass(frozen=True, repr=False)
class Add(Term):
    terms: tuple[Term, ...]

    def latex(self) -> str:
        first, *rest = (term.latex() for term in self.terms)
        return first + "".join(f" - {text[1:].strip()}" if text[0] == "-" else f" + {text}" for text in rest)


@dataclass(frozen=True, repr=False)
class Mul(Term):
    left: Term
    right: Term

    def latex(self) -> str:
        left, right = factor_latex(self.left), factor_latex(self.right)
        if _ends_in_sum(self.left):
            left = rf"\left({left}\right)"
        if right.startswith("-"):
            right = rf"\left({right}\right)"
        if left == "-1":
            return f"-{right}"
        if left.endswith("|") and right.startswith("|"):
            return left + right[1:]
        if left.endswith("|") or right.startswith("|"):
            return f"{left}{right}"
        return rf"{left} \cdot {right}" if right[0].isdigit() else rf"{left}\,{right}"


@dataclass(frozen=True, repr=False)
class Quotient(Term):
    top: Term
    bottom: Term

    def latex(self) -> str:
        return rf"\frac{{{self.top.latex()}}}{{{self.bottom.latex()}}}"


@dataclass(frozen=True, repr=False)
class Binder(Term):
    """A sum or an integral: `variable` runs from `first` to `last`."""

    body: Term
    variable: Symbol
    first: Expr
    last: Expr

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        return (self.body.symbols - {self.variable}) | _symbols(self.first) | _symbols(self.last)

    def substituted(self, values: Mapping[Symbol, Expr]) -> Term:
        free = {symbol: value for symbol, value in values.items() if symbol in self.symbols}
        captured = any(self.variable in value.free_symbols for value in free.values())
        variable = (
            sympy.Dummy(self.variable.name, **self.variable.assumptions0) if captured else self.variable
        )
        body = self.body.substituted(free | {self.variable: variable})
        first, last = _substituted(self.first, free), _substituted(self.last, free)
        return replace(self, body=body, variable=variable, first=first, last=last)

    def _typeset(self, template: str) -> str:
        return filled(
            template, *map(scalar_latex, [self.variable, self.first, self.last]), factor_latex(self.body)
        )


class Sum(Binder):
    def latex(self) -> str:
        return self._typeset(r"\sum_{#0=#1}^{#2} #3")


class Integral(Binder):
    def latex(self) -> str:
        return self._typeset(r"\int_{#1}^{#2} d#0\,#3")


def _symbols(part: Term | Expr) -> frozenset[Symbol]:
    return part.symbols if isinstance(part, Term) else frozenset(part.free_symbols)


def _substituted(part: Term | Expr, values: Mapping[Symbol, Expr]) -> Any:
    return part.substituted(values) if isinstance(part, Term) else part.xreplace(values)


def _ends_in_sum(term: Term) -> bool:
    """Then a further factor would seem to be part of the summand."""
    return _ends_in_sum(term.right) if isinstance(term, Mul) else isinstance(term, Binder)


def factor_latex(term: Term) -> str:
    """LaTeX, in brackets if it is a sum of terms."""
    is_sum = isinstance(term, Add) or (isinstance(term, Scalar) and term.expr.is_Add)
    return rf"\left({term.latex()}\right)" if is_sum else term.latex()


def as_term(value: object) -> Term:
    return value if isinstance(value, Term) else Scalar(Kind.SCALAR, recognised(as_scalar(value)))


def named(template: str, value: object, *args: object) -> Named:
    """`value` under a name of its own: LaTeX in which #0, #1, … stand for `args`."""
    term = as_term(value)
    return Named(term.kind, template, tuple(map(as_term, args)), term)


one = named(r"\hat{1}", Atom(Kind.OPERATOR, "one"))


def zero(kind: Kind) -> Term:
    return named("0", Add(kind, ()))


def alike(*values: object) -> list[Term]:
    """The values as terms of one kind: 0 is of any kind, and a scalar among operators multiplies 1̂."""
    terms = [as_term(value) for value in values]
    kind = next((term.kind for term in terms if term.kind is not Kind.SCALAR), Kind.SCALAR)

    def promoted(term: Term) -> Term:
        if term.kind is kind:
            return term
        if isinstance(term, Scalar) and term.expr == 0:
            return zero(kind)
        if (term.kind, kind) == (Kind.SCALAR, Kind.OPERATOR):
            return one if isinstance(term, Scalar) and term.expr == 1 else term * one
        raise SymbolicError(f"cannot add or compare {kind} and {term.kind}: {term}")

    return [promoted(term) for term in terms]
