"""Failures, grouped by cause and ranked."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ..judging.judged import Judged
from ..searching import Span

T = TypeVar("T", bound=Judged, covariant=True)
J = TypeVar("J", bound=Judged)

SEVERITIES = {
    "silent": "wrong, with no warning",
    "broken": "no usable answer",
    "warned": "wrong, with a warning",
    "refused": "refused",
}
_TELLING = 1e-3  # of the incident flux: a smaller error ranks below the lack of an answer


@dataclass(frozen=True, eq=False)
class Finding(Generic[T]):
    """The cases that fail for one likely cause. `severity` is "silent", "broken", "warned" or "refused"."""

    kind: str
    severity: str
    cause: str
    snippet: str  # runs `example`
    example: T = field(repr=False)  # the simplest case that shows it well
    worst: T = field(repr=False)  # by its absolute error; a single layer, if there is one
    trials: tuple[T, ...] = field(repr=False)
    extent: tuple[Span, ...] = field(default=(), repr=False)  # of the fault about `example`

    @property
    def largest_error(self) -> float | None:
        """Of the worst case, as a share of the incident flux or of B. None if there was no answer."""
        return self.worst.largest_error if self.worst.status == "wrong" else None

    def as_json(self) -> dict[str, Any]:
        """Plain data, with the example's at the top level."""
        return {
            "kind": self.kind,
            "severity": self.severity,
            "cause": self.cause,
            "count": len(self.trials),
            "streams": sorted({trial.streams for trial in self.trials}),
            "largest_error": self.largest_error,
            **_trial_json(self.example),
            "extent": {span.axis.name: [span.low, span.high] for span in self.extent},
            "snippet": self.snippet,
            "worst": _trial_json(self.worst),
        }


def ranked(findings: Iterable[Finding[J]]) -> tuple[Finding[J], ...]:
    """Errors that can change a flux, then the lack of an answer, then lost digits. The silent lead each."""

    def rank(finding: Finding[J]) -> tuple[float, ...]:
        error = finding.largest_error
        tier = 1 if error is None else 0 if error >= _TELLING else 2
        tier -= finding.kind == "closure"  # it casts doubt on the rest
        return tier, list(SEVERITIES).index(finding.severity), -(error or 0), -len(finding.trials)

    return tuple(sorted(findings, key=rank))


def severity(trials: Sequence[Judged]) -> str:
    """Of cases that fail in one way."""
    if trials[0].status == "wrong":
        return "warned" if all(trial.outcome.message for trial in trials) else "silent"
    return "refused" if trials[0].status == "exception" else "broken"


def gist(trial: Judged) -> str:
    """An exception's first words, without the numbers that change from case to case."""
    words = re.sub(r"\S*\d\S*|None", "", trial.outcome.message).split()
    return " ".join(words[:6]) if trial.status == "exception" else ""


def _trial_json(trial: Judged) -> dict[str, Any]:
    names = trial.names
    got = {name: x if math.isfinite(x) else repr(x) for name, x in zip(names, trial.got, strict=False)}
    data = {
        "number": trial.number,
        "case": trial.case,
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
