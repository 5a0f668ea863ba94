"""Which discrete problem a solver is solving: the scheme that its answers to mild cases fit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..cases.case import is_plain, scheme_of, with_scheme
from ..cases.nodes import RADAU
from ..cases.scheme import DELTA_M, PLAIN, Scheme
from ..cases.suite import serves
from ..cases.truth import estimate
from ..two_stream.judging.identifying import STANDARD
from .closure import identify_closure
from .trial import Trial

_SAMPLE = 24  # cases on which the schemes are compared
_PATIENCE = 6  # of the worst of them, of which a scheme must explain one
_NOISE = 1e-13  # a relative error below this tells nothing
_AMISS = 1e-10  # and a solver within this needs no other scheme
# A scheme is better if it leaves a hundredth of the error in a few numbers, and is seldom far worse.
_BETTER, _WORSE, _FEWEST = 100, 10, 3

Errors = NDArray[np.float64]


def recognised(
    tried: Callable[[int, Scheme], Iterable[Trial]], counts: Sequence[int], stated: Scheme
) -> Iterator[Trial]:
    """The trials for each number of streams, under the scheme that the first answers fit.

    Two streams are often solved by formulas of their own, so their scheme binds no others.
    """
    settled: Scheme | None = None
    for count in counts:
        scheme = settled or stated
        if not settled and any(map(_is_mild, first := list(tried(count, stated)))):
            scheme = _recognise(first)
            settled = scheme if count > 2 else None
        _refuse_leak(scheme, count)
        yield from tried(count, scheme)


def scheme_notes(trials: Sequence[Trial], stated: Scheme) -> Iterator[str]:
    """What a report must say of the schemes by which it judges."""
    schemes = {
        scheme_of(trial.column): trial.streams for trial in trials if trial.outcome.status != "skipped"
    }
    for scheme, most in schemes.items():
        if scheme != PLAIN:
            where = " at 2 streams" * (most == 2 and len(schemes) > 1)
            reason = "as stated" if scheme == stated else "which its answers fit"
            yield f"Judged{where} with {scheme}, {reason}."


def _recognise(trials: Sequence[Trial]) -> Scheme:
    """From answers with one number of streams. What was stated of their scheme stands."""
    best = stated = scheme_of(trials[0].column)
    mild = [trial for trial in trials if _is_mild(trial)]
    amiss = [trial for trial in mild if trial.is_ordinary and _errors(stated, trial).max() > _AMISS]
    if len(amiss) >= _FEWEST:
        sample = list(dict.fromkeys([*_sample(amiss, _SAMPLE // 2), *_sample(mild, _SAMPLE)]))
        for scheme in _candidates(stated, trials):
            if _beats(scheme, best, [trial for trial in sample if serves(best, trial.probe)]):
                best = scheme
    return best


def _is_mild(trial: Trial) -> bool:
    layer = trial.column.layers[0]
    answered = trial.outcome.status == "answered" and np.isfinite(trial.got).all()
    mild = 1e-4 <= layer.tau <= 30 and layer.omega >= 0.1 and trial.probe.aim == "ordinary"
    return bool(answered and mild and is_plain(trial.column))


def _sample(trials: list[Trial], size: int) -> list[Trial]:
    """About so many, evenly from each phase function."""
    phases: dict[Sequence[float], list[Trial]] = {}
    for trial in trials:
        phases.setdefault(trial.column.layers[0].moments, []).append(trial)
    return [t for each in phases.values() for t in each[:: -(-len(each) * len(phases) // size)]]


def _candidates(stated: Scheme, trials: Sequence[Trial]) -> Iterator[Scheme]:
    """The simpler first, so that they win where the answers cannot tell."""
    trial, scalings = trials[0], [stated.delta_m] if stated.delta_m else [None, *DELTA_M]
    if trial.streams == 2 and not (trial.column.mu or stated.nodes):
        found = identify_closure(trials)
        closures = (
            [stated.closure] if stated.closure else [*STANDARD, *([found.model.closure] if found else [])]
        )
        for delta_m, name in product(scalings[:2], dict.fromkeys(map(str, closures))):
            yield replace(stated, delta_m=delta_m, closure=name)
    if stated.closure:
        return
    rules = [stated.nodes] if stated.nodes else [None, RADAU]
    for only_g, delta_m, nodes in product((False, True), scalings, rules):
        if _leak(scheme := Scheme(nodes, delta_m, only_g), trial.streams) is None:
            yield scheme


def _refuse_leak(scheme: Scheme, count: int) -> None:
    if (l := _leak(scheme, count)) is not None:
        raise InputError(
            f"the quadrature does not integrate P_{l} with {count} streams, so scattering by the "
            f"moment p_{l} would lose or make light, and what the solver does about that is not known"
        )


def _leak(scheme: Scheme, streams: int) -> int | None:
    return scheme.nodes.leak(streams, scheme.terms(streams)) if scheme.nodes else None


def _errors(scheme: Scheme, trial: Trial) -> Errors:
    """Relative, of each number that the solver gave."""
    true = np.array(trial.ordered(estimate(with_scheme(trial.column, scheme)))[: len(trial.got)])
    errors: Errors = abs(trial.got - true) / np.where(true, abs(true), 1)
    return np.maximum(errors, _NOISE)


def _beats(scheme: Scheme, other: Scheme, trials: list[Trial]) -> bool:
    wins = losses = 0
    worst_first = sorted(trials, key=lambda trial: -_errors(other, trial).max())
    for seen, trial in enumerate(trial for trial in worst_first if serves(scheme, trial.probe)):
        errors, others = _errors(scheme, trial), _errors(other, trial)
        wins, losses = wins + sum(errors * _BETTER < others), losses + sum(others * _WORSE < errors)
        if seen >= _PATIENCE and not wins:
            return False
    return wins >= _FEWEST and wins > _FEWEST * losses
