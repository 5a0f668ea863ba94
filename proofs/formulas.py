"""Deciding a formula: a proof for every n if there is one, and else the search for a counterexample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Expr

from ..symbolic import scalars
from ..symbolic.relations import Relation
from .checks import Check
from .instances import Indices, Result, Trial, at_samples, exactly, free_indices, instances
from .mutation import altered
from .prover import Basis, Law, NoProofError, Proof, Prover
from .sample import DIGITS
from .scope import Scope, sizes_text
from .verdicts import Finding, Verdict, refuted, undecided

_SEARCHED = 8  # the n up to which a formula without a proof is tried
_CONFIRMED = 3  # the n up to which a proved one is evaluated too, so that a wrong law would show


@dataclass(frozen=True)
class Formula(Check):
    """A chain of equations or inequalities, for every value of its free indices and parameters."""

    relation: Relation
    scope: Scope

    def latex(self) -> str:
        return self.relation.latex()

    def run(self) -> Finding:
        return _decided(self)

    def _headed(self, finding: Finding) -> Finding:
        heading = f"{self.relation}, for {self.scope}" if str(self.scope) else str(self.relation)
        return replace(finding, steps=(heading, *finding.steps))

    def mutants(self) -> Iterator[Check]:
        for link in self.relation.links():
            yield from (
                replace(self, relation=mutant) for mutant in altered(link, vanishing=self._vanishes(link))
            )

    def _vanishes(self, link: Relation) -> bool:
        zero = Relation((link.sides[1], 0 * link.sides[1]))
        return all(self._trial(zero, n).result is Result.AGREE for n in self._range(_CONFIRMED))

    def _conditions(self) -> list[Expr]:
        """A bound on an index that this formula lacks belongs to another formula of the claim."""
        known = {scalars.n, *free_indices(self.relation)}
        return [fact for fact in self.scope.conditions() if fact.free_symbols <= known]

    def _points(self, n: int) -> list[Indices]:
        return instances(free_indices(self.relation), self._conditions(), n)

    def _range(self, usual: int) -> list[int]:
        last = self.scope.n_max or max(usual, self.scope.n_min + 1)
        return [n for n in range(self.scope.n_min, last + 1) if self._points(n)]

    def _trial(self, link: Relation, n: int) -> Trial:
        """The quickest trial that applies."""
        arguments = link, n, self._points(n), self.scope.conservative
        trial = at_samples(*arguments)
        return exactly(*arguments) if trial.result is Result.UNSUPPORTED else trial

    def prover(self) -> Prover:
        ranges = [(index, *scalars.RANGES[index]) for index in free_indices(self.relation)]
        facts = [scalars.n - self.scope.n_min, *self._conditions()]
        facts += [fact for index, first, last in ranges for fact in (index - first, last - index)]
        return Prover(facts, conservative=self.scope.conservative, before=self.scope.before)

    def _proved(self) -> Finding | None:
        confirmed = []
        for n in self._range(_CONFIRMED):
            results = {self._trial(link, n).result for link in self.relation.links()}
            if results - {Result.AGREE, Result.UNSUPPORTED}:
                return None
            confirmed += [n] * (results == {Result.AGREE})
        if not confirmed:
            return None
        prover = self.prover()
        try:
            lemmas = [(premise, prover.assume(premise)) for premise in self.scope.by]
            proofs = [prover.prove(link) for link in self.relation.links()]
        except NoProofError:
            return None
        laws = {law for proof in [*proofs, *(proof for _, proof in lemmas)] if proof for law in proof.laws}
        steps = [
            *(
                f"Uses {premise}." if proof is None else f"Uses {premise}, proved {_how([proof])}."
                for premise, proof in lemmas
            ),
            f"Proved for every n ≥ {self.scope.n_min}: {_how(proofs)}.",
            *_assumed(laws),
            f"Also evaluated on the matrices for {sizes_text(confirmed[0], confirmed[-1])}.",
        ]
        leans_on = frozenset(str(law.equation) for law in laws if law.equation)
        return Finding(Verdict.PROVED, tuple(steps), leans_on=leans_on)

    def _searched(self) -> Finding:
        sizes = self._range(_SEARCHED)
        if not sizes:
            return undecided("No value of the indices meets the conditions: raise n_min.")
        exact, doubts = [], []
        for n in sizes:
            results = set()
            for link in self.relation.links():
                arguments = link, n, self._points(n), self.scope.conservative
                rough, fine = at_samples(*arguments), exactly(*arguments)
                for trial in (fine, rough):
                    if trial.result is Result.DIFFER:
                        part = f"{link}. " if len(self.relation.sides) > 2 else ""
                        return refuted(part + trial.detail)
                best = rough if fine.result is Result.UNSUPPORTED else fine
                doubts += [best] * (best.result is not Result.AGREE)
                results.add(fine.result)
            exact += [n] * (results == {Result.AGREE})
        return self._unproved(sizes, exact, doubts)

    def _unproved(self, sizes: list[int], exact: list[int], doubts: list[Trial]) -> Finding:
        """The verdict on a formula that was neither proved nor refuted."""
        partial = self.scope.n_max is None  # A claim for every n states the range that it could try.
        for doubt in doubts:
            if doubt.result is Result.UNSETTLED or not (partial and exact):
                return undecided(doubt.detail)
        steps = ["No proof for every n was found."] * partial
        if exact and (partial or exact == sizes):
            steps.append(f"Holds exactly, with symbolic parameters, for {sizes_text(exact[0], exact[-1])}.")
        verdict = Verdict.EXACT if len(steps) > partial else Verdict.NUMERIC
        if exact != sizes and not doubts:
            steps.append(
                f"Holds to {DIGITS} decimals at sample parameters for {sizes_text(sizes[0], sizes[-1])}."
            )
        return Finding(verdict, tuple(steps))


@lru_cache(maxsize=1024)
def _decided(formula: Formula) -> Finding:
    """Once in a process, however many proofs lean on it."""
    return formula._headed((formula.scope.n_max is None and formula._proved()) or formula._searched())


class Tried(Formula):
    """A definition or a theorem's conclusion, which is only evaluated on the matrices."""

    def run(self) -> Finding:
        sizes = self._range(_CONFIRMED)
        for trial in (self._trial(link, n) for n in sizes for link in self.relation.links()):
            if trial.result is not Result.AGREE:
                return self._headed((refuted if trial.result is Result.DIFFER else undecided)(trial.detail))
        return self._headed(Finding(Verdict.NUMERIC, (f"Holds for {sizes_text(sizes[0], sizes[-1])}.",)))


def _how(proofs: Sequence[Proof]) -> str:
    methods = " and ".join(dict.fromkeys(proof.method for proof in proofs))
    cases = sum(proof.cases for proof in proofs)
    return methods + (f", in {cases} cases of the indices" if cases > len(proofs) else "")


def _assumed(laws: set[Law]) -> Iterator[str]:
    for basis in Basis:
        if texts := [law.text for law in Law if law in laws and law.basis is basis]:
            yield f"{basis}: {'; '.join(texts)}."
