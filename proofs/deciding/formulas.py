"""Deciding a formula: a proof for every n if there is one, and else the search for a counterexample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Expr

from ...symbolic import scalars
from ...symbolic.relations import Relation
from .check import Check
from .instances import Instances, Result, Trial, free_indices
from .mutation import altered
from .prover import NoProofError, Proof, Prover
from .sample import DIGITS, DRAWS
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
        found = _decided(self)
        heading = f"{self.relation}, for {self.scope}" if str(self.scope) else str(self.relation)
        return replace(found, steps=(heading, *found.steps))

    def decide(self) -> Finding:
        return (self.scope.n_max is None and self._proved()) or self._searched()

    def mutants(self) -> Iterator[Check]:
        for link in self.relation.links():
            zero = Relation((link.sides[1], 0 * link.sides[1]))
            vanishing = all(size.quickly(zero).result is Result.AGREE for size in self._sizes(_CONFIRMED))
            yield from (replace(self, relation=mutant) for mutant in altered(link, vanishing=vanishing))

    def prover(self) -> Prover:
        facts = [scalars.n - self.scope.n_min, *self._conditions()]
        for index in free_indices(self.relation):
            first, last = scalars.RANGES[index]
            facts += [index - first, last - index]
        return Prover(facts, conservative=self.scope.conservative, before=self.scope.before)

    def _conditions(self) -> list[Expr]:
        """A bound on an index that this formula lacks belongs to another formula of the claim."""
        known = {scalars.n, *free_indices(self.relation)}
        return [fact for fact in self.scope.conditions() if fact.free_symbols <= known]

    def _sizes(self, usual: int) -> Iterator[Instances]:
        """For each n to be tried at which the formula says anything."""
        for n in range(self.scope.n_min, (self.scope.n_max or max(usual, self.scope.n_min + 1)) + 1):
            size = Instances(n, free_indices(self.relation), self._conditions(), self.scope.conservative)
            if size.points:
                yield size

    def _proved(self) -> Finding | None:
        confirmed = []
        for size in self._sizes(_CONFIRMED):
            results = {size.quickly(link).result for link in self.relation.links()}
            if results - {Result.AGREE, Result.UNSUPPORTED}:
                return None
            if results == {Result.AGREE}:
                confirmed.append(size.n)
        prover = self.prover()
        try:
            lemmas = [prover.assume(premise) for premise in self.scope.by]
            proofs = [prover.prove(link) for link in self.relation.links()]
        except NoProofError:
            return None
        if not confirmed:
            return None
        steps = (
            *(f"Lemma: {lemma}, {proof.method}." for lemma, proof in zip(self.scope.by, lemmas, strict=True)),
            f"Proved for every n ≥ {self.scope.n_min} {_how(proofs)}; confirmed for {sizes_text(confirmed)}.",
        )
        return Finding(Verdict.PROVED, steps, laws=frozenset().union(*(p.laws for p in proofs + lemmas)))

    def _searched(self) -> Finding:
        exact: dict[int, list[Trial]] = {}
        sampled: dict[int, list[Trial]] = {}
        for size in self._sizes(_SEARCHED):
            for link in self.relation.links():
                fine = size.exactly(link)
                is_settled = fine.result is Result.DIFFER or (
                    fine.result is Result.AGREE and size.n > _CONFIRMED
                )
                rough = fine if is_settled else size.at_samples(link)
                for trials, trial in [(exact, fine), (sampled, rough)]:
                    trials.setdefault(size.n, []).append(trial)
                    if trial.result is Result.DIFFER:
                        return refuted(f"{link}. {trial.detail}" if self.relation.sides[2:] else trial.detail)
        if not exact:
            return undecided("No value of the indices meets the conditions: raise n_min.")
        return self._unrefuted(exact, sampled)

    def _unrefuted(self, exact: dict[int, list[Trial]], sampled: dict[int, list[Trial]]) -> Finding:
        for trial in (trial for trials in exact.values() for trial in trials):
            if trial.result is Result.UNSETTLED:
                return undecided(trial.detail)
        surely, roughly = _agreeing(exact), _agreeing(sampled)
        holds = f"Holds exactly, with symbolic parameters, for {sizes_text(surely)}."
        fits = f"Holds to {DIGITS} decimals at {DRAWS} sets of sample parameters for {sizes_text(roughly)}."
        start = ["No proof for every n was found."] if self.scope.n_max is None else []
        if surely == list(exact):
            return Finding(Verdict.EXACT, (*start, holds))
        if roughly != list(sampled):
            unsure = (trial for trials in sampled.values() for trial in trials if trial.detail)
            return undecided(next(unsure).detail)
        # A claim for every n states the range that it could reach. One for a given range must fill it.
        if surely and start:
            return Finding(Verdict.EXACT, (*start, holds, fits))
        return Finding(Verdict.NUMERIC, (*start, fits))


class Tried(Formula):
    """A definition or a theorem's conclusion, which is only evaluated on the matrices."""

    def decide(self) -> Finding:
        sizes = list(self._sizes(_CONFIRMED))
        for trial in (size.quickly(link) for size in sizes for link in self.relation.links()):
            if trial.result is not Result.AGREE:
                return (refuted if trial.result is Result.DIFFER else undecided)(trial.detail)
        return Finding(Verdict.NUMERIC, (f"Holds for {sizes_text([size.n for size in sizes])}.",))


@lru_cache(maxsize=1024)
def _decided(formula: Formula) -> Finding:
    """Once in a process, however many proofs lean on it."""
    return formula.decide()


def _agreeing(trials: dict[int, list[Trial]]) -> list[int]:
    return [n for n, links in trials.items() if all(trial.result is Result.AGREE for trial in links)]


def _how(proofs: Sequence[Proof]) -> str:
    methods = " and ".join(dict.fromkeys(proof.method for proof in proofs))
    cases = sum(proof.cases for proof in proofs)
    return methods + (f", in {cases} cases of the indices" if cases > len(proofs) else "")
