"""Multiplying a term out. Nothing is assumed here but that products distribute over sums."""

from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from ....symbolic.terms import Atom, Kind
from ..analysis.polynomials import Ring, generators
from .cases import NoProofError

Word = tuple[Atom, ...]
Range = tuple[Symbol, Expr, Expr]

# total(summand, index, first, last) is a sum that has no closed form. Its summand is in normal form.
total = sympy.Function("[total]")


@dataclass(frozen=True)
class Product:
    """Σ … Σ factor·atoms, with the outermost sum first. Brackets stay where they were written."""

    factor: Expr
    atoms: Word = ()
    sums: tuple[Range, ...] = ()

    def __mul__(self, other: "Product") -> "Product":
        return Product(self.factor * other.factor, self.atoms + other.atoms, self.sums + other.sums)

    def at(self, symbol: Symbol, value: Expr) -> "Product":
        change = {symbol: value}
        return Product(
            self.factor.xreplace(change),
            tuple(atom.mapped(lambda part: part.xreplace(change)) for atom in self.atoms),
            tuple((index, first.xreplace(change), last.xreplace(change)) for index, first, last in self.sums),
        )

    def words(self) -> list[Word]:
        """The closed brackets ⟨…|…), which commute with everything, and then what is left open."""
        closed: list[Word] = []
        stack: list[Atom] = []
        for atom in self.atoms:
            stack.append(atom)
            bras = [place for place, earlier in enumerate(stack) if earlier.kind is Kind.BRA]
            if atom.kind is Kind.KET and bras:
                closed.append(tuple(stack[bras[-1] :]))
                del stack[bras[-1] :]
        return [*closed, tuple(stack)] if stack else closed


def opaque(word: Word) -> Expr:
    """A word that no law reduces stands for itself, as an unknown function of its arguments."""
    name = " ".join(atom.name + atom.tag for atom in word)
    return sympy.Function(f"[{name}]")(sympy.S.Zero, *(part for atom in word for part in atom.parts))


def is_opaque(expr: Expr) -> bool:
    return bool(expr.func.__name__.startswith("["))


def numerator(expr: Expr) -> Expr:
    """Expanded, and zero if the expression is identically zero as a rational function."""
    names = {part: sympy.expand(part) for part in generators(expr)}
    ring = Ring(list(sympy.ordered(generators(expr := expr.xreplace(names)))))
    try:
        return ring.expression(ring.fraction(expr)[0])
    except ZeroDivisionError:
        raise NoProofError("the formula divides by zero") from None
