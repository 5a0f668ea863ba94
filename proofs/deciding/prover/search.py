"""The search for a proof: a few sound tactics, each tried in every case of n and the indices."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from ....symbolic import notation, scalars
from ....symbolic.derivatives import Derivative, derivative
from ....symbolic.errors import SymbolicError
from ....symbolic.evaluation import STREAM_ATOMS
from ....symbolic.relations import Relation
from ....symbolic.scalars import RANGES, tau
from ....symbolic.terms import Applied, Atom, Expansion, Integral, Kind, Scalar, Term
from ..analysis.balls import is_elementary
from .cases import Case, Fork, NoProofError
from .closing import has_sign, vanishes
from .coefficients import Setting
from .distinct import is_nonzero
from .domain import divisors, require_indices
from .laws import EIGENVECTOR, Law
from .products import is_opaque
from .reduction import Reducer

_MAX_STEPS = 10_000  # in one attempt; the paper's longest proof takes about 2,300
_LIGHT = ("bases", "thermal_intensity")


@dataclass(frozen=True)
class Proof:
    method: str
    cases: int
    laws: frozenset[Law]


class Prover:
    """Proves relations wherever each of `facts` is ≥ 0, with the laws known before equation `before`."""

    def __init__(
        self,
        facts: Sequence[Expr],
        *,
        conservative: bool,
        before: float,
        conditions: Sequence[sympy.Rel] = (),
    ) -> None:
        self.case = Case(tuple(facts))
        allowed = frozenset(law for law in Law if law.place < before)
        self.setting = Setting(conservative, allowed, set(), iter(()), conditions=tuple(conditions))
        self.premises: list[Relation] = []

    def assume(self, premise: Relation, goal: Relation) -> Proof:
        """Take a multiple of an equation as known, after proving that equation. Returns that proof."""
        origin = premise if premise.origin is None else premise.origin
        if origin.sign != "=" or len(origin.sides) != 2:
            raise NoProofError("a lemma must be an equation with two sides")
        self._require_defined(premise.difference, goal)
        proof = (
            Proof("by definition", 1, frozenset([Law.MODE])) if origin == EIGENVECTOR else self.prove(origin)
        )
        self.premises.append(premise)
        return proof

    def _require_defined(self, premise: Term, goal: Relation) -> None:
        """A premise must have a value wherever the goal has one."""
        _require_elementary(premise, self.setting)
        require_indices(premise, self.case)
        known = {divisor for side in goal.sides for divisor, _ in divisors(side, self.case)}
        for divisor, case in divisors(premise, self.case):
            if divisor not in known and not self._is_nonzero(divisor, case):
                raise NoProofError(f"it divides by {divisor}, which may be zero")

    def _is_nonzero(self, divisor: Term, case: Case) -> bool:
        for signed in (divisor, -divisor) if divisor.kind is Kind.SCALAR else ():
            with suppress(NoProofError):
                return bool(self._attempt(signed, case, self.setting, "", ">"))
        return False

    def prove(self, link: Relation) -> Proof:
        """Raises NoProofError if every tactic fails."""
        goal = link.difference
        _require_elementary(goal, self.setting)
        require_indices(goal, self.case)
        if link.sign != "=":
            return self._attempt(goal, self.case, self.setting, "by its sign on the whole range", link.sign)
        try:
            return self._by_reduction(goal)
        except NoProofError:
            if tau not in goal.symbols or not all(map(_is_analytic, goal.walk())):
                raise
        try:
            proofs = [
                self._by_reduction(part) for part in (derivative(goal), goal.substituted({tau: sympy.S.Zero}))
            ]
        except SymbolicError as error:
            raise NoProofError(str(error)) from error
        laws = frozenset([Law.CONSTANT, Law.TRANSFER]).union(*(proof.laws for proof in proofs))
        return Proof("at τ = 0 and for the derivative", sum(proof.cases for proof in proofs), laws)

    def _by_reduction(self, goal: Term) -> Proof:
        for setting in (
            self.setting,
            replace(self.setting, spectra=True),
            replace(self.setting, spectra=True, completeness=False),
        ):
            for method, probe, facts in _probes(goal):
                try:
                    return self._attempt(goal, self.case.given(*facts), setting, method, probe=probe)
                except NoProofError as error:
                    reason = error
        raise reason

    def _attempt(
        self,
        goal: Term,
        case: Case,
        setting: Setting,
        method: str,
        sign: str = "=",
        probe: Callable[[Term], Term] = lambda term: term,
    ) -> Proof:
        setting = replace(setting, used=set(), steps=iter(range(_MAX_STEPS)))
        premises = [p.difference for p in self.premises]
        premises = [probe(premise) if premise.kind is goal.kind else premise for premise in premises]
        pending, closed = [case], 0
        while pending:
            reducer = Reducer(pending.pop(), setting)
            try:
                rest = _eliminated(reducer.reduced(probe(goal)), [*map(reducer.reduced, premises)], reducer)
                if sign == "=" and not vanishes(rest, reducer.case, setting):
                    raise NoProofError("the two sides reduce to different forms")
                if sign != "=" and not has_sign(rest, sign == ">", reducer.case, setting):
                    raise NoProofError("the sign of the difference was not found")
                closed += 1
            except Fork as fork:
                pending += reducer.case.branches(fork)
            except RecursionError:
                raise NoProofError("the reduction does not end") from None
        if any(map(_differentiates_light, goal.walk())):
            setting.used.add(Law.TRANSFER)
        return Proof(method, closed, frozenset(setting.used))


def _differentiates_light(term: Term) -> bool:
    """`derivative` has already put the equation of transfer in."""
    return isinstance(term, Derivative) and any(isinstance(p, Atom) and p.name in _LIGHT for p in term.walk())


def _probes(goal: Term) -> Iterator[tuple[str, Callable[[Term], Term], list[Expr]]]:
    """A ket, a bra or an operator is zero if each of its components is, in either basis."""
    yield "by reduction", lambda term: term, []
    if (kind := goal.kind) is Kind.SCALAR:
        return
    bases = [
        ("multipole", scalars.l, notation.bra, notation.ket),
        ("stream", scalars.i, notation.stream_bra, notation.stream_ket),
    ]
    has_streams = any(isinstance(part, Atom) and part.name in STREAM_ATOMS for part in goal.walk())
    for name, index, bra, ket in reversed(bases) if has_streams else bases:  # The likelier one is first.
        row, column = (sympy.Dummy(side, integer=True) for side in ("row", "column"))
        left = 1 if kind is Kind.BRA else bra(row)
        right = 1 if kind is Kind.KET else ket(column)
        first, last = RANGES[index]
        facts = [row - first, last - row, column - first, last - column]
        yield f"in every {name} component", lambda term, a=left, b=right: a * term * b, facts  # type: ignore[misc]


def _eliminated(goal: Expr, premises: list[Expr], reducer: Reducer) -> Expr:
    """The goal, after each premise (an expression that is zero) has been solved for one word."""
    while premises:
        premise, *premises = premises
        premise = sympy.expand(premise)
        for word in sorted(filter(is_opaque, premise.atoms(AppliedUndef)), key=sympy.default_sort_key):
            slope = premise.coeff(word)
            rest = premise.xreplace({word: sympy.S.Zero})
            is_linear = sympy.expand(premise - slope * word - rest) == 0
            if is_linear and is_nonzero(slope, reducer.case, reducer.setting):
                goal, *premises = (expr.xreplace({word: -rest / slope}) for expr in [goal, *premises])
                break
    return goal


def _media_with_modes(part: Term) -> list[Expr]:
    if isinstance(part, Scalar):
        return [call.args[1] for call in part.expr.atoms(scalars.rate)]
    return [part.medium] if isinstance(part, Atom) and part.name == "mode" else []


def _is_analytic(part: Term) -> bool:
    """In τ, but for poles. Only then does a derivative of zero make it the same on both sides of a point."""
    if tau not in part.symbols:
        return True
    if not isinstance(part, Scalar):
        return not isinstance(part, Applied | Expansion | Integral)
    roots = (power.base for power in part.expr.atoms(sympy.Pow) if not power.exp.is_integer)
    calls = (
        call for call in part.expr.atoms(sympy.Function) if not isinstance(call, AppliedUndef | sympy.exp)
    )
    return not sympy.Tuple(*roots, *calls).has(tau)


def _require_elementary(goal: Term, setting: Setting) -> None:
    """The tactics are sound for elementary functions, and the directional bases exist at ω̃ = 1."""
    for part in goal.walk():
        if not all(map(setting.conserves, _media_with_modes(part))):
            raise NoProofError("the directional bases need conservative=True")
        for call in part.expr.atoms(sympy.Function) if isinstance(part, Scalar) else ():
            if not (isinstance(call, AppliedUndef | sympy.KroneckerDelta) or is_elementary(call)):
                raise NoProofError(f"the prover does not know the function {call.func.__name__}")
