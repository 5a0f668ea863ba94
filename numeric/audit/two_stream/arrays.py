"""Whether a vectorised function agrees with itself."""

from dataclasses import replace
from operator import itemgetter

from ..causes.kinds import TWO_STREAM, Cause
from ..judging.accepting import Accepted
from ..reporting.findings import Finding
from .cases.response import INPUTS
from .causes.patterns import is_telling
from .judging.evidence import Answers, Evidence
from .judging.trial import LayerTrial
from .reporting.findings import Sorted, Subject, findings, partial_trials
from .running.session import Session

_CAUSE = Cause("array-mismatch", TWO_STREAM["array-mismatch"])


def compare_arrays(
    session: Session, evidence: Evidence, subject: Subject, accepted: Accepted
) -> tuple[str, list[Sorted]]:
    """A note, and findings of the answers that are right one at a time and not in an array."""
    if session.in_arrays:
        return "It is slow, and agrees with itself on a sample, so it got most layers in arrays.", []
    answered = [attempt for attempt in evidence.answers.attempts if attempt.outcome.status == "answered"]
    attempts = session.attempt_at_once([attempt.point for attempt in answered]) if answered else None
    if not attempts:
        return "It takes no arrays, and was called with numbers only.", []
    singly, at_once = (replace(evidence, answers=Answers(each)) for each in (answered, attempts))
    right = singly.answers.finite & ~singly.wrong
    # Vector and scalar instructions may round apart, and cancellation magnifies that.
    wrong = right & at_once.wrong & is_telling(evidence.allowance.roundoff, at_once)
    broken = right & at_once.answers.given & ~at_once.answers.finite & (at_once.detuning > 1e-6)[:, None]
    trials = partial_trials(at_once, wrong if wrong.any() else broken, subject)
    found = findings(_CAUSE, trials, subject, accepted)
    return "It was also called with arrays.", [(known, _paired(f, session, subject)) for known, f in found]


def _paired(finding: Finding[LayerTrial], session: Session, subject: Subject) -> Finding[LayerTrial]:
    """With a snippet in which one other layer spoils the example, if an extreme one does."""
    example = finding.example
    points = [attempt.point for attempt in example.evidence.answers.attempts]
    for other in (end(points, key=itemgetter(name)) for name in INPUTS[:4] for end in (max, min)):
        if pair := session.attempt_at_once([example.point, other]):
            evidence = replace(example.evidence, answers=Answers(pair))
            if LayerTrial(evidence, 0, example.columns, subject.arguments).status != "right":
                return replace(finding, snippet=subject.snippet(example.point, other))
    return replace(finding, snippet="")
