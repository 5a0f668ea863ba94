"""The findings of a two-stream audit."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...causes.kinds import Cause
from ...judging.accepting import Accepted
from ...reporting.findings import Finding, severity
from ...searching import Point, Span
from ..cases.response import OUTPUTS, Array
from ..cases.suite import ORDINARY
from ..causes.failures import failures
from ..causes.rules import NONE, Rule, label
from ..judging.evidence import Evidence
from ..judging.trial import LayerTrial

EVERYWHERE = ("closure", "systematic", "single-constant", "float32", "normalisation")  # in no region
_SHOWS_WELL = 30  # an example's error is within this factor of the largest

Sorted = tuple[bool, Finding[LayerTrial]]  # whether it is accepted, and a finding


class Lead(NamedTuple):
    """A cause, a case that shows it, and how far the fault reaches from there."""

    cause: Cause
    example: LayerTrial
    extent: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Subject:
    """The audited function: its arguments, where it is found, and how a number is passed to it."""

    arguments: Sequence[str]
    source: str | None = None
    form: str = "{}"

    def snippet(self, *points: Point) -> str:
        """Code that builds a layer, or arrays of several, and calls the function if it has a name."""
        single = "float32" in self.form
        form = self.form if len(points) == 1 else "np.float32([{}])" if single else "np.array([{}])"
        values = {name: ", ".join(short(point[name], single) for point in points) for name in self.arguments}
        pairs = [f"{name}={form.format(text)}" for name, text in values.items()]
        lines = ["import numpy as np"] * ("np." in form)
        if self.source:
            lines.append("from twonstream.numeric.audit import load_solver")
        lines += _wrapped("case = dict(", pairs, ")")
        return "\n".join(lines + [f"print(load_solver({self.source!r})(**case))"] * bool(self.source))


def short(value: float, float32: bool) -> str:
    """The fewest digits that give the value back in its type."""
    return repr(float(str(np.float32(value)))) if float32 else repr(value)


def _wrapped(opening: str, items: list[str], closing: str) -> list[str]:
    lines = [opening]
    for item in [f"{item}, " for item in items[:-1]] + [items[-1] + closing]:
        lines += ["    "] * (len(lines[-1] + item) > 76)
        lines[-1] += item
    return [line.rstrip() for line in lines]


def whole_trials(evidence: Evidence, arguments: Collection[str]) -> list[LayerTrial]:
    """For each layer, with all that the solver gave. Where that is nothing, with what it gives elsewhere."""
    given = evidence.answers.given
    usual = np.flatnonzero(given.any(axis=0)).tolist() or range(len(OUTPUTS))
    columns = ([i for i, is_given in enumerate(row) if is_given] or usual for row in given.tolist())
    return [LayerTrial(evidence, row, own, arguments) for row, own in enumerate(columns)]


def groups(
    evidence: Evidence, rules: Sequence[Rule], subject: Subject
) -> Iterator[tuple[Cause, list[LayerTrial]]]:
    """Each cause, with the outputs that are put down to it. A layer may fail for several."""
    labels = label(evidence, rules)
    for index in sorted(set(labels.ravel().tolist()) - {NONE}):
        yield rules[index].cause, partial_trials(evidence, labels == index, subject)
    trials, broken = (
        whole_trials(evidence, subject.arguments),
        evidence.answers.given & ~evidence.answers.finite,
    )
    for cause, rows in failures(evidence, trials):
        if cause.kind == "nan":
            yield (
                cause,
                partial_trials(evidence, broken & np.isin(range(len(trials)), rows)[:, None], subject),
            )
        else:
            yield cause, [trials[row] for row in rows]


def partial_trials(evidence: Evidence, cells: Array, subject: Subject) -> list[LayerTrial]:
    """The marked outputs of each layer that has any."""
    rows = np.flatnonzero(cells.any(axis=1)).tolist()
    return [LayerTrial(evidence, row, np.flatnonzero(cells[row]).tolist(), subject.arguments) for row in rows]


def leads(sorted_trials: Iterable[tuple[Cause, list[LayerTrial]]], accepted: Accepted) -> Iterator[Lead]:
    """An example of each cause that is not accepted."""
    for cause, trials in sorted_trials:
        if members := [trial for trial in trials if not accepted.covers(cause.kind, trial)]:
            yield Lead(cause, _examples(cause, members)[0])


def findings(
    cause: Cause,
    trials: list[LayerTrial],
    subject: Subject,
    accepted: Accepted,
    followed: Sequence[Lead] = (),
) -> Iterator[Sorted]:
    """One of the trials that are accepted and one of the rest. A lead that was followed stays the example."""
    known = [accepted.covers(cause.kind, trial) for trial in trials]
    for is_known in set(known):
        members = [trial for trial, mark in zip(trials, known, strict=True) if mark == is_known]
        rows, (example, worst) = {trial.row for trial in members}, _examples(cause, members)
        own = (lead for lead in followed if lead.cause == cause and lead.example.row in rows)
        _, example, extent = next(own, Lead(cause, example))
        shown, code = example.certified(), subject.snippet(example.point)
        worst = shown if worst.row == example.row or worst.status != "wrong" else worst.certified()
        yield (
            is_known,
            Finding(cause.kind, severity(members), cause.text, code, shown, worst, tuple(members), extent),
        )


def _examples(cause: Cause, trials: list[LayerTrial]) -> tuple[LayerTrial, LayerTrial]:
    """The simplest case that shows the fault well, and the one with the largest error."""
    trials = sorted(trials, key=lambda trial: _complexity(trial.point))
    if trials[0].status != "wrong":
        return trials[0], trials[0]
    evidence, cells = trials[0].evidence, np.zeros((len(trials), len(OUTPUTS)), bool)
    for cell, trial in zip(cells, trials, strict=True):
        cell[trial.columns] = True
    rows = [trial.row for trial in trials]
    sizes = (cells * evidence.errors[rows] / evidence.unit[rows]).max(axis=1)
    excess = np.log(
        (cells * np.minimum(evidence.errors, evidence.scale)[rows] / evidence.allowed[rows]).max(axis=1) + 1
    )
    clear = excess >= 0.75 * excess.max()
    well = clear & (sizes >= min(sizes[clear].max() / _SHOWS_WELL, 0.01))
    ordinary = sizes * (np.array(rows) < ORDINARY)
    is_shared = cause.kind in EVERYWHERE and ordinary.any()
    return trials[(ordinary if is_shared else well).argmax()], trials[sizes.argmax()]


def _complexity(point: Point) -> float:
    """Short numbers, τ near 1 and a beam that is not grazing."""
    digits = sum(len(f"{x:.7g}") for x in point.values())
    return (
        digits / 2
        + abs(math.log10(point["tau"] or 1e-20))
        - math.log10(point["mu0"])
        + 2 * (point["omega"] < 0.1)
    )
