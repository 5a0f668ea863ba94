"""Following up the survey of a layer function: uphill, and to the edges of each fault."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..judging.allowance import Allowance
from ..searching import Axis, Point, Search, Span, carry_out, climb, extent, together
from .cases.response import DIRECT, Array
from .cases.space import Space
from .causes.diagnosis import diagnose
from .causes.patterns import VAGUE
from .causes.rules import NONE, Rule, label
from .judging.evidence import Answers, Attempt, Evidence
from .judging.identifying import Identity
from .reporting.findings import EVERYWHERE, Lead
from .running.session import Session

_NEAR_MISSES, _FAULTS = 3, 6  # from how many the search climbs
_FOLLOWED = 12  # faults whose extent is found
_COSTLY = ("hang", "crash")
_ROUNDING = ("cancellation", "thin-emission", "near-conservative", "negative-flux")


class _Result(NamedTuple):
    """Of one layer: for each output its error over the allowance and over the flux, and its cause."""

    attempt: Attempt
    excess: Array
    sizes: Array
    labels: Array


class Inquiry:
    """A session, and the model by which its answers are judged."""

    def __init__(self, session: Session, space: Space, identity: Identity, allowance: Allowance) -> None:
        self._session, self._space, self._identity, self._allowance = session, space, identity, allowance

    def climbed(self) -> tuple[Evidence, list[Rule]]:
        """All the evidence and its causes, after the climbs. What they add may sharpen a vague cause."""
        rules = diagnose(evidence := self._evidence(self._session.attempts), self._identity)
        self._climb(evidence, rules)
        evidence = self._evidence(self._session.attempts)
        kinds = {rules[index].cause.kind for index in np.unique(label(evidence, rules)) if index != NONE}
        return evidence, diagnose(evidence, self._identity) if kinds & VAGUE else rules

    def _climb(self, evidence: Evidence, rules: Sequence[Rule]) -> None:
        """From the answers that came nearest to failing, and from the worst of each cause."""
        results, axes = self._results(evidence, rules), self._space.free
        passing = [result for result in results if (result.labels == NONE).all()]
        starts = sorted(passing, key=_excess, reverse=True)[:_NEAR_MISSES]
        climbs = [climb(start.attempt.point, _excess(start), axes, _excess) for start in starts]
        causes = {int(i) for result in results for i in set(result.labels.tolist())} - {NONE}
        scores = [partial(_size, i) for i in sorted(causes) if rules[i].cause.kind not in EVERYWHERE]
        for score in scores[:_FAULTS]:
            start = max(results, key=score)
            climbs.append(climb(start.attempt.point, score(start), axes, score))
        carry_out(together(climbs), partial(self._attempt, rules))

    def extents(
        self, leads: Sequence[Lead], evidence: Evidence, rules: Sequence[Rule]
    ) -> tuple[Evidence, list[Lead]]:
        """The reach of each fault about its example, and all the evidence after that."""
        followed = [lead for lead in leads if lead.cause.kind not in (*EVERYWHERE, *_COSTLY)][:_FOLLOWED]
        searches: list[Search[_Result, list[Span]]] = [
            extent(lead.example.point, self._axes(lead), _is_like(lead, rules)) for lead in followed
        ]
        spans = carry_out(together(searches), partial(self._attempt, rules))
        found = [lead._replace(extent=tuple(own)) for lead, own in zip(followed, spans, strict=True)]
        # A bisection ends where its rule does, and the layers just past that would get another cause.
        everything, count = self._evidence(self._session.attempts), len(evidence.got)
        labels = label(everything, rules)
        is_known: Any = np.isin(labels, [NONE, *np.unique(labels[:count])]).all(axis=1).tolist()
        return self._evidence(list(compress(everything.answers.attempts, is_known))), found

    def _axes(self, lead: Lead) -> list[Axis]:
        """At resonance ω̃ and g only move the pole, as μ₀ does. To rounding errors g is mere chance."""
        trial, unused = lead.example, {"g"} if lead.cause.kind in _ROUNDING else set()
        if not DIRECT[trial.columns].any():
            unused |= {"mu0"}
        elif trial.evidence.detuning[trial.row] < 0.02 and trial.point["omega"] > 0:
            unused |= {"omega", "g"}
        return [axis for axis in self._space.free if axis.name not in unused]

    def _evidence(self, attempts: Sequence[Attempt]) -> Evidence:
        return Evidence(Answers(attempts), self._identity.model, self._allowance)

    def _attempt(self, rules: Sequence[Rule], points: list[Point]) -> list[_Result]:
        return self._results(self._evidence(self._session.attempt(points)), rules)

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


def _is_like(lead: Lead, rules: Sequence[Rule]) -> Callable[[_Result], bool]:
    """Whether a layer fails as the example does."""
    status = lead.example.outcome.status
    if lead.example.status == "wrong":
        cause = lead.cause
        signs = (
            {"negative-flux"} if cause.kind in _ROUNDING else set()
        )  # the sign of a rounding error is chance
        alike = [i for i, rule in enumerate(rules) if rule.cause == cause or rule.cause.kind in signs]
        return lambda result: bool(np.isin(result.labels[lead.example.columns], alike).any())
    return lambda result: (
        result.attempt.outcome.status == status
        and (status != "answered" or not np.isfinite(result.attempt.outcome.values).all())
    )
