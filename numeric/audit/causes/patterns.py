"""Sorting wrong answers by cause: first those that can be shown, then those that a pattern suggests."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from ..cases.case import Column, is_plain, labels
from ..cases.truth import cosines
from ..judging.allowance import Allowance
from ..judging.trial import Trial
from .imitation import imitate
from .kinds import FLOAT32, OUTGROWN, PATTERNS, Cause

_SINGLE_PRECISION = Allowance(1e-4)
_NEARLY_ONE = 1 - 1e-5
_THIN, _THICK, _MANY_STREAMS = 1e-3, 100, 32
_ROUNDING = 1e-7  # the most that many streams make of it in a sound method
_MOST_FROM_STEPS = 0.01  # of the incident flux: a larger error has a cause of its own
_KIND_OF_AIM = {"stream": "beam-on-stream", "grazing": "grazing-beam", "steep": "steep-beam"}  # or the aim


def diagnose(trials: Sequence[Trial]) -> dict[Trial, Cause]:
    """The likely cause of each wrong answer."""
    answered = [trial for trial in trials if trial.status in ("right", "wrong")]
    causes: dict[Trial, Cause] = {}
    for rule in (_float32_answers, _imitated, _interpolated, _stepped, _widespread, _outgrown, _local):
        if misses := [trial for trial in answered if trial.status == "wrong" and trial not in causes]:
            causes |= rule(misses, answered)
    return causes


def _pattern(kind: str) -> Cause:
    return Cause(kind, PATTERNS[kind])


def _float32_answers(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    """Numbers that fit in 24 bits say so themselves."""
    values = np.array([value for trial in answered if trial.is_ordinary for value in trial.got[:2]])
    with np.errstate(over="ignore"):
        single = len(set(values)) > 2 and (values == values.astype(np.float32)).all()
    return _within_float32(misses) if single and not misses[0].allowance.float32 else {}


def _within_float32(misses: list[Trial]) -> dict[Trial, Cause]:
    return {t: FLOAT32 for t in misses if replace(t, allowance=_SINGLE_PRECISION).status == "right"}


def _imitated(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    return {trial: cause for cause, explained in imitate(misses) for trial in explained}


def _interpolated(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    """Radiances that are right along the streams, and wrong between them."""
    ordinary = [trial for trial in answered if trial.is_ordinary and trial.column.mu]
    along, between = ([t in misses for t in ordinary if _is_on_stream(t) == side] for side in (True, False))
    if along and 4 * sum(along) < len(along) and 2 * sum(between) > len(between):
        return {trial: _pattern("interpolation") for trial in misses if not _is_on_stream(trial)}
    return {}


def _is_on_stream(trial: Trial) -> bool:
    return trial.column.mu[-1] in cosines(trial.column)


def _stepped(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    counts = {trial.streams for trial in misses}
    stepped = {n for n in counts if _has_steps([trial for trial in answered if trial.streams == n])}
    small = (trial for trial in misses if trial.streams in stepped and trial.largest_error < _MOST_FROM_STEPS)
    return dict.fromkeys(small, _pattern("step-size"))


def _has_steps(trials: list[Trial]) -> bool:
    """Whether ordinary layers reflect far less exactly than opaque ones, to which steps in τ do no harm."""
    opaque, ordinary = [], []
    for trial in trials:
        if is_plain(trial.column) and trial.names[0] == "R" and not trial.column.mu0:
            layer, digits = trial.column.layers[0], trial.digits(0, trial.errors[0])
            if trial.is_ordinary:
                ordinary.append(digits)
            elif _THICK <= layer.tau <= _THICK**3 and 0.1 < layer.omega < 0.99:
                opaque.append(digits)
    return bool(opaque and ordinary) and 2 < median(ordinary) < min(9, min(opaque) - 2) and min(opaque) > 8


def _outgrown(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    """From some number of streams on, but not with the fewest, errors of ordinary cases are past rounding."""
    counts = sorted({trial.streams for trial in answered})
    gross = {trial.streams for trial in misses if trial.is_ordinary and trial.largest_error > _ROUNDING}
    if not gross or min(gross) < _MANY_STREAMS or gross != set(counts[1:][-len(gross) :]):
        return {}
    return {trial: OUTGROWN for trial in misses if trial.streams in gross}


def _widespread(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    """Where most ordinary cases of the fewest streams are wrong, the hard ones have nothing to add."""
    fewest = min(trial.column.streams for trial in answered)
    ordinary = [trial for trial in answered if trial.is_ordinary and trial.column.streams == fewest]
    wrong = [trial for trial in misses if trial in ordinary]
    if 2 * len(wrong) <= len(ordinary):
        return {}
    isotropic = [trial for trial in ordinary if _is_isotropic(trial.column)]
    if isotropic and all(trial.status == "right" for trial in isotropic):
        return {trial: _pattern("moments") for trial in misses if not _is_isotropic(trial.column)}
    digits = median(trial.digits(trial.misses[0], trial.errors[trial.misses[0]]) for trial in wrong)
    if 4 < digits < 8.5:  # float32 has 7.2
        return _within_float32(misses)
    return dict.fromkeys(misses, _pattern("systematic")) if digits <= 4 or fewest < _MANY_STREAMS else {}


def _is_isotropic(column: Column) -> bool:
    return not any(any(layer.moments[1:]) for layer in column.layers)


def _local(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    background: dict[Column, float] = {}  # each medium's largest error under ordinary light
    for trial in answered:
        if trial.probe.aim == "ordinary":
            background[_medium(trial)] = max(background.get(_medium(trial), 0.0), *trial.errors)
    return {trial: _pattern(next(_kinds(trial, background.get(_medium(trial), 0.0)))) for trial in misses}


def _medium(trial: Trial) -> Column:
    return replace(trial.column, mu0=None, mu=(), phi=())


def _kinds(trial: Trial, background: float) -> Iterator[str]:
    """The patterns that a wrong answer fits, the most telling first."""
    column, worst = trial.column, trial.misses[0]
    thinnest = min(layer.tau for layer in column.layers)
    thickness = sum(layer.tau for layer in column.layers)
    omega = max(layer.omega for layer in column.layers)
    onward = trial.ordered(labels(column)).index("T") if not column.mu else None
    # It would have passed in a number of the size of the incident flux.
    is_small = trial.largest_error <= trial.allowance.relative(column.streams)
    if column.planck is not None and thinnest < _THIN:
        yield "thin-emission"
    if trial.got[worst] == 0 and (worst == onward or not is_small):
        yield "cut-off"
    if trial.probe.aim != "ordinary" and trial.largest_error > 10 * background:
        yield _KIND_OF_AIM.get(trial.probe.aim, trial.probe.aim)
    if is_small and trial.scale(worst) < 0.01:
        yield "cancellation"
    if (
        omega >= _NEARLY_ONE
        and thickness > _THICK
        and any(trial.got[i] < trial.expected[i] / 2 for i in trial.misses if i == onward)
    ):
        yield "false-absorption"
    if omega >= _NEARLY_ONE:
        yield "conservative" if omega == 1 else "near-conservative"
    if column.streams >= _MANY_STREAMS and trial.largest_error < _ROUNDING:
        yield "many-streams"
    if not is_plain(column):
        yield "emission" if column.planck is not None else "surface" if column.albedo else "stack"
    yield "thin-layer" if thickness < _THIN else "thick-layer" if thickness > _THICK else "inaccurate"
