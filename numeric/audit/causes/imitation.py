"""Causes that can be shown: given a fault, our solver returns the audited solver's wrong answers."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np

from ..cases.case import Column, Layer, with_layers
from ..cases.truth import Values, estimate
from ..judging.trial import Trial
from .clamps import fit_tampering
from .kinds import FLOAT32, Cause

_MATCH = 0.01  # the part of an error that an imitation may leave unexplained
_SUPPORT = 4  # wrong answers that it must reproduce, since a few might be chance
_SAMPLE = 40  # wrong answers on which a convention is tried before it is tried on all


class _Fault(NamedTuple):
    """A cause, and the answer of a solver that has it. That is None where it would change nothing."""

    cause: Cause
    predict: Callable[[Trial], Values | None]


def imitate(misses: Sequence[Trial]) -> Iterator[tuple[Cause, list[Trial]]]:
    """The faults that reproduce wrong answers, each with those answers. The one with the most picks first."""
    sample = misses[:: max(1, len(misses) // _SAMPLE)]
    faults = [fault for fault in _conventions() if any(_reproduces(fault, trial) for trial in sample)]
    faults += _biases(misses)
    for cause, alter, seed in fit_tampering(misses):
        fault = _Fault(cause, partial(_solving, alter))
        if _reproduces(fault, seed) and all(cause != known.cause for known in faults):
            faults.append(fault)
    matches = [(fault.cause, _explained(fault, misses)) for fault in faults]
    while matches:
        cause, explained = max(matches, key=lambda match: len(match[1]))
        if len(explained) < _SUPPORT:
            return
        yield cause, explained
        taken = set(explained)
        matches = [(other, [trial for trial in trials if trial not in taken]) for other, trials in matches]


def _explained(fault: _Fault, misses: Sequence[Trial]) -> list[Trial]:
    """The wrong answers that it reproduces, provided that they are most of those which it would touch."""
    touched = [trial for trial in misses if fault.predict(trial) is not None]
    explained = [trial for trial in touched if _reproduces(fault, trial)]
    return explained if 2 * len(explained) > len(touched) else []


def _reproduces(fault: _Fault, trial: Trial) -> bool:
    predicted = fault.predict(trial)
    if predicted is None:
        return False
    gaps = [abs(got - value) for got, value in zip(trial.got, predicted, strict=False)]
    worst = trial.misses[0]
    limits = [max(_MATCH * trial.largest_error, allowed) for allowed in trial.allowed]
    limits[worst] = _MATCH * trial.errors[worst] + min(trial.allowed[worst], trial.errors[worst] / 2)
    return all(gap <= limit for gap, limit in zip(gaps, limits, strict=False))


def _solving(alter: Callable[[Column], Column], trial: Trial) -> Values | None:
    altered = alter(trial.column)
    return None if altered == trial.column else estimate(altered)


def _conventions() -> Iterator[_Fault]:
    """Faults with nothing to fit."""
    inputs: dict[Cause, Callable[[Column], Column]] = {
        Cause(
            "quadrature",
            "These are the answers for the other quadrature: audit it with that one (gauss or double-gauss).",
        ): _other_quadrature,
        Cause(
            "moments",
            "The 2l+1 convention: the solver divides the moments by 2l+1, but they come without it.",
        ): partial(with_layers, change=_divided),
        Cause("layer-order", "The solver takes the layers bottom first."): lambda column: replace(
            column, layers=column.layers[::-1], planck=column.planck and column.planck[::-1]
        ),
        Cause("clamped-omega", "An ω̃ near 1 is taken for 1."): partial(with_layers, change=_snapped),
        FLOAT32: _in_float32,
    }
    outputs: dict[Cause, Callable[[Trial], Values | None]] = {
        Cause("normalisation", "T lacks the direct beam."): _without_direct_beam,
        Cause("normalisation", "The beam's flux is taken normal to it: divide by μ₀."): partial(_by_mu0, 1),
        Cause("normalisation", "The answers are divided by μ₀ once too often."): partial(_by_mu0, -1),
        Cause("normalisation", "R and T are swapped."): lambda t: (*t.expected[1::-1], *t.expected[2:]),
    }
    yield from (_Fault(cause, partial(_solving, alter)) for cause, alter in inputs.items())
    yield from (_Fault(cause, predict) for cause, predict in outputs.items())


def _other_quadrature(column: Column) -> Column:
    return replace(column, quadrature="gauss" if column.quadrature == "double-gauss" else "double-gauss")


def _divided(layer: Layer) -> Layer:
    return replace(layer, moments=[p / (2 * l + 1) for l, p in enumerate(layer.moments)])


def _snapped(layer: Layer) -> Layer:
    return replace(layer, omega=1.0) if layer.omega >= 0.999 else layer


def _in_float32(column: Column) -> Column:
    def rounded(layer: Layer) -> Layer:
        tau, omega, *moments = np.array([layer.tau, layer.omega, *layer.moments], np.float32).tolist()
        return Layer(tau, omega, moments)

    return replace(with_layers(column, rounded), mu0=column.mu0 and float(np.float32(column.mu0)))


def _without_direct_beam(trial: Trial) -> Values | None:
    if not trial.column.mu0:
        return None
    reflectance, transmittance, absorptance = trial.expected
    direct = math.exp(-sum(layer.tau for layer in trial.column.layers) / trial.column.mu0)
    return reflectance, transmittance - direct, absorptance


def _by_mu0(power: int, trial: Trial) -> Values | None:
    mu0 = trial.column.mu0
    return tuple(value * mu0**power for value in trial.expected) if mu0 else None


def _biases(misses: Sequence[Trial]) -> Iterator[_Fault]:
    """A constant factor, or a constant term, in each number, if most of the ordinary misses share it."""
    ordinary = [trial for trial in misses if trial.is_ordinary]
    if len(ordinary) < _SUPPORT:
        return
    count = min(len(trial.got) for trial in ordinary)
    terms = [median(t.got[i] - t.expected[i] for t in ordinary) for i in range(count)]
    parts = [median(t.got[i] / t.expected[i] - 1 for t in ordinary) for i in range(count)]

    def scaled(trial: Trial) -> Values:
        return tuple(true * (1 + part) for true, part in zip(trial.expected, [*parts, 0], strict=False))

    def shifted(trial: Trial) -> Values:
        return tuple(true + term for true, term in zip(trial.expected, [*terms, 0], strict=False))

    for word, amounts, predict in ("fraction", parts, scaled), ("term", terms, shifted):
        largest = max(map(abs, amounts))
        listed = (
            f"{x:+.3g} in {name}"
            for name, x in zip("RTA", amounts, strict=False)
            if abs(x) > _MATCH * largest
        )
        fault = _Fault(Cause("bias", f"A bias by a constant {word}: {', '.join(listed)}."), predict)
        if 2 * sum(_reproduces(fault, trial) for trial in ordinary) > len(ordinary):
            yield fault
