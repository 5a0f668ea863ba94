"""Causes that can be shown: given a fault, our solver returns the audited solver's wrong answers."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np

from ..cases.case import Column, Layer, labels, with_layers
from ..cases.truth import Values, estimate
from ..judging.trial import Trial
from .clamps import fit_tampering
from .kinds import FLOAT32, Cause

_MATCH = 0.01  # the part of an error that an imitation may leave unexplained
_SUPPORT = 4  # wrong answers that it must reproduce, since a few might be chance
_SAMPLE = 40  # wrong answers on which a convention is tried before it is tried on all
_TOO_OFTEN = "The answers are divided by μ₀ once too often."


class _Fault(NamedTuple):
    """A cause, and the answer of a solver that has it. That is None where it would change nothing.

    The answer has all the numbers, in the order of `estimate`.
    """

    cause: Cause
    predict: Callable[[Trial], Values | None]


def imitate(misses: Sequence[Trial]) -> Iterator[tuple[Cause, list[Trial]]]:
    """The faults that reproduce wrong answers, each with those answers. The one with the most picks first."""
    sample = misses[:: max(1, len(misses) // _SAMPLE)]
    conventions = (*_conventions(), *(_of_radiances() if misses[0].column.mu else _of_fluxes()))
    faults = [fault for fault in conventions if any(_reproduces(fault, trial) for trial in sample)]
    faults += _biases(misses)
    known = {trial for fault in faults for trial in _explained(fault, misses)}
    for cause, alter, seed in fit_tampering(misses) if len(known) < len(misses) else ():
        fault = _Fault(cause, partial(_solving, alter))
        if _reproduces(fault, seed) and all(cause != other.cause for other in faults):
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
    gaps = [abs(got - value) for got, value in zip(trial.got, trial.ordered(predicted), strict=False)]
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
    yield from (_Fault(cause, partial(_solving, alter)) for cause, alter in inputs.items())
    for text, power in ("The beam's flux is taken normal to it: divide by μ₀.", 1), (_TOO_OFTEN, -1):
        yield _Fault(Cause("normalisation", text), partial(_scaled, 1.0, power))


def _of_fluxes() -> Iterator[_Fault]:
    yield _Fault(Cause("normalisation", "T lacks the direct beam."), _without_direct_beam)
    yield _Fault(Cause("normalisation", "R and T are swapped."), lambda t: (*t.whole[1::-1], *t.whole[2:]))


def _of_radiances() -> Iterator[_Fault]:
    turns: dict[str, Callable[[float], float]] = {
        "φ is counted from the sun, not from the beam's travel: take 180° − φ.": lambda phi: 180 - phi,
        "φ is taken for radians, but it is in degrees.": math.degrees,
    }
    for text, turn in turns.items():
        yield _Fault(Cause("azimuth", text), partial(_solving, partial(_turned, turn)))
    for text, power in ("through a horizontal surface", 0), ("normal to the beam", 1):
        cause = Cause("normalisation", f"These radiances are for a flux of π {text}.")
        yield _Fault(cause, partial(_scaled, math.pi, power))
    swapped = Cause("normalisation", "The rows are exchanged: μ < 0 is the light that leaves the bottom.")
    yield _Fault(swapped, lambda t: tuple(np.reshape(t.whole, (len(t.column.mu), -1))[::-1].flat))
    cut = Cause("fourier-series", "The series in azimuth is cut short of its 2n modes.")
    yield _Fault(cut, _cut_short)


def _turned(turn: Callable[[float], float], column: Column) -> Column:
    return replace(column, phi=list(map(turn, column.phi))) if column.mu0 else column


def _cut_short(trial: Trial) -> Values | None:
    """The partial sum that is nearest, if one is near. Codes stop where a test of their own tells them to."""
    if not trial.column.mu0:
        return None
    sums = np.cumsum([estimate(trial.column, mode) for mode in range(trial.streams - 1)], axis=0).tolist()
    worst = trial.misses[0]
    gap, nearest = min((abs(trial.ordered(each)[worst] - trial.got[worst]), each) for each in sums)
    return tuple(nearest) if gap <= _MATCH * trial.errors[worst] else None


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
    reflectance, transmittance, absorptance = trial.whole
    direct = math.exp(-sum(layer.tau for layer in trial.column.layers) / trial.column.mu0)
    return reflectance, transmittance - direct, absorptance


def _scaled(factor: float, power: int, trial: Trial) -> Values | None:
    """By a factor, and by a power of μ₀."""
    scale = factor * (trial.column.mu0 or 1) ** power
    return tuple(value * scale for value in trial.whole) if trial.column.mu0 or factor != 1 else None


def _biases(misses: Sequence[Trial]) -> Iterator[_Fault]:
    """A constant factor, or a constant term, in each number, if most of the ordinary misses share it."""
    ordinary = [trial for trial in misses if trial.is_ordinary]
    if len(ordinary) < _SUPPORT:
        return
    pairs: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for trial in ordinary:
        for name, got, true in zip(trial.ordered(_sorts(trial)), trial.got, trial.expected, strict=False):
            pairs[name].append((got, true))
    terms = {name: median(got - true for got, true in each) for name, each in pairs.items()}
    parts = {
        name: median(got / true - 1 if true else 0 for got, true in each) for name, each in pairs.items()
    }

    def scaled(trial: Trial) -> Values:
        return tuple(x * (1 + parts.get(name, 0)) for name, x in zip(_sorts(trial), trial.whole, strict=True))

    def shifted(trial: Trial) -> Values:
        return tuple(x + terms.get(name, 0) for name, x in zip(_sorts(trial), trial.whole, strict=True))

    for word, amounts, predict in ("fraction", parts, scaled), ("term", terms, shifted):
        largest = max(map(abs, amounts.values()))
        listed = (f"{x:+.3g} in {name}" for name, x in amounts.items() if abs(x) > _MATCH * largest)
        fault = _Fault(Cause("bias", f"A bias by a constant {word}: {', '.join(listed)}."), predict)
        if 2 * sum(_reproduces(fault, trial) for trial in ordinary) > len(ordinary):
            yield fault


def _sorts(trial: Trial) -> list[str]:
    """For each number, the name of those that would share its bias."""
    return [label if label.isalpha() else "the radiances" for label in labels(trial.column)]
