"""Trying a relation for one n: at sample points, or exactly."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from math import inf
from typing import Any

import sympy
from flint import arb
from sympy import Expr
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from ...numeric.solvers.flint_precision import working_precision
from ...symbolic import scalars
from ...symbolic.errors import NoClosedFormError
from ...symbolic.evaluation import STREAM_ATOMS, Evaluator
from ...symbolic.model import Model, symbolic_moments
from ...symbolic.notation import Scattering
from ...symbolic.relations import Relation
from ...symbolic.simplification import is_zero, simplified
from ...symbolic.terms import Atom, Expansion, Exponential, Kind, Scalar, Term
from ...symbolic.typesetting import scalar_text
from . import closed
from .analysis import Region
from .double_gauss import DoubleGauss, DoubleGaussSample
from .points import Point, Space
from .sample import BITS, DIGITS, DRAWS, Sample, UndefinedError
from .statement import Statement, names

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


_GRAVITY = [Result.DIFFER, Result.UNSUPPORTED, Result.UNSETTLED, Result.AGREE]
_NOWHERE = "it has no value at any point tried: it divides by zero, or a limit or an inverse does not exist."


@dataclass(frozen=True)
class Trial:
    result: Result
    detail: str = ""
    points: tuple[Point, ...] = ()  # where it was found to hold


class Instances:
    """One n, with all the values of the indices that the statement allows."""

    def __init__(self, statement: Statement, n: int) -> None:
        self.statement = statement
        self.n = n
        self.indices = statement.index_values(n)
        self.space = Space(statement, n)
        self.double_gauss = statement.scope.double_gauss

    def quickly(self, link: Relation) -> Trial:
        trial = self.at_samples(link, draws=1)
        return self.exactly(link) if trial.result is Result.UNSUPPORTED else trial

    def exactly(self, link: Relation) -> Trial:
        """With symbols for all parameters."""
        if link.sign == "=" and needs_closed_form(link):
            return self._in_closed_form(link)
        if (
            link.sign == "="
            and _is_transcendental(link)
            and (trial := self._in_closed_form(link)).result is Result.AGREE
        ):
            return trial
        return self._in_model(link)

    def _in_model(self, link: Relation) -> Trial:
        used = names(link)
        if link.sign != "=" or (self.n > _MAX_N_WITH_STREAMS and used & {*STREAM_ATOMS, "cosine", "weight"}):
            return Trial(Result.UNSUPPORTED, "It is beyond exact arithmetic.")
        model = _model(
            self.n, self.statement.conservative, bool(used & {"moment", "phase", "omega"}), self.double_gauss
        )
        trial = Trial(Result.AGREE)
        try:
            for where, left, right in self._pairs(link, model):
                answer = is_zero(left - right)
                if answer is False and not self.statement.conditions:  # Else it may differ only outside them.
                    return _counterexample(where, _formula(left), _formula(right))
                if not answer:
                    trial = Trial(Result.UNSETTLED, f"At {where}, simplification gives no answer.")
        except NoClosedFormError as error:
            return Trial(Result.UNSUPPORTED, f"At n = {self.n}, {error}.")
        return trial

    def _in_closed_form(self, link: Relation) -> Trial:
        """Four streams take seconds, and are tried only for a claim that asks for them."""
        statement = self.statement
        is_wanted = self.n == 1 or statement.last_n is not None or self.n == statement.sizes(0)[0]
        if self.n <= closed.MAX_N and is_wanted:
            answers = []
            for conservative, region in self._regions(link):
                with suppress(ZeroDivisionError):
                    answers.append(
                        closed.holds(
                            link.difference,
                            self.n,
                            self.indices,
                            region,
                            conservative=conservative,
                            double_gauss=self.double_gauss,
                        )
                    )
            if answers and all(answers):
                return Trial(Result.AGREE)
        return Trial(Result.UNSUPPORTED, f"At n = {self.n}, no closed form was found.")

    def _regions(self, link: Relation) -> Iterator[tuple[bool, Region]]:
        """S is continuous at ω̃ = 1, but V and a limit need not be, and then that cloud is taken apart."""
        conditions = [*self.statement.conditions, scalars.tau >= 0]
        white = [condition.xreplace({scalars.omega: sympy.S.One}) for condition in conditions]
        is_split = scalars.omega in link.symbols and any(map(_may_jump, link.sides))
        if not self.statement.conservative:
            yield False, Region().given(*conditions, *([scalars.omega < 1] if is_split else []))
        if self.statement.conservative or (is_split and sympy.false not in white):
            yield True, Region().given(*white)

    def at_samples(self, link: Relation, draws: int = DRAWS) -> Trial:
        """In the middle of the ranges, and at ω̃ = 0 and 1. Each point must give an answer."""
        trials = self._at_points(link, self.space.usual(draws))
        for trial in trials:
            if trial.result is not Result.AGREE:
                return min(trials, key=lambda each: _GRAVITY.index(each.result))
        if not trials:
            return Trial(Result.UNSETTLED, f"At n = {self.n}, {_NOWHERE}")
        return _joined(trials)

    def at_extremes(self, link: Relation) -> Trial:
        """At the ends of the ranges. There rounding may hide the answer, and such a point does not count."""
        trials = self._at_points(link, self.space.extreme())
        return trials[-1] if trials and trials[-1].result is Result.DIFFER else _joined(trials)

    def searched(self, link: Relation, budget: int) -> Trial:
        """At the point where a search finds an inequality nearest to failing."""
        trials = self._at_points(link, self.space.lowest(lambda point: self._margin(link, point), budget))
        return trials[-1] if trials and trials[-1].result is Result.DIFFER else _joined(trials)

    def _margin(self, link: Relation, point: Point) -> float:
        try:
            with working_precision(BITS):
                gaps = [left - right for _, left, right in self._pairs(link, self._sample(point))]
        except (UndefinedError, NoClosedFormError):
            return inf
        return min((float(gap.upper()) for gap in gaps if gap.is_finite()), default=inf)

    def _at_points(self, link: Relation, points: Iterable[Point]) -> list[Trial]:
        """Up to the first that differs. A point where the formula is undefined is left out."""
        trials = []
        for point in points:
            try:
                with working_precision(BITS):
                    trial = self._at_point(link, point)
            except UndefinedError:
                continue
            except NoClosedFormError as error:
                return [Trial(Result.UNSUPPORTED, f"At n = {self.n}, {error}.")]
            trials += [trial] if trial else []
            if trial and trial.result is Result.DIFFER:
                break
        return trials

    def _at_point(self, link: Relation, point: Point) -> Trial | None:
        """None if the formula is undefined there, as 1/(1 − ω̃) is at ω̃ = 1."""
        trial = None
        for where, left, right in self._pairs(link, self._sample(point)):
            if not (gap := left - right).is_finite():
                continue
            if _excluded(gap, link.sign):
                place = ", with ".join(filter(None, [where, self.space.text(point)]))
                return _counterexample(place, _decimal(left), _decimal(right))
            if not _is_confirmed(gap, left, link.sign):
                place = ", with ".join(filter(None, [where, self.space.text(point)]))
                trial = Trial(Result.UNSETTLED, f"At {place}, rounding hides the answer.")
            trial = trial or Trial(Result.AGREE, points=(point,))
        return trial

    def _sample(self, point: Point) -> Sample:
        return _sample(self.n, point, self.double_gauss)

    def _pairs(self, link: Relation, model: Evaluator) -> Iterator[tuple[str, Any, Any]]:
        """(where, left, right) for each value of the indices and each entry."""
        for at in self.indices:
            where = f"n = {self.n}" + "".join(
                f", {scalar_text(index)} = {value}" for index, value in at.items()
            )
            left, right = (self._entries(side, model.value(side, at)) for side in link.sides)
            for (entry, first), (_, second) in zip(left, right, strict=True):
                yield where + entry, first, second

    def _entries(self, term: Term, value: Any) -> Iterator[tuple[str, Any]]:
        for row, line in enumerate([[value]] if term.kind is Kind.SCALAR else value.tolist()):
            for column, entry in enumerate(line):
                yield _ENTRY[term.kind].format(row, column), entry


@lru_cache(maxsize=128)
def _sample(n: int, point: Point, double_gauss: bool) -> Sample:
    return (DoubleGaussSample if double_gauss else Sample)(2 * n, point.omega, point.draw, dict(point.values))


class _Component(sympy.Symbol):  # type: ignore[misc]
    """Of a vector. It equals no symbol of the user's, whatever its name."""


class _Model(Model):
    def _vector(self, name: str) -> sympy.ImmutableMatrix:
        return super()._vector(name).applyfunc(lambda entry: _Component(entry.name, real=True))


class _DoubleGaussModel(DoubleGauss, _Model):
    pass


@lru_cache(maxsize=32)
def _model(n: int, conservative: bool, by_moments: bool, double_gauss: bool) -> Model:
    kind = _DoubleGaussModel if double_gauss else _Model
    return kind(2 * n, 1 if conservative else None, symbolic_moments(2 * n) if by_moments else None)


def needs_closed_form(link: Relation) -> bool:
    """Whether it is beyond a `Model`: it has an S, a V, a propagator, or a limit of the model."""
    has_limit = any(isinstance(part, Expansion) for part in link.walk())
    parts = [part for part in link.walk() if isinstance(part, Exponential | Atom)]
    return any(
        isinstance(p, Exponential) or p.name in ("bases", "incoming_inverse") or has_limit for p in parts
    )


def _is_transcendental(link: Relation) -> bool:
    """Whether it has a root or a function, with which a `Model` is slow and may find no answer."""
    exprs = [part.expr for part in link.walk() if isinstance(part, Scalar)]
    has_root = any(not power.exp.is_integer for expr in exprs for power in expr.atoms(sympy.Pow))
    return has_root or any(expr.has(sympy.exp, sympy.Abs, HyperbolicFunction) for expr in exprs)


def _may_jump(term: Term) -> bool:
    if isinstance(term, Expansion | Atom):
        return isinstance(term, Expansion) or term.name in ("bases", "incoming_inverse")
    return not isinstance(term, Scattering) and any(_may_jump(p) for p in term.parts if isinstance(p, Term))


def _joined(trials: list[Trial]) -> Trial:
    return Trial(Result.AGREE, points=tuple(point for trial in trials for point in trial.points))


def _is_confirmed(gap: arb, size: arb, sign: str) -> bool:
    if sign != "=" and gap > 0:
        return True
    return sign != ">" and bool(gap.rad() < 10.0**-DIGITS * (1 + abs(size).lower()))


def _excluded(gap: arb, sign: str) -> bool:
    """A comparison of balls is true only if it is certain."""
    if sign == "=":
        return not gap.contains(0)
    return bool(gap <= 0 if sign == ">" else gap < 0)


def _counterexample(where: str, left: str, right: str) -> Trial:
    return Trial(Result.DIFFER, f"Fails at {where}: the left side is {left} and the right side is {right}.")


def _decimal(value: arb) -> str:
    return "0" if value.contains(0) else str(value.str(12, radius=False))


def _formula(value: Expr) -> str:
    """Exact, but for the Gauss cosines, which are clearer as decimals."""
    value = simplified(value)
    if roots := value.atoms(sympy.CRootOf):
        value = sympy.factor(value).xreplace({root: root.evalf(20) for root in roots})
        value = value.xreplace({number: number.evalf(8) for number in value.atoms(sympy.Float)})
    elif len(scalar_text(value)) < _MAX_SHOWN:
        value = min(value, sympy.factor(value), key=lambda form: len(scalar_text(form)))
    text = scalar_text(value)
    return text if len(text) <= _MAX_SHOWN else text[:_MAX_SHOWN] + "…"
