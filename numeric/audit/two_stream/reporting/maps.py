"""Where a layer function keeps its digits: over τ and ω̃ for each kind of output, and about the resonance."""

from typing import Any

import numpy as np

from ..cases.response import DIFFUSE, DIRECT, SOURCES, Array
from ..judging.evidence import Evidence
from .report import LayerReport

_RED = "#d62728"
_FAMILIES = {"Diffuse light": DIFFUSE, "The beam": DIRECT, "Emission": SOURCES}
_TUNED = 0.02  # beams so near resonance are drawn apart
_ALBEDOS = {
    0.0: "0",
    1e-9: "$10^{-9}$",
    1e-4: "$10^{-4}$",
    0.5: "½",
    1 - 1e-4: "1−$10^{-4}$",
    1 - 1e-9: "1−$10^{-9}$",
    1.0: "1",
}


def draw(report: LayerReport, figure: Any) -> None:
    """A dot for each layer that was tried, coloured by the correct digits of its worst output."""
    evidence: Evidence = report.trials[0].evidence
    given = np.asarray(evidence.answers.given.any(axis=0))
    families = {title: mask & given for title, mask in _FAMILIES.items() if (mask & given).any()}
    has_pole = "The beam" in families and (evidence.detuning < _TUNED).any()
    count = max(1, len(families) + int(has_pole))
    figure.set_size_inches(12, 8.4 if count > 2 else 4.8)
    panels = [figure.add_subplot((count + 1) // 2, min(2, count), place + 1) for place in range(count)]
    figure.supxlabel(
        "Each dot is a layer. A red ring marks an error past the allowance, and × no answer.", fontsize=10
    )
    for axes, (title, outputs) in zip(panels, families.items() or [("", given)], strict=False):
        shown = evidence.detuning >= _TUNED * (title == "The beam")
        dots = _draw_plane(axes, report, evidence, outputs, shown)
        axes.set_title(title)
    if has_pole:
        _draw_pole(panels[-1], evidence, families["The beam"])
    figure.colorbar(dots, ax=panels, label="correct digits of the worst output", pad=0.02, aspect=40)


def _draw_plane(axes: Any, report: LayerReport, evidence: Evidence, outputs: Array, shown: Array) -> Any:
    tau, omega = report.space.axes["tau"], report.space.axes["omega"]
    x = np.array([omega.place(value) for value in evidence.layers.omega.tolist()])
    ticks = {
        omega.place(value): text
        for value, text in _ALBEDOS.items()
        if value in (0, 1) or 1 - value > omega.roundoff
    }
    axes.set_xticks(list(ticks), ticks.values())
    axes.set(xlabel=r"$\tilde\omega$", ylabel=r"$\tau$", yscale="log")
    return _scatter(axes, evidence, outputs, shown, x, np.maximum(evidence.layers.tau, tau.least / 5))


def _draw_pole(axes: Any, evidence: Evidence, outputs: Array) -> None:
    detuning, tau = np.maximum(evidence.detuning, evidence.allowance.roundoff / 2), evidence.layers.tau
    axes.set(
        title="The beam near resonance", xlabel=r"$|k\mu_0-1|$", ylabel=r"$\tau$", xscale="log", yscale="log"
    )
    _scatter(axes, evidence, outputs, (detuning < 0.1) & (tau > 0), detuning, tau)


def _scatter(axes: Any, evidence: Evidence, outputs: Array, shown: Array, x: Array, y: Array) -> Any:
    answers, roundoff = evidence.answers, evidence.allowance.roundoff
    errors = np.minimum(evidence.errors, evidence.scale) / evidence.scale
    digits = -np.log10(np.maximum(roundoff, (errors * outputs).max(axis=1)))
    tried = np.array([attempt.outcome.status not in ("skipped", "not run") for attempt in answers.attempts])
    broken = (
        shown & tried & ((answers.given & ~answers.finite & outputs).any(axis=1) | ~answers.given.any(axis=1))
    )
    answered = shown & (answers.finite & outputs).any(axis=1) & ~broken
    wrong = answered & (evidence.wrong & outputs).any(axis=1)
    axes.scatter(x[wrong], y[wrong], 46, facecolors="none", edgecolors=_RED, linewidths=0.8)
    axes.scatter(x[broken], y[broken], 30, _RED, marker="x", linewidths=1, zorder=3)
    order = np.flatnonzero(answered)[np.argsort(-digits[answered])]  # the worst on top
    return axes.scatter(x[order], y[order], 16, digits[order], vmin=0, vmax=-np.log10(roundoff), linewidths=0)
