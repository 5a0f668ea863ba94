"""The findings of an n-stream audit."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ..cases.case import Column, is_plain
from ..cases.fluxes import G, henyey_greenstein
from ..causes.kinds import FAILURES, Cause
from ..causes.patterns import diagnose
from ..judging.accepting import Accepted
from ..judging.closure import identify_closure
from ..judging.trial import Trial
from ..running.loading import Target
from .findings import Finding, gist, severity
from .snippet import snippet

_WIDESPREAD = ("systematic", "moments")


def group(trials: Sequence[Trial], target: Target, accepted: Accepted) -> dict[bool, list[Finding[Trial]]]:
    """A finding for each cause and severity, by whether it is accepted."""
    causes = _with_gammas(diagnose(trials), trials)
    groups: dict[tuple[Cause, bool, str, str], list[Trial]] = defaultdict(list)
    for trial in trials:
        if trial.status == "wrong" or trial.status in FAILURES:
            cause = causes.get(trial) or Cause(trial.status, FAILURES[trial.status])
            groups[cause, accepted.covers(cause.kind, trial), severity([trial]), gist(trial)].append(trial)
    findings: dict[bool, list[Finding[Trial]]] = {False: [], True: []}
    for (cause, known, *_), members in groups.items():
        findings[known].append(_finding(cause, members, target))
    return findings


def _with_gammas(causes: dict[Trial, Cause], trials: Sequence[Trial]) -> dict[Trial, Cause]:
    """Where two streams are wrong throughout, the γ's that they have show which coefficient is mistyped."""
    widespread = {
        cause for trial, cause in causes.items() if cause.kind in _WIDESPREAD and trial.streams == 2
    }
    found = identify_closure(trials) if widespread else None
    if not found or not found.measured:
        return causes
    lines = [
        f"With 2 streams no closure fits, and {found.model.closure} is the nearest.",
        *found.measured.lines(),
    ]
    told = {cause: Cause(cause.kind, "\n".join([cause.text, *lines])) for cause in widespread}
    return {trial: told.get(cause, cause) for trial, cause in causes.items()}


def _finding(cause: Cause, trials: list[Trial], target: Target) -> Finding[Trial]:
    trials = sorted(trials, key=lambda trial: _complexity(trial.column))
    example = worst = trials[0]
    if example.status == "wrong":
        most = max(trial.digits_lost for trial in trials)
        example = next(trial for trial in trials if trial.digits_lost >= most / 2)
        worst = max(trials, key=lambda trial: (is_plain(trial.column), trial.largest_error))
    code = snippet(example.column, target)
    return Finding(cause.kind, severity(trials), cause.text, code, example, worst, tuple(trials))


def _complexity(column: Column) -> tuple[float, ...]:
    """Few layers and streams, the usual phase function, diffuse light, then τ near 1 and a short ω̃."""
    layer = column.layers[0]
    return (
        not is_plain(column),
        len(column.layers),
        column.streams,
        layer.moments != henyey_greenstein(G, column.streams),
        len(repr(column.mu0)) if column.mu0 else 0,
        abs(math.log10(layer.tau or 1e-20)) + len(repr(layer.omega)) / 4 + 8 * (layer.omega < 0.1),
    )
