"""Failures, grouped by cause and ranked."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ..cases.case import Column, as_case, is_plain, quantities
from ..cases.suite import G, henyey_greenstein
from ..causes.kinds import FAILURES, Cause
from ..causes.patterns import diagnose
from ..judging.trial import Trial
from ..running.loading import Target
from .snippet import snippet

SEVERITIES = {
    "silent": "wrong, with no warning",
    "broken": "no usable answer",
    "warned": "wrong, with a warning",
    "refused": "refused",
}


@dataclass(frozen=True, eq=False)
class Finding:
    """The cases that fail for one likely cause. `severity` is "silent", "broken", "warned" or "refused"."""

    kind: str
    severity: str
    cause: str
    snippet: str  # runs `example`
    example: Trial = field(repr=False)  # the simplest case that shows it well
    worst: Trial = field(repr=False)  # by its absolute error; a single layer, if there is one
    trials: tuple[Trial, ...] = field(repr=False)

    def as_json(self) -> dict[str, Any]:
        """Plain data, with the example's at the top level."""
        return {
            "kind": self.kind,
            "severity": self.severity,
            "cause": self.cause,
            "count": len(self.trials),
            "streams": sorted({trial.column.streams for trial in self.trials}),
            **_trial_json(self.example),
            "snippet": self.snippet,
            "worst": _trial_json(self.worst),
        }


def group(trials: Sequence[Trial], target: Target) -> list[Finding]:
    """A finding for each cause and severity: the silent first, and among those the largest errors."""
    causes = diagnose(trials)
    groups: dict[tuple[Cause, str, str], list[Trial]] = defaultdict(list)
    for trial in trials:
        if trial.status == "wrong":
            groups[causes[trial], "warned" if trial.outcome.message else "silent", ""].append(trial)
        elif trial.status in FAILURES:
            cause, refused = Cause(trial.status, FAILURES[trial.status]), trial.status == "exception"
            key = (cause, "refused", _gist(trial.outcome.message)) if refused else (cause, "broken", "")
            groups[key].append(trial)
    findings = [
        _finding(cause, severity, members, target) for (cause, severity, _), members in groups.items()
    ]
    return sorted(
        findings, key=lambda f: (list(SEVERITIES).index(f.severity), -_size(f.worst), -len(f.trials))
    )


def _gist(message: str) -> str:
    """An error's first words, without the numbers that change from case to case."""
    return " ".join(re.sub(r"\S*\d\S*|None", "", message).split()[:6])


def _size(trial: Trial) -> float:
    return trial.largest_error if trial.status == "wrong" else 0.0


def _finding(cause: Cause, severity: str, trials: list[Trial], target: Target) -> Finding:
    trials = sorted(trials, key=lambda trial: _complexity(trial.column))
    example = worst = trials[0]
    if example.status == "wrong":
        most = max(trial.digits_lost for trial in trials)
        example = next(trial for trial in trials if trial.digits_lost >= most / 2)
        worst = max(trials, key=lambda trial: (is_plain(trial.column), _size(trial)))
    return Finding(
        cause.kind, severity, cause.text, snippet(example.column, target), example, worst, tuple(trials)
    )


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


def _trial_json(trial: Trial) -> dict[str, Any]:
    column, names = trial.column, quantities(trial.column)
    case = asdict(as_case(column) if is_plain(column) else column)
    if is_plain(column):
        case["moments"] = case["moments"].tolist()
    got = {name: x if math.isfinite(x) else repr(x) for name, x in zip(names, trial.got, strict=False)}
    data = {
        "number": trial.probe.number,
        "case": case,
        "expected": dict(zip(names, trial.expected, strict=True)),
        "got": got or trial.outcome.message,
        "message": trial.outcome.message,
    }
    if trial.status != "wrong":
        return data
    return data | {
        "quantity": names[trial.misses[0]],
        "allowed_error": trial.allowed[trial.misses[0]],
        "condition_number": float(f"{trial.condition(trial.misses[0]):.3g}"),
        "digits_lost": round(trial.digits_lost, 1),
    }
