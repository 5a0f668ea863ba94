"""Trying a relation for one n: at sample points, or exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import product
from typing import Any

import sympy
from flint import arb
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from ...numeric.solvers.flint_precision import working_precision
from ...symbolic import scalars
from ...symbolic.errors import NoClosedFormError
from ...symbolic.evaluation import STREAM_ATOMS
from ...symbolic.model import Model, symbolic_moments
from ...symbolic.relations import Relation
from ...symbolic.simplification import is_zero, simplified
from ...symbolic.terms import Atom, Kind, Scalar, Term
from ...symbolic.typesetting import plain, scalar_latex
from .sample import BITS, DIGITS, DRAWS, Sample, arbitrary

_MAX_N_WITH_STREAMS = 2  # Beyond it, exact products of projections take seconds each.
_MAX_SHOWN = 160  # characters of an exact value
_ENTRY = {
    Kind.SCALAR: "",
    Kind.KET: ", entry {0}",
    Kind.BRA: ", entry {1}",
    Kind.OPERATOR: ", row {0}, column {1}",
}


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


class Instances:
    """One n, and as `points` all the values of the indices for which each fact is ≥ 0."""

    def __init__(self, n: int, indices: Sequence[Symbol], facts: Sequence[Expr], conservative: bool) -> None:
        self.n = n
        self.conservative = conservative
        size = {scalars.n: sympy.Integer(n)}
        limits = ([int(limit.xreplace(size)) for limit in scalars.RANGES[index]] for index in indices)
        choices = product(*(map(sympy.Integer, range(first, last + 1)) for first, last in limits))
        every = (dict(zip(indices, values, strict=True)) for values in choices)
        self.points = [at for at in every if all(fact.xreplace(size | at) >= 0 for fact in facts)]

    def quickly(self, link: Relation) -> Trial:
        trial = self.at_samples(link, draws=1)
        return self.exactly(link) if trial.result is Result.UNSUPPORTED else trial

    def exactly(self, link: Relation) -> Trial:
        """With symbols for all parameters."""
        names = _names(link)
        if link.sign != "=" or (self.n > _MAX_N_WITH_STREAMS and names & {*STREAM_ATOMS, "cosine", "weight"}):
            return Trial(Result.UNSUPPORTED, "It is beyond exact arithmetic.")
        if names & {"bases", "incoming_inverse"}:
            return Trial(Result.UNSUPPORTED, "S and V have no closed form.")
        model = _model(self.n, self.conservative, by_moments=bool(names & {"moment", "phase", "omega"}))
        trial = Trial(Result.AGREE)
        try:
            for where, left, right in self._pairs(link, model):
                if (answer := is_zero(left - right)) is False:
                    return _counterexample(where, _formula(left), _formula(right))
                if answer is None:
                    trial = Trial(Result.UNSETTLED, f"At {where}, simplification gives no answer.")
        except NoClosedFormError as error:
            return Trial(Result.UNSUPPORTED, f"At n = {self.n}, {error}.")
        return trial

    def at_samples(self, link: Relation, draws: int = DRAWS) -> Trial:
        """Each draw has ω̃ = 1 and, unless conservative, a value below it. The first has ω̃ = 0 too."""
        points = [(sympy.S.One, draw) for draw in range(draws)]
        if not self.conservative:
            points = [
                *((arbitrary("omega", draw), draw) for draw in range(draws)),
                *points,
                (sympy.S.Zero, 0),
            ]
        try:
            with working_precision(BITS):
                trials = [self._at_sample(link, _sample(self.n, *point)) for point in points]
        except NoClosedFormError as error:
            return Trial(Result.UNSUPPORTED, f"At n = {self.n}, {error}.")
        order = [Result.DIFFER, Result.UNSETTLED, Result.AGREE]
        nowhere = Trial(Result.UNSETTLED, f"At n = {self.n}, it divides by zero.")
        return min(filter(None, trials), key=lambda trial: order.index(trial.result), default=nowhere)

    def _at_sample(self, link: Relation, point: Sample) -> Trial | None:
        """None if the formula is undefined there, as 1/(1 − ω̃) is at ω̃ = 1."""
        trial = None
        for where, left, right in self._pairs(link, point):
            if not (gap := left - right).is_finite():
                continue
            if _excluded(gap, link.sign):
                return _counterexample(
                    f"{where}, with {_parameters(link, point)}", _decimal(left), _decimal(right)
                )
            if gap.rad() > 10.0**-DIGITS or (link.sign == ">" and not gap > 0):
                trial = Trial(Result.UNSETTLED, f"At {where}, rounding hides the answer.")
            trial = trial or Trial(Result.AGREE)
        return trial

    def _pairs(self, link: Relation, model: Model | Sample) -> Iterator[tuple[str, Any, Any]]:
        """(where, left, right) for each value of the indices and each entry."""
        for at in self.points:
            where = f"n = {self.n}" + "".join(f", {_text(index)} = {value}" for index, value in at.items())
            left, right = (self._entries(side, model.value(side, at)) for side in link.sides)
            for (entry, first), (_, second) in zip(left, right, strict=True):
                yield where + entry, first, second

    def _entries(self, term: Term, value: Any) -> Iterator[tuple[str, Any]]:
        for row, line in enumerate([[value]] if term.kind is Kind.SCALAR else value.tolist()):
            for column, entry in enumerate(line):
                yield _ENTRY[term.kind].format(row, column), entry


@lru_cache(maxsize=64)
def _sample(n: int, omega: Expr, draw: int) -> Sample:
    return Sample(2 * n, omega, draw)


@lru_cache(maxsize=32)
def _model(n: int, conservative: bool, by_moments: bool) -> Model:
    return Model(2 * n, 1 if conservative else None, symbolic_moments(2 * n) if by_moments else None)


def _names(relation: Relation) -> set[str]:
    """Of the atoms, functions and symbols in it."""
    names = set()
    for part in (part for side in relation.sides for part in side.walk()):
        if isinstance(part, Atom):
            names.add(part.name)
        elif isinstance(part, Scalar):
            names |= {call.name for call in part.expr.atoms(AppliedUndef, Symbol)}
    return names


def _excluded(gap: arb, sign: str) -> bool:
    """A comparison of balls is true only if it is certain."""
    if sign == "=":
        return not gap.contains(0)
    return bool(gap <= 0 if sign == ">" else gap < 0)


def _counterexample(where: str, left: str, right: str) -> Trial:
    return Trial(Result.DIFFER, f"Fails at {where}: the left side is {left} and the right side is {right}.")


def _parameters(link: Relation, point: Sample) -> str:
    symbols = {scalars.omega}.union(*(side.symbols for side in link.sides)) - {scalars.n, *scalars.RANGES}
    values = ", ".join(
        f"{_text(symbol)} = {float(point.parameter(symbol)):g}" for symbol in sorted(symbols, key=str)
    )
    return f"{values} and p_l = {', '.join(f'{float(point.moment(l)):g}' for l in range(point.streams))}"


@lru_cache(maxsize=256)
def _text(expr: Expr) -> str:
    return plain(scalar_latex(expr))


def _decimal(value: arb) -> str:
    return "0" if value.contains(0) else str(value.str(12, radius=False))


def _formula(value: Expr) -> str:
    """Exact, but for the Gauss cosines, which are clearer as decimals."""
    value = simplified(value)
    if roots := value.atoms(sympy.CRootOf):
        value = sympy.factor(value).xreplace({root: root.evalf(20) for root in roots})
        value = value.xreplace({number: number.evalf(8) for number in value.atoms(sympy.Float)})
    elif len(_text(value)) < _MAX_SHOWN:
        value = min(value, sympy.factor(value), key=lambda form: len(_text(form)))
    text = _text(value)
    return text if len(text) <= _MAX_SHOWN else text[:_MAX_SHOWN] + "…"
