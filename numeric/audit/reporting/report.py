"""The outcome of an audit, as data and as text."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Any

from ..cases.case import Column, quantities
from ..judging.allowance import MARGIN, Allowance
from ..judging.trial import Trial
from .findings import SEVERITIES, Finding

_WIDTH = 79


@dataclass(frozen=True, eq=False)
class Report:
    """`findings` come most serious first. Those of a kind that was accepted are in `accepted` instead."""

    solver: str
    findings: tuple[Finding, ...]
    accepted: tuple[Finding, ...]
    trials: tuple[Trial, ...] = field(repr=False)
    allowance: Allowance = field(repr=False)
    notes: tuple[str, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        """How many cases were right, failed, skipped by the solver, or not run after hangs and crashes."""
        tally = Counter(trial.status for trial in self.trials)
        rest = {name.replace(" ", "_"): tally[name] for name in ("right", "skipped", "not run")}
        return {"cases": len(self.trials), "failed": len(self.trials) - sum(rest.values())} | rest

    @property
    def passed(self) -> bool:
        """Whether there is no finding, and at least one answer to show for it."""
        return not self.findings and any(trial.status in ("right", "wrong") for trial in self.trials)

    @property
    def streams(self) -> list[int]:
        """The numbers of streams that were tried."""
        return sorted({trial.column.streams for trial in self.trials})

    def as_json(self) -> dict[str, Any]:
        """Plain data."""
        return {
            "solver": self.solver,
            "quadrature": self.trials[0].column.quadrature,
            "streams": self.streams,
            "tolerance": self.allowance.tolerance,
            "passed": self.passed,
            **self.counts,
            "notes": list(self.notes),
            "findings": [finding.as_json() for finding in self.findings],
            "accepted": [finding.as_json() for finding in self.accepted],
        }

    def __str__(self) -> str:
        blocks = [self._heading(), *(_finding(i, f) for i, f in enumerate(self.findings, 1)), self._summary()]
        return "\n\n".join("\n".join(block) for block in blocks)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

    def _heading(self) -> Iterator[str]:
        streams, allowance = self.streams, self.allowance
        rule = self.trials[0].column.quadrature
        yield _fill(f"Audit of {self.solver}, with {', '.join(map(str, streams))} {rule} streams")
        margin = f"{allowance.slack:.2g}" if allowance.tolerance else f"{MARGIN} roundoffs"
        yield f"Relative error allowed: {allowance.relative(streams[-1]):g} + condition number × {margin}"
        yield from map(_fill, self.notes)

    def _summary(self) -> Iterator[str]:
        for label, findings in ("finding", self.findings), ("accepted", self.accepted):
            for number, finding in enumerate(findings, 1):
                mark = f"{number}." if label == "finding" else label
                yield f"{mark:>3} {finding.kind:18} {finding.severity:8} {_cases(len(finding.trials)):>10}"
        counts = "{cases} cases: {right} right, {failed} failed, {skipped} skipped".format(**self.counts)
        not_run = self.counts["not_run"]
        yield counts + (f", {not_run} not run after hangs or crashes." if not_run else ".")
        if self.findings:
            yield f"FAILED: {len(self.findings)} finding{'s' * (len(self.findings) > 1)}."
        else:
            yield "PASSED: no findings." if self.passed else "FAILED: the solver answered no case."


def _finding(number: int, finding: Finding) -> Iterator[str]:
    yield f"{number}. {finding.kind}: {SEVERITIES[finding.severity]}, in {_cases(len(finding.trials))}"
    yield _fill(finding.cause, "   ")
    yield _entry("Where", _region([trial.column for trial in finding.trials]))
    yield from _trial("Simplest", finding.example)
    if finding.worst is not finding.example:
        yield from _trial("Worst", finding.worst)
    yield ""
    yield finding.snippet  # not indented, so that it can be pasted


def _trial(label: str, trial: Trial) -> Iterator[str]:
    names = quantities(trial.column)
    yield _entry(label, f"case {trial.probe.number}: {_region([trial.column])}")
    if trial.status == "wrong":
        for i in sorted(trial.misses):
            yield _entry("", f"{names[i]} should be {trial.expected[i]!r}, but is {trial.got[i]!r}")
        worst = trial.misses[0]
        lost = f"{trial.digits_lost:.1f} digits of {names[worst]} lost"
        yield _entry("", f"{lost} (condition number {trial.condition(worst):.2g})")
    else:
        yield _entry("", "should give " + _values(names[:2], trial.expected))
        if trial.got:
            yield _entry("", "gave " + _values(names, trial.got))
    if trial.outcome.message:
        yield _entry("", trial.outcome.message)


def _values(names: Iterable[str], values: Iterable[float]) -> str:
    return ", ".join(f"{name}\0=\0{value!r}" for name, value in zip(names, values, strict=False))


def _region(columns: list[Column]) -> str:
    """The range of each input."""
    layers = [layer for column in columns for layer in column.layers]
    omegas, beams = [layer.omega for layer in layers], [column.mu0 for column in columns if column.mu0]
    parts = [
        _span("{} streams", [column.streams for column in columns]),
        _span("τ = {}", [layer.tau for layer in layers]),
        _span("1−ω̃ = {}", [float(f"{1 - x:.3g}") for x in omegas])
        if 0.999 < min(omegas) < 1
        else _span("ω̃ = {}", omegas),
    ]
    if (counts := {len(column.layers) for column in columns}) != {1}:
        parts.insert(1, _span("{} layers", counts))
    if any(column.planck is None and not column.mu0 for column in columns):
        parts.append("diffuse\0light")
    if beams:
        parts.append(_span("μ₀ = {}", beams))
    if any(column.albedo for column in columns):
        parts.append(_span("surface albedo {}", [column.albedo for column in columns]))
    if any(column.planck for column in columns):
        parts.append("emission")
    return ", ".join(parts)


def _span(template: str, values: Iterable[float]) -> str:
    ends = dict.fromkeys(f"{end(values):.6g}" for end in (min, max))
    return template.format(" to ".join(ends)).replace(" ", "\0")


def _cases(count: int) -> str:
    return f"{count} case{'s' * (count != 1)}"


def _entry(label: str, text: str) -> str:
    return _fill(text, f"   {label:10}")


def _fill(text: str, lead: str = "") -> str:
    """Wrapped, never inside a number. NUL is a space that does not break."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, lead, " " * len(lead), break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(text).replace("\0", " ")
