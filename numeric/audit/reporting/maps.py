"""Maps of correct digits, beside those that conditioning leaves."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..cases.case import is_plain
from ..cases.fluxes import G, grid_axes, henyey_greenstein
from ..cases.radiances import GRID
from ..judging.allowance import ROUNDOFF
from ..judging.trial import Trial
from .report import Report

_RED, _BLUE, _GREY = "#d62728", "#1f5fa8", "#666666"
_LENGTH = "the penetration length"


def draw(report: Report, figure: Any) -> None:
    """For an n-stream audit."""
    top, bottom = figure.subfigures(2, 1, height_ratios=(1.3, 1))
    trials = [trial for trial in report.trials if is_plain(trial.column) and _is_usual(trial)]
    # The grid is drawn for the most streams that have the finest one.
    sizes = Counter(trial.streams for trial in trials if trial.probe.aim == "ordinary")
    streams = max(
        report.streams, key=lambda count: (sizes[count] > max(sizes.values(), default=0) * 0.8, count)
    )
    shown, radiances = [trial for trial in trials if trial.streams == streams], report.trials[0].column.mu
    ordinary = [trial for trial in shown if trial.probe.aim == "ordinary"]
    _draw_grids(top, ordinary, streams, GRID if radiances else grid_axes(streams))
    first, by_beam, by_detuning = bottom.subplots(1, 3, sharey=True)
    first.set_ylabel("correct digits (dashed: conditioning)")
    usual = [trial for trial in shown if _inputs(trial) == (1.0, 0.9) and trial.column.mu0]
    if radiances:
        _draw_views(first, [trial for trial in usual if trial.probe.aim == "view-along-beam"])
    else:
        _draw_streams(first, trials)
    _draw_beams(by_beam, [trial for trial in usual if "view" not in trial.probe.aim], streams)
    aim, whose = ("mode-resonance", "a length of the mode m = 1,") if radiances else ("resonance", _LENGTH)
    _draw_detuning(by_detuning, [trial for trial in usual if trial.probe.aim == aim], whose)


def _is_usual(trial: Trial) -> bool:
    return trial.column.layers[0].moments == henyey_greenstein(G, trial.column.streams)


def _inputs(trial: Trial) -> tuple[float, float]:
    """τ and ω̃, as they were before any rounding to float32."""
    layer = trial.column.layers[0]
    if trial.allowance.float32:
        return float(f"{layer.tau:.6g}"), float(f"{layer.omega:.6g}")
    return layer.tau, layer.omega


def _achieved(trial: Trial) -> float:
    """By the worst number. NaN if there is no answer."""
    if trial.status not in ("right", "wrong"):
        return math.nan
    return min(trial.digits(index, error) for index, error in enumerate(trial.errors))


def _envelope(trial: Trial) -> float:
    """What one rounding of each input leaves of the worst of those numbers."""
    return min(map(trial.attainable, range(len(trial.got) or 2)))


def _failed(trial: Trial) -> bool:
    return trial.status not in ("right", "skipped", "not run")


def _least(measure: Callable[[Trial], float], trials: Iterable[Trial]) -> float:
    return min((digits for digits in map(measure, trials) if not math.isnan(digits)), default=math.nan)


def _draw_grids(panel: Any, trials: list[Trial], streams: int, grid: Sequence[Sequence[float]]) -> None:
    omegas, taus = grid
    cells: dict[tuple[float, float], list[Trial]] = defaultdict(list)
    for trial in trials:
        cells[_inputs(trial)].append(trial)
    titles = f"The solver, at {streams} streams (red: a finding; ×: no answer)", "What conditioning allows"
    both = panel.subplots(1, 2, sharey=True)
    for axes, measure, title in zip(both, (_achieved, _envelope), titles, strict=True):
        digits = np.array([[_least(measure, cells[tau, omega]) for omega in omegas] for tau in taus])
        image = axes.imshow(digits, vmin=0, vmax=16, cmap="viridis", origin="lower", aspect="auto")
        for (row, place), value in np.ndenumerate(digits):
            failed = measure is _achieved and any(map(_failed, cells[taus[row], omegas[place]]))
            _label_cell(axes, place, row, value, failed)
        axes.set_xticks(
            range(len(omegas)), map(_coalbedo_label, omegas), rotation=45, ha="right", rotation_mode="anchor"
        )
        axes.set_yticks(range(len(taus)), map(_power, taus))
        axes.set(title=title, xlabel=r"$1-\tilde\omega$")
    both[0].set_ylabel(r"$\tau$")
    panel.colorbar(image, ax=both, label="correct digits of the worst number", pad=0.02)


def _label_cell(axes: Any, x: int, y: int, digits: float, failed: bool) -> None:
    text = f"{digits:.0f}" if not math.isnan(digits) else "×" if failed else "–"
    box = {"boxstyle": "round,pad=0.25", "facecolor": _RED, "edgecolor": "white"} if failed else None
    axes.text(
        x, y, text, ha="center", va="center", color="white" if failed or digits < 9 else "black", bbox=box
    )


def _power(value: float) -> str:
    exponent = round(math.log10(value or 1))
    return f"$10^{{{exponent}}}$" if abs(exponent) > 2 else f"{value:.3g}"


def _coalbedo_label(omega: float) -> str:
    return f"1−{_power(omega)}" if 0 < omega < 0.01 else _power(1 - omega)


def _plot(
    axes: Any, placed: Iterable[tuple[float, Trial]], colour: str = _BLUE, label: str = "solver"
) -> None:
    """The solver's digits as a line, the envelope dashed, and a red mark on each finding."""
    together: dict[float, list[Trial]] = defaultdict(list)
    for place, trial in placed:
        together[place].append(trial)
    points = sorted(together.items())
    places = [place for place, _ in points]
    axes.plot(places, [_least(_envelope, trials) for _, trials in points], "--", color=colour, linewidth=1)
    axes.plot(places, [_least(_achieved, trials) for _, trials in points], ".-", color=colour, label=label)
    for place, trials in points:
        if any(map(_failed, trials)):
            digits = _least(_achieved, trials)
            mark = ("x", 0.0) if math.isnan(digits) else ("o", digits)
            axes.plot(place, mark[1], mark[0], color=_RED, fillstyle="none", markersize=9)
    axes.set_ylim(-0.7, 16.7)
    axes.grid(alpha=0.3)


def _draw_streams(axes: Any, trials: list[Trial]) -> None:
    counts = sorted({trial.column.streams for trial in trials})
    media = {
        (1.0, 0.9): (_BLUE, r"$\tau=1,\ \tilde\omega=0.9$"),
        (1.0, 1 - 1e-12): ("#2a9d5c", r"$\tau=1,\ 1-\tilde\omega=10^{-12}$"),
        (1e6, 1.0): (_GREY, r"$\tau=10^6,\ \tilde\omega=1$"),
    }
    for inputs, (colour, label) in media.items():
        diffuse = [trial for trial in trials if _inputs(trial) == inputs and not trial.column.mu0]
        _plot(axes, [(trial.column.streams, trial) for trial in diffuse], colour, label)
    axes.set_xscale("log")
    axes.set_xticks(counts, map(str, counts))
    axes.minorticks_off()
    axes.set(title="Diffuse light", xlabel="streams")
    axes.legend(fontsize=8, framealpha=0.7)


def _draw_beams(axes: Any, trials: list[Trial], streams: int) -> None:
    _plot(axes, [(trial.column.mu0 or 0.0, trial) for trial in trials])
    axes.set(
        title=rf"Beams: $\tau=1$, $\tilde\omega=0.9$, {streams} streams", xlabel=r"$\mu_0$", xscale="log"
    )


def _draw_views(axes: Any, trials: list[Trial]) -> None:
    offsets = ((abs(trial.column.mu[-1] / (trial.column.mu0 or 1.0) - 1), trial) for trial in trials)
    _plot(axes, [(max(offset, ROUNDOFF), trial) for offset, trial in offsets])
    axes.set(title="Views near the beam", xlabel=r"$||\mu|/\mu_0-1|$", xscale="log")


def _draw_detuning(axes: Any, trials: list[Trial], whose: str) -> None:
    """The suite gives the penetration length itself first, and then the beams about it."""
    if not trials:
        axes.set_axis_off()
        return
    length = trials[0].column.mu0 or 1.0
    offsets = [(max(abs((trial.column.mu0 or 0.0) / length - 1), ROUNDOFF), trial) for trial in trials]
    _plot(axes, [point for point in offsets if point[0] < 2e-3])
    axes.set(
        title=rf"Near {whose} $\lambda={length:.4g}$",
        xlabel=r"$|\mu_0/\lambda-1|$",
        xscale="log",
    )
