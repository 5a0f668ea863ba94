"""The outcome of an audit, as data and as text."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..cases.case import Column, is_plain, scheme_of
from ..judging.allowance import MARGIN, Allowance
from ..judging.judged import Judged
from .coverage import uncovered
from .findings import SEVERITIES, Finding
from .page import Content, Row, fragment
from .wording import counted, fill, reach, spread, spread_of, unbroken

_SHOWN = 3  # wrong numbers of one case
_SORTS = {
    "diffuse light": lambda trial: trial.column.planck is None and not trial.column.mu0,
    "beams": lambda trial: bool(trial.column.mu0),
    "beams at resonance": lambda trial: trial.probe.aim == "resonance",
    "beams along a stream": lambda trial: trial.probe.aim == "stream",
    "resonance of the higher modes": lambda trial: trial.probe.aim == "mode-resonance",
    "views along the beam": lambda trial: trial.probe.aim == "view-along-beam",
    "views at resonance": lambda trial: trial.probe.aim == "view-resonance",
    "views near the horizon": lambda trial: trial.probe.aim == "grazing-view",
    "anisotropic scattering": lambda trial: any(trial.column.layers[0].moments[1:]),
    "stacks": lambda trial: len(trial.column.layers) > 1,
    "a reflecting surface": lambda trial: bool(trial.column.albedo),
    "emission": lambda trial: trial.column.planck is not None,
}
_INPUTS = {
    "tau": lambda trial: trial.column.layers[0].tau,
    "omega": lambda trial: trial.column.layers[0].omega,
    "mu0": lambda trial: trial.column.mu0,
}


@dataclass(frozen=True, eq=False)
class Report:
    """`findings` come most serious first. Those that were accepted are in `accepted` instead.

    `closure` is the name of the two-stream closure by which the solver was judged, if there is one.
    """

    solver: str
    findings: tuple[Finding[Any], ...]
    accepted: tuple[Finding[Any], ...]
    trials: tuple[Any, ...] = field(repr=False)
    allowance: Allowance = field(repr=False)
    notes: tuple[str, ...] = ()
    closure: str | None = None

    _SNIPPETS: ClassVar[float] = math.inf  # findings whose snippet the text has

    @property
    def counts(self) -> dict[str, int]:
        """How many cases were right, failed, skipped by the solver, or not run after hangs and crashes."""
        tally = Counter(trial.status for trial in self.trials)
        rest = {name.replace(" ", "_"): tally[name] for name in ("right", "skipped", "not run")}
        return {"cases": len(self.trials), "failed": len(self.trials) - sum(rest.values())} | rest

    @property
    def passed(self) -> bool:
        """Whether there is no finding, and at least one answer to show for it. See `not_covered` too."""
        return not self.findings and any(trial.status in ("right", "wrong") for trial in self.trials)

    @property
    def streams(self) -> list[int]:
        """The numbers of streams that were tried."""
        return sorted({trial.streams for trial in self.trials})

    @property
    def not_covered(self) -> list[str]:
        """The sorts of case, and the values of inputs, of which the audit says nothing."""
        counts = {f"{n} streams": lambda trial, n=n: trial.streams == n for n in self.streams}
        untried = ["stacks, surfaces and emission"] * all(is_plain(trial.column) for trial in self.trials)
        return [*uncovered(self.trials, counts | _SORTS, _INPUTS), *untried, *_never_given(self.trials)]

    def as_json(self) -> dict[str, Any]:
        """Plain data."""
        return {
            "solver": self.solver,
            **self._setting(),
            "streams": self.streams,
            "closure": self.closure,
            "float32": self.allowance.float32,
            "tolerance": self.allowance.tolerance,
            "passed": self.passed,
            **self.counts,
            "not_covered": self.not_covered,
            "notes": list(self.notes),
            "findings": [finding.as_json() for finding in self.findings],
            "accepted": [finding.as_json() for finding in self.accepted],
        }

    def __str__(self) -> str:
        heading = map(fill, [self._title(), self._rule(), *self.notes])
        findings = (self._finding(number, finding) for number, finding in enumerate(self.findings, 1))
        summary = [*self._table(), *map(fill, [*self._tally(), *self._advice(), self._verdict()])]
        return "\n\n".join("\n".join(block) for block in (heading, *findings, summary))

    def _repr_html_(self) -> str:
        return fragment(self._content())

    def _content(self) -> Content:
        """All that a page shows."""
        rows = [
            Row(finding, known, self._where(finding.trials), list(self._entries(finding)))
            for known, findings in ((False, self.findings), (True, self.accepted))
            for finding in findings
        ]
        remarks = [*self._tally(), *self.notes, self._rule(), *self._advice()]
        return Content(self._title(), self.passed, self._verdict(), remarks, rows)

    def _setting(self) -> dict[str, Any]:
        column = self.trials[-1].column
        scheme = scheme_of(column)
        rule = scheme.nodes.name if scheme.nodes else column.quadrature
        return {"quadrature": rule, "delta_m": scheme.delta_m, "radiances": bool(column.mu)}

    def _title(self) -> str:
        setting = self._setting()
        rule = "" if self.closure and self.streams == [2] else f" {setting['quadrature']}"
        what = "the radiances of " * setting["radiances"] + self.solver
        return f"Audit of {what}, with {', '.join(map(str, self.streams))}{rule} streams"

    def _rule(self) -> str:
        allowance = self.allowance
        roundoffs = f"{allowance.slack / allowance.roundoff:.0f} roundoffs"
        margin = roundoffs if allowance.slack <= MARGIN * allowance.roundoff else f"{allowance.slack:.2g}"
        return (
            f"Relative error allowed: {allowance.relative(self.streams[-1]):g} + condition number × {margin}"
        )

    def _where(self, trials: Sequence[Any]) -> str:
        return _region([trial.column for trial in trials])

    def _inputs(self, trial: Any) -> str:
        return self._where([trial])

    def _advice(self) -> Iterable[str]:
        return ()

    def _table(self) -> Iterator[str]:
        for known, findings in (False, self.findings), (True, self.accepted):
            for number, finding in enumerate(findings, 1):
                mark, cases = "accepted" if known else f"{number}.", counted(len(finding.trials), "case")
                size = f"  errors up to {finding.largest_error:.2g}" if finding.largest_error else ""
                yield f"{mark:>3} {finding.kind:21} {finding.severity:8} {cases:>10}{size}"

    def _tally(self) -> Iterator[str]:
        counts = self.counts
        line = "{cases} cases: {right} right, {failed} failed, {skipped} skipped".format(**counts)
        yield line + (f", {counts['not_run']} not run after hangs or crashes." if counts["not_run"] else ".")
        if gaps := self.not_covered:
            yield f"Not covered: {'; '.join(gaps)}."

    def _verdict(self) -> str:
        if self.findings:
            return f"FAILED: {counted(len(self.findings), 'finding')}."
        if not self.passed:
            return "FAILED: the solver answered no case."
        counts, other = self.counts, "other " * bool(self.accepted)
        if (judged := counts["right"] + counts["failed"]) < len(self.trials):
            return (
                f"PASSED IN PART: no {other}findings, but only {judged} of {len(self.trials)} cases judged."
            )
        return f"PASSED: no {other}findings."

    def _finding(self, number: int, finding: Finding[Any]) -> Iterator[str]:
        cases = counted(len(finding.trials), "case")
        yield f"{number}. {finding.kind}: {SEVERITIES[finding.severity]}, in {cases}"
        yield from (fill(line, "   ") for line in finding.cause.splitlines())
        for label, text in [("Where", self._where(finding.trials)), *self._entries(finding)]:
            yield fill(text, f"   {label:10}")
        if finding.snippet and number <= self._SNIPPETS:
            yield from ("", finding.snippet)  # not indented, so that it can be pasted

    def _entries(self, finding: Finding[Any]) -> Iterator[tuple[str, str]]:
        yield from self._trial("Simplest", finding.example)
        if finding.extent:
            yield "Extent", f"from there, one input at a time: {reach(finding.extent)}"
        if finding.worst is not finding.example:
            yield from self._trial("Worst", finding.worst)

    def _trial(self, label: str, trial: Judged) -> Iterator[tuple[str, str]]:
        yield label, f"case {trial.number}: " * bool(trial.number) + self._inputs(trial)
        yield from (("", line) for line in _comparison(trial, label == "Simplest"))


def _never_given(trials: Sequence[Any]) -> list[str]:
    given = {key for trial in trials for key in trial.outcome.names}
    parts = (
        {"I1": "radiances at the bottom", "I4": "radiances at the top"}
        if trials[0].column.mu
        else {"R": "R", "T": "T"}
    )
    return [words for key, words in parts.items() if given and key not in given]


def _comparison(trial: Judged, is_example: bool) -> Iterator[str]:
    names = trial.names
    if trial.status == "wrong":
        for i in sorted(trial.misses[:_SHOWN]):
            yield f"{names[i]} should be {trial.expected[i]!r}, but is {trial.got[i]!r}"
        worst, lost = trial.misses[0], trial.digits_lost
        if lost and is_example:
            condition = f"{trial.condition(worst):.2g}"
            yield f"{lost:.1f} digits of {names[worst]} lost, past its condition number of {condition}"
    else:
        yield "should give " + _values(names[:2], trial.expected)
        if trial.got:
            yield "gave " + _values(names, trial.got)
    if trial.outcome.message:
        yield trial.outcome.message


def _values(names: Iterable[str], values: Iterable[float]) -> str:
    return ", ".join(unbroken(f"{name} = {value!r}") for name, value in zip(names, values, strict=False))


def _region(columns: list[Column]) -> str:
    """The range of each input."""
    layers = [layer for column in columns for layer in column.layers]
    parts = [
        spread("{} streams", [column.streams for column in columns]),
        spread_of("tau", [layer.tau for layer in layers]),
        spread_of("omega", [layer.omega for layer in layers]),
    ]
    if (counts := {len(column.layers) for column in columns}) != {1}:
        parts.insert(1, spread("{} layers", counts))
    if any(column.planck is None and not column.mu0 for column in columns):
        parts.append(unbroken("diffuse light"))
    if beams := [column.mu0 for column in columns if column.mu0]:
        parts.append(spread_of("mu0", beams))
    if views := [column.mu[-1] for column in columns if column.mu]:
        parts.append(spread("|μ| = {}", views))
    if any(column.albedo for column in columns):
        parts.append(spread("surface albedo {}", [column.albedo for column in columns]))
    if any(column.planck for column in columns):
        parts.append("emission")
    return ", ".join(parts)
