"""A two-stream audit, from start to finish."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...problem.closure import Named, Own
from ...solvers.protocol import Progress
from ..cases.case import Solver
from ..causes.kinds import Cause
from ..judging.accepting import Accepted
from ..judging.allowance import Allowance
from ..reporting.findings import Finding, ranked
from ..running.calling import one_line
from ..running.loading import Target
from .cases.response import OUTPUTS
from .cases.space import Ranges, Space
from .cases.suite import resonances, survey
from .causes.diagnosis import diagnose
from .inquiry import Inquiry
from .judging.evidence import Evidence
from .judging.identifying import Identity, identify
from .judging.trial import LayerTrial
from .reporting.findings import Subject, findings, groups, partial_trials, whole_trials
from .reporting.report import LayerReport, identity_note, range_note
from .running.session import session

_SAMPLES, _RESONANCES = 1000, 150
_FINEST = 1e-12  # tolerance, since the search is guided by float64

Findings = dict[bool, Sequence[Finding[LayerTrial]]]  # by whether they are accepted


@dataclass(frozen=True)
class Terms:
    """What the user has said of the solver, and of what it is allowed."""

    closure: Named | Own | None
    ranges: Ranges | None
    allowance: Allowance
    accepted: Accepted

    def __post_init__(self) -> None:
        if (self.allowance.tolerance or 1) < _FINEST:
            raise InputError(f"the tolerance of a two-stream audit must be at least {_FINEST}")
        Space.of(self.ranges, self.allowance.float32)  # to refuse a bad range before the solver is loaded


def audit_function(
    solver: str | Solver, target: Target, terms: Terms, timeout: float | None, progress: Progress | None
) -> LayerReport:
    """Survey a layer function, find its closure, aim at its resonances, and follow up what fails."""
    with session(solver, terms.allowance.float32, timeout, progress) as running:
        space = Space.of(terms.ranges, terms.allowance.float32, running.arguments)
        identity = identify(running.attempt(survey(space, _SAMPLES)), terms.closure, terms.allowance)
        if "mu0" in running.arguments:
            running.attempt(resonances(space, identity.model, _RESONANCES))
        inquiry, subject = (
            Inquiry(running, space, identity, terms.allowance),
            Subject(running.arguments, target.source, running.form),
        )
        evidence = inquiry.evidence()
        rules = diagnose(evidence, identity)
        inquiry.climb(evidence, rules)
        evidence = inquiry.evidence()
        sorted_trials = list(groups(evidence, rules, subject))
        if arrays := inquiry.mismatches(evidence):
            sorted_trials.append((arrays[0], partial_trials(*arrays[1:], subject)))
        found = _findings(sorted_trials, subject, terms.accepted)
        found[False] = inquiry.with_extents(found[False], rules)
    note = (
        "It was also called with arrays."
        if arrays
        else "It takes no arrays, and was called with numbers only."
    )
    return _report(target.title, evidence, identity, space, subject, terms, found, [note])


def _findings(
    sorted_trials: Iterable[tuple[Cause, list[LayerTrial]]], subject: Subject, accepted: Accepted
) -> Findings:
    found = [pair for cause, trials in sorted_trials for pair in findings(cause, trials, subject, accepted)]
    return {known: ranked(f for is_known, f in found if is_known == known) for known in (False, True)}


def _report(
    title: str,
    evidence: Evidence,
    identity: Identity,
    space: Space,
    subject: Subject,
    terms: Terms,
    found: Findings,
    notes: Sequence[str],
) -> LayerReport:
    is_stated = terms.closure is not None
    return LayerReport(
        title,
        tuple(found[False]),
        tuple(found[True]),
        tuple(whole_trials(evidence, subject)),
        terms.allowance,
        (identity_note(identity, is_stated), range_note(space), *notes, *_strays(evidence)),
        str(identity.model.closure) if identity.fits or is_stated else None,
        identity=identity,
        space=space,
    )


def _strays(evidence: Evidence) -> Iterator[str]:
    names = {name for attempt in evidence.answers.attempts for name in attempt.outcome.names} - set(OUTPUTS)
    if names:
        yield f"Not judged, since no output has such a name: {one_line(', '.join(sorted(names)))}."
