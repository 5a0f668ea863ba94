"""Causes that can be shown: given a fault, our formulas return the solver's wrong answers."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..cases.response import OUTPUTS, T_TOTAL, Array
from ..judging.evidence import Evidence
from .faults import FAULTS, TAMPERINGS, Fault, Tampering, clip, cut_off
from .rules import SUPPORT, Rule

_MATCH, _CLOSE = 0.05, 1e-4  # the part of an error that an imitation may leave unexplained
_PLAIN = 1e-2  # an error so large that many such are not matched by chance
_SEEDS = 16  # wrong answers to which an amount is fitted
_EXPONENTS, _SECTIONS = np.arange(-17.0, 9.0), 16


def imitate(evidence: Evidence, left: Array, telling: Array, is_strict: bool) -> Iterator[Fault]:
    """The faults that reproduce wrong answers that are `left`, the one with the most first.

    The amounts are fitted to the `telling` ones, which rounding cannot have caused. Where all answers are far
    off, some fault would come near a few by chance, and so the match `is_strict`.
    """
    if left.sum() < SUPPORT:
        return
    faults = [*FAULTS, *_clips(evidence, left & telling), *_cuts(evidence, left & telling)]
    faults += [fault for t in TAMPERINGS if (fault := _fitted(t, evidence, left & telling))]
    # Rounding often leaves a zero, as a clip does.
    matches = [(fault, _merits(fault, evidence, left) * (telling | (evidence.got != 0))) for fault in faults]
    matches = [(fault, merits * (merits > is_strict)) for fault, merits in matches]
    while True:
        fault, merits = max(matches, key=lambda match: float(match[1][left].sum()))
        if np.count_nonzero(merits[left]) < SUPPORT:
            return
        yield fault
        left = left & (merits == 0) & ~reproducing(fault).covers(evidence)


def reproducing(fault: Fault) -> Rule:
    """For the answers that the fault gives."""

    def covers(e: Evidence) -> Array:
        gaps = abs(e.got - _predicted(fault, e, e.wrong))
        return np.asarray(gaps <= np.minimum(e.errors / 2, e.errors / 4 + e.allowed))

    return Rule(fault.cause, covers)


def sharing(fault: Fault) -> Rule:
    """For the answers in which the fault has a large part, beside some other."""

    def covers(e: Evidence) -> Array:
        harm = abs(_predicted(fault, e, e.wrong) - e.truth)
        return np.asarray((harm > e.errors / 5) & (harm < 5 * e.errors))

    return Rule(fault.cause, covers)


def _merits(fault: Fault, evidence: Evidence, left: Array) -> Array:
    """1 for a wrong answer that the fault gives roughly, and 2 for one that it gives closely."""
    gaps = abs(evidence.got - _predicted(fault, evidence, left))
    cells = _credible(fault, evidence, left & (gaps <= _MATCH * evidence.errors), left)
    return np.asarray(cells * (1 + (gaps <= _CLOSE * evidence.errors)))


def _credible(fault: Fault, evidence: Evidence, cells: Array, left: Array) -> Array:
    """The answers that it gives, in the outputs where they are most of those that it would spoil."""
    if cells.sum() < SUPPORT:
        return cells
    harm = abs(fault.predict(evidence.model, evidence.layers) - evidence.truth)
    otherwise = (harm > 2 * evidence.allowed) & evidence.answers.finite & ~cells
    if fault.distance is None:  # another fault may add to its harm, but would not undo it
        return np.asarray(
            cells & (cells.sum(axis=0) > (otherwise & (evidence.errors < harm / 2)).sum(axis=0))
        )
    if (cells & (evidence.errors > _PLAIN * evidence.unit)).sum() >= _SEEDS:
        return cells
    distance = fault.distance(evidence.layers)
    inside = (distance <= np.median(distance[cells.any(axis=1)]))[:, None]
    return np.asarray(
        cells & ((cells & inside).sum(axis=0) > (otherwise & inside & (left | ~evidence.wrong)).sum(axis=0))
    )


def _predicted(fault: Fault, evidence: Evidence, cells: Array) -> Array:
    """For the layers with such cells alone, which saves time."""
    rows = np.flatnonzero(cells.any(axis=1))
    predicted = np.full_like(evidence.truth, np.nan)
    predicted[rows] = fault.predict(evidence.model, evidence.layers.at(rows))
    return predicted


def _fitted(tampering: Tampering, evidence: Evidence, cells: Array) -> Fault | None:
    """With the amount on which several of the most exposed answers agree."""
    rows, columns = np.nonzero(cells & (evidence.got != 0))
    order = np.argsort(tampering.exposure(evidence.layers)[rows], kind="stable")
    exposed = order[: max(_SEEDS, len(order) // 4)]
    seeds = exposed[:: max(1, len(exposed) // _SEEDS)]
    amounts = _amounts(tampering, evidence, rows[seeds], columns[seeds]) if seeds.size else np.empty(0)
    agreeing = max((amounts[abs(amounts / x - 1) < 0.03] for x in amounts), key=len, default=amounts)
    return tampering.by(float(np.median(agreeing))) if len(agreeing) >= 3 else None


def _amounts(tampering: Tampering, evidence: Evidence, rows: Array, columns: Array) -> Array:
    """For each of those answers, the least amount that gives it, if one does. Its logarithm is sectioned."""
    exponents = np.tile(_EXPONENTS[10 * tampering.most > 10**_EXPONENTS], (len(rows), 1))
    for _ in range(6):
        count = exponents.shape[1]
        layers, each = evidence.layers.at(rows.repeat(count)), columns.repeat(count)
        outputs = tampering.predict(
            np.minimum(10 ** exponents.ravel(), tampering.most), evidence.model, layers
        )
        over = outputs[np.arange(len(each)), each].reshape(-1, count) > evidence.got[rows, columns, None]
        crossed = over[:, 1:] != over[:, :1]
        found, place = crossed.any(axis=1), crossed.argmax(axis=1)
        low, high = (exponents[np.arange(len(rows)), place + side][found] for side in (0, 1))
        rows, columns, exponents = rows[found], columns[found], np.linspace(low, high, _SECTIONS + 1, axis=1)
        if not rows.size:
            break
    return np.asarray(10 ** exponents[:, _SECTIONS // 2])


def _clips(evidence: Evidence, cells: Array) -> Iterator[Fault]:
    """At a value that many wrong answers share. A tiny T that stays the same is left to a cap on τ/μ₀."""
    got = evidence.got
    cells = cells & (got != 0) & ((np.arange(len(OUTPUTS)) != T_TOTAL) | (abs(got) > 1e-10))
    for is_upper in False, True:
        for bound, count in Counter(got[cells & ((got < evidence.truth) == is_upper)].tolist()).most_common(
            1
        ):
            if count >= SUPPORT:
                yield clip(bound, is_upper)


def _cuts(evidence: Evidence, cells: Array) -> Iterator[Fault]:
    """At the largest value that comes back as zero, if no far smaller one of those outputs survives."""
    zeros, true = cells & (evidence.got == 0) & (evidence.truth > 0), evidence.truth
    if zeros.sum() >= SUPPORT:
        bound = float(true[zeros].max())
        survivors = zeros.any(axis=0) & evidence.answers.finite & (evidence.got != 0) & (true < bound / 2)
        if bound < _PLAIN and not survivors.any():
            yield cut_off(bound)
