"""Trying a relation for one n: at sample points, or exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import product
from typing import Any

import sympy
from flint import arb, ctx
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from ..symbolic import scalars
from ..symbolic.errors import NoClosedFormError
from ..symbolic.evaluation import STREAM_ATOMS
from ..symbolic.model import Model, symbolic_moments
from ..symbolic.relations import Relation
from ..symbolic.simplification import is_zero, simplified
from ..symbolic.terms import Atom, Kind, Scalar, Term
from ..symbolic.typesetting import plain, scalar_latex
from .sample import BITS, DIGITS, Sample, arbitrary

Indices = dict[Symbol, Expr]

_STREAM_NAMES = STREAM_ATOMS | {"cosine", "weight"}
_MAX_N_WITH_STREAMS = 2  # Beyond it, exact products of projections take seconds each.
_MAX_SHOWN = 120  # characters of an exact value


class Result(Enum):
    AGREE = auto()
    DIFFER = auto()
    UNSETTLED = auto()  # evaluated, with no answer
    UNSUPPORTED = auto()  # beyond this kind of model


@dataclass(frozen=True)
class Trial:
    result: Result
    detail: str = ""


def free_indices(relation: Relation) -> list[Symbol]:
    return [index for index in scalars.RANGES if any(index in side.symbols for side in relation.sides)]


def instances(indices: Sequence[Symbol], facts: Sequence[Expr], n: int) -> list[Indices]:
    """The values of the indices for which each fact is ≥ 0."""
    size = {scalars.n: sympy.Integer(n)}
    limits = ([int(limit.xreplace(size)) for limit in scalars.RANGES[index]] for index in indices)
    choices = product(*(map(sympy.Integer, range(first, last + 1)) for first, last in limits))
    every = (dict(zip(indices, values, strict=True)) for values in choices)
    return [at for at in every if all(fact.xreplace(size | at) >= 0 for fact in facts)]


def _names(relation: Relation) -> set[str]:
    """Of the atoms, functions and symbols in it."""
    names = set()
    for part in (part for side in relation.sides for part in side.walk()):
        if isinstance(part, Atom):
            names.add(part.name)
        elif isinstance(part, Scalar):
            names |= {call.name for call in part.expr.atoms(AppliedUndef, Symbol)}
    return names


@lru_cache(maxsize=32)
def sample(n: int, omega: Expr) -> Sample:
    return Sample(2 * n, omega)


@lru_cache(maxsize=32)
def _model(n: int, conservative: bool, by_moments: bool) -> Model:
    moments = symbolic_moments(2 * n) if by_moments else None
    return Model(2 * n, 1 if conservative else None, moments)


def _entries(term: Term, value: Any, n: int) -> Iterator[tuple[str, Any]]:
    rows = range(2 * n if term.kind in (Kind.KET, Kind.OPERATOR) else 1)
    columns = range(2 * n if term.kind in (Kind.BRA, Kind.OPERATOR) else 1)
    place = {Kind.KET: ", entry l = {0}", Kind.BRA: ", entry l = {1}", Kind.OPERATOR: ", row {0}, column {1}"}
    for row, column in product(rows, columns):
        yield (
            place.get(term.kind, "").format(row, column),
            value if term.kind is Kind.SCALAR else value[row, column],
        )


def _pairs(link: Relation, model: Model | Sample, points: list[Indices]) -> Iterator[tuple[str, Any, Any]]:
    """(where, left, right) for each value of the indices and each entry."""
    for at in points:
        where = "".join(f", {plain(scalar_latex(index))} = {value}" for index, value in at.items())
        left, right = (_entries(side, model.value(side, at), model.n) for side in link.sides)
        for (entry, first), (_, second) in zip(left, right, strict=True):
            yield f"n = {model.n}{where}{entry}", first, second


def _counterexample(where: str, left: object, right: object) -> Trial:
    return Trial(Result.DIFFER, f"Fails at {where}: the left side is {left} and the right side is {right}.")


def at_samples(link: Relation, n: int, points: list[Indices], conservative: bool) -> Trial:
    """With ω̃ = 1 and, unless `conservative`, ω̃ = 0 and one value between. Points where it is undefined are left out."""
    defined = False
    with ctx.workprec(BITS):
        for omega in [sympy.S.One] if conservative else [arbitrary("omega"), sympy.S.One, sympy.S.Zero]:
            try:
                for where, left, right in _pairs(link, sample(n, omega), points):
                    gap = left - right
                    if not gap.is_finite():
                        continue
                    if _excluded(gap, link.sign):
                        return _counterexample(
                            f"{where}, with {_parameters(link, sample(n, omega))}",
                            _decimal(left),
                            _decimal(right),
                        )
                    if gap.rad() > 10.0**-DIGITS or (link.sign == ">" and not gap > 0):
                        return Trial(Result.UNSETTLED, f"At {where} rounding hides the answer.")
                    defined = True
            except NoClosedFormError as error:
                return Trial(Result.UNSUPPORTED, f"No sample at n = {n}: {error}.")
    return Trial(Result.AGREE) if defined else Trial(Result.UNSETTLED, f"At n = {n} it divides by zero.")


def _parameters(link: Relation, point: Sample) -> str:
    symbols = {scalars.omega}.union(*(side.symbols for side in link.sides)) - {scalars.n, *scalars.RANGES}
    values = [
        f"{plain(scalar_latex(symbol))} = {point.parameter(symbol)}" for symbol in sorted(symbols, key=str)
    ]
    moments = ", ".join(str(point.moment(l)) for l in range(point.streams))
    return f"{', '.join(values)} and p_l = {moments}"


def _excluded(gap: arb, sign: str) -> bool:
    """Comparisons of balls are true only if they are certain."""
    return bool(not gap.contains(0) if sign == "=" else gap <= 0 if sign == ">" else gap < 0)


def _decimal(value: arb) -> str:
    return "0" if value.contains(0) else str(value.str(12, radius=False))


def exactly(link: Relation, n: int, points: list[Indices], conservative: bool) -> Trial:
    """With symbols for all parameters."""
    names = _names(link)
    if link.sign != "=" or (names & _STREAM_NAMES and n > _MAX_N_WITH_STREAMS):
        return Trial(Result.UNSUPPORTED, "It is beyond exact arithmetic.")
    model = _model(n, conservative, by_moments=bool(names & {"moment", "phase", "omega"}))
    trial = Trial(Result.AGREE)
    try:
        for where, left, right in _pairs(link, model, points):
            answer = is_zero(left - right)
            if answer is False:
                return _counterexample(where, *(_formula(side) for side in (left, right)))
            if answer is None:
                trial = Trial(Result.UNSETTLED, f"At {where} simplification gives no answer.")
    except NoClosedFormError as error:
        return Trial(Result.UNSUPPORTED, f"No exact value at n = {n}: {error}.")
    return trial


def _formula(value: Expr) -> str:
    value = simplified(value)
    text = str(value.evalf(12) if value.has(sympy.CRootOf) else value)
    return text if len(text) <= _MAX_SHOWN else text[:_MAX_SHOWN] + "…"
