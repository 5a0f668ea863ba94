"""Sorting wrong answers by cause: first those that can be shown, then those that a pattern suggests."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from ..cases.case import Column, is_plain
from ..judging.allowance import Allowance
from ..judging.trial import Trial
from .imitation import imitate
from .kinds import FLOAT32, PATTERNS, Cause

_SINGLE_PRECISION = Allowance(1e-4)
_NEARLY_ONE = 1 - 1e-5
_THIN, _THICK, _MANY_STREAMS = 1e-3, 100, 32


def diagnose(trials: Sequence[Trial]) -> dict[Trial, Cause]:
    """The likely cause of each wrong answer."""
    answered = [trial for trial in trials if trial.status in ("right", "wrong")]
    causes: dict[Trial, Cause] = {}
    for rule in (_float32_answers, _imitated, _widespread, _local):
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
    return _within_float32(misses) if single else {}


def _within_float32(misses: list[Trial]) -> dict[Trial, Cause]:
    return {t: FLOAT32 for t in misses if replace(t, allowance=_SINGLE_PRECISION).status == "right"}


def _imitated(misses: list[Trial], answered: list[Trial]) -> dict[Trial, Cause]:
    return {trial: cause for cause, explained in imitate(misses) for trial in explained}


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
            medium = replace(trial.column, mu0=None)
            background[medium] = max(background.get(medium, 0.0), *trial.errors)
    return {
        trial: _pattern(next(_kinds(trial, background.get(replace(trial.column, mu0=None), 0.0))))
        for trial in misses
    }


def _kinds(trial: Trial, background: float) -> Iterator[str]:
    """The patterns that a wrong answer fits, the most telling first."""
    column, worst = trial.column, trial.misses[0]
    thinnest = min(layer.tau for layer in column.layers)
    thickness = sum(layer.tau for layer in column.layers)
    omega = max(layer.omega for layer in column.layers)
    # It would have passed in a number of the size of the incident flux.
    is_small = trial.largest_error <= trial.allowance.relative(column.streams)
    if column.planck is not None and thinnest < _THIN:
        yield "thin-emission"
    if trial.got[worst] == 0 and (worst == 1 or not is_small):
        yield "cut-off"
    if trial.probe.aim != "ordinary" and trial.largest_error > 10 * background:
        yield {"resonance": "resonance", "stream": "beam-on-stream", "grazing": "grazing-beam"}[
            trial.probe.aim
        ]
    if is_small and trial.scale(worst) < 0.01:
        yield "cancellation"
    if (
        omega >= _NEARLY_ONE
        and thickness > _THICK
        and 1 in trial.misses
        and trial.got[1] < trial.expected[1] / 2
    ):
        yield "false-absorption"
    if omega >= _NEARLY_ONE:
        yield "conservative" if omega == 1 else "near-conservative"
    if column.streams >= _MANY_STREAMS and trial.largest_error < 1e-7:
        yield "many-streams"
    if not is_plain(column):
        yield "emission" if column.planck is not None else "surface" if column.albedo else "stack"
    yield "thin-layer" if thickness < _THIN else "thick-layer" if thickness > _THICK else "inaccurate"
