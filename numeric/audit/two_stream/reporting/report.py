"""The outcome of a two-stream audit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ....problem.closure import Named
from ...reporting.coverage import uncovered
from ...reporting.report import Report
from ...reporting.wording import listed, rounded, spread_of, symbol, unbroken
from ..cases.response import DIRECT, INPUTS, OUTPUTS, SOURCES
from ..cases.space import Space
from ..judging.identifying import Identity
from ..judging.trial import LayerTrial
from .findings import short

_SORTS = {
    "beams at resonance": lambda trial: trial.evidence.detuning[trial.row] < 1e-3,
    "a B that varies": lambda trial: trial.point["planck_top"] != trial.point["planck_bottom"],
}
# The findings that the generated layer would not mend.
_NO_CURE = ("closure", "normalisation", "float32", "bad-return", "missing", "crash", "hang")


@dataclass(frozen=True, eq=False)
class LayerReport(Report):
    """A `Report` whose trials are two-stream layers."""

    identity: Identity = field(kw_only=True, repr=False)
    space: Space = field(kw_only=True, repr=False)

    _SNIPPETS = 1  # a layer's inputs say it all, and a code may have ten findings

    @property
    def outputs(self) -> list[str]:
        """Those that the solver gave."""
        given = self.trials[0].evidence.answers.given.any(axis=0)
        return [name for name, is_given in zip(OUTPUTS, given, strict=True) if is_given]

    @property
    def not_covered(self) -> list[str]:
        """The outputs that the solver does not give, and the inputs that it skipped."""
        inputs = {name: lambda trial, name=name: trial.point[name] for name in self.space.axes}
        absent = [name for name in OUTPUTS if name not in self.outputs]
        return [
            *uncovered(self.trials, _SORTS, inputs),
            *([", ".join(absent)] if absent and self.outputs else []),
        ]

    def _setting(self) -> dict[str, Any]:
        model = self.identity.model
        return {
            "delta_scaling": model.delta,
            "factors": {"direct": model.direct.text, "source": model.source.text},
            "outputs": self.outputs,
            "ranges": {axis.name: [axis.low, axis.high] for axis in self.space.axes.values()},
            "cure": self._cure(),
        }

    def _title(self) -> str:
        return f"Audit of {self.solver}, a two-stream layer in float{32 if self.allowance.float32 else 64}"

    def _where(self, trials: Sequence[LayerTrial]) -> str:
        names = [name for name in OUTPUTS if any(name in trial.names for trial in trials)]
        spans = [
            spread_of(name, [rounded(t.point[name]) for t in trials])
            for name in self._relevant(names)[:4]
            if name in self.space.axes
        ]
        nearest = max(trial.evidence.detuning[trial.row] for trial in trials)
        if nearest < 0.15 and "mu0" in self._relevant(names):
            spans.append(unbroken(f"|kμ₀ − 1| ≤ {nearest:.2g}"))
        return f"{', '.join(names)}: " * (trials[0].outcome.status == "answered") + ", ".join(spans)

    def _inputs(self, trial: LayerTrial) -> str:
        values = {
            name: short(x, self.allowance.float32).removesuffix(".0") for name, x in trial.point.items()
        }
        relevant = self._relevant(trial.names)
        parts = [f"{symbol(name)} = {values[name]}" for name in relevant if name in self.space.axes]
        if relevant[-1].startswith("planck"):
            parts.append(f"B = {' to '.join(dict.fromkeys(values[name] for name in INPUTS[-2:]))}")
        return ", ".join(map(unbroken, parts))

    def _relevant(self, outputs: Sequence[str]) -> list[str]:
        """The arguments on which those outputs depend."""
        columns = [OUTPUTS.index(name) for name in outputs]
        needed = [True, True, True, DIRECT[columns].any(), *[SOURCES[columns].any()] * 2]
        return [
            name
            for name, is_needed in zip(INPUTS, needed, strict=True)
            if is_needed and name in self.space.arguments
        ]

    def _cure(self) -> str | None:
        closure = self.identity.model.closure
        if self.closure is None or all(finding.kind in _NO_CURE for finding in self.findings):
            return None
        name = closure if isinstance(closure, Named) else "NAME"
        return f"twonstream derive two-stream --closure {name} --emit python|c|fortran"

    def _advice(self) -> Iterator[str]:
        if cure := self._cure():
            yield f"For a layer routine that needs no clamp and no guard, run {unbroken(cure)}"


def identity_note(identity: Identity, is_stated: bool) -> str:
    """What was found, in words."""
    model = identity.model
    if not identity.ordinary.answers.finite.any():
        return f"Closure: not found, as no case was answered. Expected values are those of {model.closure}."
    conventions = list(model.conventions())
    rest = f" It has {listed(conventions)}, and is judged so." if conventions else ""
    if is_stated:
        return f"Closure: {model.closure}, as stated.{rest}"
    if identity.fits:
        return f"Closure: {model.closure}, found from ordinary cases.{rest}"
    return f"Closure: none fits, and the nearest is {model.closure}.{rest} Other faults may hide behind that."


def range_note(space: Space) -> str:
    """What was searched."""
    spans = (
        spread_of(name, [axis.low, axis.high])
        for name, axis in space.axes.items()
        if name != "mu0" or name in space.arguments
    )
    return f"Range: {', '.join(spans)}.".replace("\0", " ")
