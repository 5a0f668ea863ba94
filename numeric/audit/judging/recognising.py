"""Which discrete problem a solver is solving: the scheme that its answers to mild cases fit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ...errors import InputError
from ..cases.case import is_plain, scheme_of
from ..cases.nodes import RADAU
from ..cases.scheme import DELTA_M, PLAIN, Scheme
from ..two_stream.judging.identifying import STANDARD
from .closure import identify_closure
from .fitting import best_fit
from .trial import Trial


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
            scheme = best_fit(stated, _candidates(stated, first), list(filter(_is_mild, first)))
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


def _is_mild(trial: Trial) -> bool:
    layer = trial.column.layers[0]
    answered = trial.outcome.status == "answered" and np.isfinite(trial.got).all()
    mild = 1e-4 <= layer.tau <= 30 and layer.omega >= 0.1 and trial.probe.aim == "ordinary"
    return bool(answered and mild and is_plain(trial.column))


def _candidates(stated: Scheme, trials: Sequence[Trial]) -> Iterator[Scheme]:
    """The simpler first, so that they win where the answers cannot tell. What was stated stands."""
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
    for delta_m, nodes in product(scalings, rules):
        if _leak(scheme := Scheme(nodes, delta_m), trial.streams) is None:
            yield scheme


def _refuse_leak(scheme: Scheme, count: int) -> None:
    if (l := _leak(scheme, count)) is not None:
        raise InputError(
            f"the quadrature does not integrate P_{l} with {count} streams, so scattering by the "
            f"moment p_{l} would lose or make light, and what the solver does about that is not known"
        )


def _leak(scheme: Scheme, streams: int) -> int | None:
    return scheme.nodes.leak(streams, scheme.terms(streams)) if scheme.nodes else None
