"""The scheme that fits a solver's answers best, even where the solver is inexact or has faults."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..cases.case import with_scheme
from ..cases.fluxes import is_henyey_greenstein
from ..cases.scheme import Scheme
from ..cases.suite import serves
from ..cases.truth import estimate
from .trial import Trial

_EACH = 4  # cases of one phase function, thin or opaque, on which the schemes are compared
_OPAQUE = 30  # there even a solver with coarse steps in τ reflects exactly
_NOISE = 1e-13  # a relative error below this tells nothing
_AMISS = 1e-10  # and a solver within this needs no other scheme
# A scheme counts if it leaves a hundredth of the error in a few numbers, and is seldom far worse.
_BETTER, _WORSE, _FEWEST = 2, 1, 3  # digits, digits, numbers


def best_fit(stated: Scheme, candidates: Iterable[Scheme], trials: Sequence[Trial]) -> Scheme:
    """A later candidate must gain clearly more digits than an earlier one. `only_g` is decided apart."""
    usual = [trial for trial in trials if is_henyey_greenstein(trial.column.layers[0])]
    best, most = stated, 0.0
    sample = _sample(stated, usual)
    for scheme in candidates if sample else ():
        if (gain := _gain(scheme, stated, sample)) > 1.1 * most + _FEWEST:
            best, most = scheme, gain
    others = _sample(best, [trial for trial in trials if trial not in usual and serves(best, trial.probe)])
    return from_g if _gain(from_g := replace(best, only_g=True), best, others) else best


def _sample(scheme: Scheme, trials: Sequence[Trial]) -> list[Trial]:
    """Some of each sort, or none if the scheme fits the ordinary ones."""
    if sum(sum(_errors(scheme, trial) > _AMISS) for trial in trials if trial.is_ordinary) < 2:
        return []
    sorts: dict[object, list[Trial]] = defaultdict(list)
    for trial in trials:
        layer = trial.column.layers[0]
        sorts[layer.moments, layer.tau >= _OPAQUE, layer.omega > 0.999].append(trial)
    return [trial for each in sorts.values() for trial in each[:: -(-len(each) // _EACH)]]


def _gain(scheme: Scheme, other: Scheme, trials: list[Trial]) -> float:
    """The digits that a scheme explains and the other does not, over all numbers. 0 if it might be chance."""
    fair = (trial for trial in trials if serves(scheme, trial.probe))
    digits = np.array([x for t in fair for x in np.log10(_errors(other, t) / _errors(scheme, t))])
    wins, losses = sum(digits > _BETTER), sum(digits < -_WORSE)
    return max(0.0, digits.sum()) if wins >= _FEWEST and wins > _FEWEST * losses else 0.0


def _errors(scheme: Scheme, trial: Trial) -> NDArray[np.float64]:
    """Relative, of each number that the solver gave."""
    true = np.array(trial.ordered(estimate(with_scheme(trial.column, scheme)))[: len(trial.got)])
    errors: NDArray[np.float64] = abs(trial.got - true) / np.where(true, abs(true), 1)
    return np.maximum(errors, _NOISE)
