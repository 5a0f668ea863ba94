"""A two-stream audit, from start to finish."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...files.rows import Record
from ...files.text import FilePath
from ...problem.closure import Named, Own
from ...solvers.protocol import Progress
from ..cases.case import Solver
from ..judging.accepting import Accepted
from ..judging.allowance import Allowance
from ..reporting.findings import ranked
from ..running.calling import one_line
from ..running.loading import Target
from .arrays import compare_arrays
from .cases.response import INPUTS, OUTPUTS
from .cases.space import Ranges, Space
from .cases.suite import resonances, survey
from .causes.diagnosis import diagnose
from .inquiry import Inquiry
from .judging.evidence import Answers, Evidence
from .judging.identifying import Identity, identify
from .reporting.findings import Sorted, Subject, findings, groups, leads, whole_trials
from .reporting.report import LayerReport, identity_note, range_note
from .running.csv_exchange import read_layers
from .running.session import session

_SAMPLES, _RESONANCES = 1000, 150
_FINEST = 1e-12  # tolerance, since the search is guided by float64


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
        surveyed = running.begin(survey(space, _SAMPLES), terms.allowance.roundoff)
        identity = identify(surveyed, terms.closure, terms.allowance)
        if "mu0" in running.arguments:
            running.attempt(resonances(space, identity.model, _RESONANCES))
        subject = Subject(running.arguments, target.source, running.form)
        inquiry = Inquiry(running, space, identity, terms.allowance)
        evidence, rules = inquiry.climbed()
        note, found = compare_arrays(running, evidence, subject, terms.accepted)
        promising = (
            leads(groups(evidence, rules, subject), terms.accepted) if evidence.answers.finite.any() else ()
        )
        evidence, followed = inquiry.extents(list(promising), evidence, rules)
    for cause, trials in groups(evidence, rules, subject):
        found += findings(cause, trials, subject, terms.accepted, followed)
    names = {name for attempt in evidence.answers.attempts for name in attempt.outcome.names} - set(OUTPUTS)
    return _report(target.title, evidence, identity, space, terms, found, [note, *_strays(names)])


def audit_file(path: FilePath, records: Sequence[Record], terms: Terms) -> LayerReport:
    """Judge the answers to exported layers. Their numbers tell whether they are in float32."""
    results = read_layers(path, records, terms.closure, terms.ranges)
    if terms.allowance.float32 and not results.float32:
        raise InputError(f"{path}: its cases were not exported for float32, and are not exact in it")
    terms = replace(terms, allowance=replace(terms.allowance, float32=results.float32))
    identity = identify(results.attempts, terms.closure, terms.allowance)
    evidence = Evidence(Answers(results.blurred(identity.model)), identity.model, terms.allowance)
    subject, rules = Subject(INPUTS), diagnose(evidence, identity)
    found = [
        each
        for group in groups(evidence, rules, subject)
        for each in findings(*group, subject, terms.accepted)
    ]
    notes = ["A file allows no search beyond its cases.", *results.notes, *_strays(results.strays)]
    return _report(str(path), evidence, identity, results.space, terms, found, notes)


def _report(
    title: str,
    evidence: Evidence,
    identity: Identity,
    space: Space,
    terms: Terms,
    found: Sequence[Sorted],
    notes: Sequence[str],
) -> LayerReport:
    is_stated, kinds = terms.closure is not None, {finding.kind for _, finding in found}
    if identity.measured and "closure" not in kinds:  # the γ's were off by a fault that has been named
        identity = identity._replace(fits=True)
    return LayerReport(
        title,
        ranked(finding for is_known, finding in found if not is_known),
        ranked(finding for is_known, finding in found if is_known),
        tuple(whole_trials(evidence, space.arguments)),
        terms.allowance,
        (identity_note(identity, is_stated), range_note(space), *notes),
        str(identity.model.closure) if identity.fits or is_stated else None,
        identity=identity,
        space=space,
    )


def _strays(names: set[str]) -> Iterator[str]:
    if names:
        yield f"Not judged, since no output has such a name: {one_line(', '.join(sorted(names)))}."
