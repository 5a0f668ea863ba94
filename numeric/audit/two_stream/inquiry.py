"""Following up the survey of a layer function: uphill, to the edges of each fault, and with arrays."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..causes.kinds import TWO_STREAM, Cause
from ..judging.allowance import Allowance
from ..reporting.findings import Finding
from ..searching import Axis, Point, Search, Span, carry_out, climb, extent, together
from .cases.response import DIRECT, Array
from .cases.space import Space
from .cases.suite import ORDINARY
from .causes.patterns import is_telling
from .causes.rules import NONE, Rule, label
from .judging.evidence import Answers, Attempt, Evidence
from .judging.identifying import Identity
from .judging.trial import LayerTrial
from .running.session import Session

_NEAR_MISSES, _FAULTS = 3, 6  # from how many the search climbs
_FOLLOWED = 10  # findings whose extent is found
_EVERYWHERE = ("closure", "systematic", "single-constant", "float32", "normalisation", "array-mismatch")
_COSTLY = ("hang", "crash")


class _Result(NamedTuple):
    """Of one layer: for each output its error over the allowance and over the flux, and its cause."""

    attempt: Attempt
    excess: Array
    sizes: Array
    labels: Array


class Inquiry:
    """A session, and the model by which its answers are judged."""

    def __init__(self, session: Session, space: Space, identity: Identity, allowance: Allowance) -> None:
        self._session, self._space, self._model, self._allowance = session, space, identity.model, allowance

    def evidence(self, attempts: Sequence[Attempt] | None = None) -> Evidence:
        """Of those attempts, or of all so far."""
        return Evidence(Answers(attempts or self._session.attempts), self._model, self._allowance)

    def climb(self, evidence: Evidence, rules: Sequence[Rule]) -> None:
        """From the answers that came nearest to failing, and from the worst of each cause."""
        results, axes = self._results(evidence, rules), self._space.free
        passing = [result for result in results if (result.labels == NONE).all()]
        starts = sorted(passing, key=_excess, reverse=True)[:_NEAR_MISSES]
        climbs = [climb(start.attempt.point, _excess(start), axes, _excess) for start in starts]
        causes = {int(i) for result in results for i in set(result.labels.tolist())} - {NONE}
        scores = [partial(_size, i) for i in sorted(causes) if rules[i].cause.kind not in _EVERYWHERE]
        for score in scores[:_FAULTS]:
            start = max(results, key=score)
            climbs.append(climb(start.attempt.point, score(start), axes, score))
        carry_out(together(climbs), partial(self._attempt, rules))

    def with_extents(
        self, findings: Sequence[Finding[LayerTrial]], rules: Sequence[Rule]
    ) -> list[Finding[LayerTrial]]:
        """The findings, each with the reach of its fault about its example."""
        followed = [f for f in findings if f.kind not in (*_EVERYWHERE, *_COSTLY)][:_FOLLOWED]
        searches: list[Search[_Result, list[Span]]] = [
            extent(f.example.point, self._axes(f.example), _is_like(f, rules)) for f in followed
        ]
        spans = dict(zip(followed, carry_out(together(searches), partial(self._attempt, rules)), strict=True))
        return [replace(finding, extent=tuple(spans.get(finding, ()))) for finding in findings]

    def mismatches(self, evidence: Evidence) -> tuple[Cause, Evidence, Array] | None:
        """The answers that are right one by one and wrong in an array, if the function takes arrays."""
        answered = [a for a in evidence.answers.attempts if a.outcome.status == "answered"]
        points = [attempt.point for attempt in answered]
        if len(points) < 2 or not self._session.attempt_at_once(points[:ORDINARY]):
            return None
        if not (attempts := self._session.attempt_at_once(points)):
            return None
        singly, at_once = self.evidence(answered), self.evidence(attempts)
        # Vector and scalar instructions may round apart, and cancellation magnifies that.
        differs = at_once.wrong & is_telling(self._allowance.roundoff, at_once)
        cells = singly.answers.finite & ~singly.wrong & differs
        return Cause("array-mismatch", TWO_STREAM["array-mismatch"]), at_once, cells

    def _axes(self, trial: LayerTrial) -> list[Axis]:
        """At resonance ω̃ and g only move the pole, as μ₀ does."""
        has_beam = DIRECT[trial.columns].any()
        is_tuned = has_beam and trial.evidence.detuning[trial.row] < 0.02 and trial.point["omega"] > 0
        unused = ("omega", "g") if is_tuned else () if has_beam else ("mu0",)
        return [axis for axis in self._space.free if axis.name not in unused]

    def _attempt(self, rules: Sequence[Rule], points: list[Point]) -> list[_Result]:
        return self._results(self.evidence(self._session.attempt(points)), rules)

    @staticmethod
    def _results(evidence: Evidence, rules: Sequence[Rule]) -> list[_Result]:
        with np.errstate(over="ignore"):
            tables = (
                evidence.errors / evidence.allowed,
                evidence.errors / evidence.unit,
                label(evidence, rules),
            )
        return list(map(_Result, evidence.answers.attempts, *tables))


def _excess(result: _Result) -> float:
    return float(result.excess.max())


def _size(index: int, result: _Result) -> float:
    return float(result.sizes[result.labels == index].max(initial=0))


def _is_like(finding: Finding[LayerTrial], rules: Sequence[Rule]) -> Callable[[_Result], bool]:
    """Whether a layer fails as the finding's example does."""
    status = finding.example.outcome.status
    if finding.example.status == "wrong":
        index = [rule.cause for rule in rules].index(Cause(finding.kind, finding.cause))
        return lambda result: bool((result.labels == index).any())
    return lambda result: (
        result.attempt.outcome.status == status
        and (status != "answered" or not np.isfinite(result.attempt.outcome.values).all())
    )
