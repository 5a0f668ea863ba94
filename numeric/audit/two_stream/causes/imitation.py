"""Causes that can be shown: given a fault, our formulas return the solver's wrong answers."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...causes.kinds import TWO_STREAM, Cause
from ..cases.model import Model
from ..cases.response import (
    OUTPUTS,
    R_DIFFUSE,
    R_DIRECT,
    SOURCE_DOWN,
    SOURCE_UP,
    SOURCES,
    T_DIFFUSE,
    T_DIRECT,
    T_TOTAL,
    Array,
    Layers,
    response,
)
from ..judging.evidence import Evidence
from .rules import SUPPORT, Rule

Predictor = Callable[[Model, Layers], Array]  # the outputs of a solver that has a fault

_MATCH = 0.05  # the part of an error that an imitation may leave unexplained
_SEEDS = 16  # wrong answers to which an amount is fitted
_EXPONENTS, _SECTIONS = np.arange(-17.0, 9.0), 16
_THIN = 0.1


class _Fault(NamedTuple):
    cause: Cause
    predict: Predictor
    distance: Callable[[Layers], Array] | None = None  # if the fault is only where this is small


class _Tampering(NamedTuple):
    """A fault with an amount. `exposure` is least for the layers that show it best."""

    kind: str
    text: str
    predict: Callable[[Array, Model, Layers], Array]
    exposure: Callable[[Layers], Array]
    below: float = 0.2  # the amount


def imitate(evidence: Evidence, left: Array, telling: Array) -> Iterator[Rule]:
    """The faults that reproduce wrong answers that are `left`, the one with the most first.

    The amounts are fitted to the `telling` ones, which rounding cannot have caused.
    """
    if (left & telling).sum() < SUPPORT:
        return
    faults = [*_FIXED, *_clips(evidence, left & telling)]
    faults += [fault for t in _TAMPERINGS if (fault := _fitted(t, evidence, left & telling))]
    matches = [(fault, _reproduced(fault, evidence, left)) for fault in faults]
    while matches:
        fault, cells = max(matches, key=lambda match: int((match[1] & left).sum()))
        if (cells & left & (telling | (evidence.got != 0))).sum() < SUPPORT:
            return
        rule = Rule(fault.cause, partial(_covers, fault))
        yield rule
        left = left & ~cells & ~rule.covers(evidence)


def _reproduced(fault: _Fault, evidence: Evidence, left: Array) -> Array:
    """The wrong answers that it gives, in the outputs where they are most of those that it would spoil."""
    predicted = _predicted(fault, evidence, left.any(axis=1))
    cells: Array = left & (abs(evidence.got - predicted) <= _MATCH * evidence.errors)
    if cells.sum() < SUPPORT:
        return cells
    spoiled = abs(fault.predict(evidence.model, evidence.layers) - evidence.truth) > 2 * evidence.allowed
    otherwise = spoiled & evidence.answers.finite & ~cells
    if fault.distance is None:
        return np.asarray(cells & (cells.sum(axis=0) > (otherwise & ~evidence.wrong).sum(axis=0)))
    distance = fault.distance(evidence.layers)
    inside = (distance <= np.median(distance[cells.any(axis=1)]))[:, None]
    return np.asarray(cells & ((cells & inside).sum(axis=0) > (otherwise & inside).sum(axis=0)))


def _covers(fault: _Fault, evidence: Evidence) -> Array:
    gaps = abs(evidence.got - _predicted(fault, evidence, evidence.wrong.any(axis=1)))
    return np.asarray(gaps <= np.minimum(evidence.errors / 2, evidence.errors / 4 + evidence.allowed))


def _predicted(fault: _Fault, evidence: Evidence, rows: Array) -> Array:
    """For those rows alone, which saves time."""
    predicted = np.full_like(evidence.truth, np.nan)
    predicted[rows] = fault.predict(evidence.model, evidence.layers.at(rows))
    return predicted


def _fitted(tampering: _Tampering, evidence: Evidence, cells: Array) -> _Fault | None:
    """With the amount on which several of the most exposed answers agree."""
    rows, columns = np.nonzero(cells & (evidence.got != 0))
    order = np.argsort(tampering.exposure(evidence.layers)[rows], kind="stable")
    exposed = order[: max(_SEEDS, len(order) // 4)]
    seeds = exposed[:: max(1, len(exposed) // _SEEDS)]
    amounts = _amounts(tampering, evidence, rows[seeds], columns[seeds]) if seeds.size else np.empty(0)
    agreeing = max((amounts[abs(amounts / x - 1) < 0.03] for x in amounts), key=len, default=amounts)
    if len(agreeing) < 3:
        return None
    amount = np.median(agreeing)
    return _Fault(
        Cause(tampering.kind, tampering.text.format(f"{amount:.3g}")), partial(tampering.predict, amount)
    )


def _amounts(tampering: _Tampering, evidence: Evidence, rows: Array, columns: Array) -> Array:
    """For each of those answers, the least amount that gives it, if one does. Its logarithm is sectioned."""
    exponents = np.tile(_EXPONENTS[10 * tampering.below > 10**_EXPONENTS], (len(rows), 1))
    for _ in range(4):
        count = exponents.shape[1]
        layers, each = evidence.layers.at(rows.repeat(count)), columns.repeat(count)
        outputs = tampering.predict(
            np.minimum(10 ** exponents.ravel(), tampering.below), evidence.model, layers
        )
        over = outputs[np.arange(len(each)), each].reshape(-1, count) > evidence.got[rows, columns, None]
        crossed = over[:, 1:] != over[:, :1]
        found, place = crossed.any(axis=1), crossed.argmax(axis=1)
        low, high = (exponents[np.arange(len(rows)), place + side][found] for side in (0, 1))
        rows, columns, exponents = rows[found], columns[found], np.linspace(low, high, _SECTIONS + 1, axis=1)
        if not rows.size:
            break
    return np.asarray(10 ** exponents[:, _SECTIONS // 2])


def _with_floor(amount: Array, model: Model, layers: Layers) -> Array:
    """The textbook takes the sources from r and t, and so they follow the floor as those do."""
    media = model.media(layers)
    k = np.maximum(media.k, np.sqrt(amount))
    outputs, (tau, *_, top, bottom) = response(media, k), media.layers
    r, t, floored = outputs[:, R_DIFFUSE], outputs[:, T_DIFFUSE], (k > media.k) & (tau > 0)
    mean = (1 + r - t) / np.maximum(1e-300, tau * (media.gamma1 + media.gamma2))
    for column, near, far in (SOURCE_UP, top, bottom), (SOURCE_DOWN, bottom, top):
        outputs[floored, column] = (near * (1 - r - t) + (far - near) * (mean - t))[floored]
    return np.asarray(outputs * model.factors(layers))


def _changing(name: str, change: Callable[[Array, Array], Array]) -> Callable[[Array, Model, Layers], Array]:
    def predict(amount: Array, model: Model, layers: Layers) -> Array:
        return model.estimate(layers._replace(**{name: change(getattr(layers, name), amount)}))

    return predict


def _whitest(layers: Layers) -> Array:
    return -layers.omega


_TAMPERINGS = (
    _Tampering("k-floor", TWO_STREAM["k-floor"], _with_floor, _whitest),
    _Tampering(
        "clamped-omega",
        "ω̃ is clamped to 1 − {}.",
        _changing("omega", lambda x, c: np.minimum(x, 1 - c)),
        _whitest,
    ),
    _Tampering(
        "clamped-omega",
        "ω̃ is dithered: lowered by the fraction {}.",
        _changing("omega", lambda x, c: x * (1 - c)),
        _whitest,
    ),
    _Tampering(
        "clamped-omega", "ω̃ is clamped to at least {}.", _changing("omega", np.maximum), lambda x: x.omega
    ),
    _Tampering("clamped-tau", "τ is clamped to at least {}.", _changing("tau", np.maximum), lambda x: x.tau),
    _Tampering(
        "clamped-tau",
        "A cap on τ: it is clamped to at most {}.",
        _changing("tau", np.minimum),
        lambda x: -x.tau,
        1e8,
    ),
    _Tampering(
        "clamped-g",
        "g is clamped to 1 − {}.",
        _changing("g", lambda x, c: np.minimum(x, 1 - c)),
        lambda x: -x.g,
        0.5,
    ),
    _Tampering("moved-mu0", "μ₀ is clamped to at least {}.", _changing("mu0", np.maximum), lambda x: x.mu0),
)


def _clips(evidence: Evidence, cells: Array) -> Iterator[_Fault]:
    """At a value that many wrong answers share. A tiny T that stays the same is left to a cap on τ/μ₀."""
    cells = cells & ((np.arange(len(OUTPUTS)) != T_TOTAL) | (abs(evidence.got) > 1e-10))
    for clip, word, side in (
        (np.maximum, "least", evidence.got > evidence.truth),
        (np.minimum, "most", evidence.got < evidence.truth),
    ):
        for value, count in Counter(evidence.got[cells & side & (evidence.got != 0)].tolist()).most_common(1):
            if count >= SUPPORT:
                cause = Cause("clipped", f"An output is clipped to at {word} {value:.8g}.")
                yield _Fault(cause, partial(_clipped, clip, value))


def _clipped(clip: Callable[[Array, float], Array], value: float, model: Model, layers: Layers) -> Array:
    return clip(model.estimate(layers), value)


def _within_budget(model: Model, layers: Layers) -> Array:
    """No flux is negative, and no more is scattered than the beam has lost."""
    media = model.media(layers)
    outputs, lost = np.maximum(response(media), 0), -np.expm1(-media.layers.tau / layers.mu0)
    outputs[:, R_DIRECT] = np.minimum(outputs[:, R_DIRECT], lost)
    outputs[:, T_DIRECT] = np.minimum(outputs[:, T_DIRECT], lost - outputs[:, R_DIRECT])
    outputs[:, T_TOTAL] = outputs[:, T_DIRECT] + media.beam
    return np.asarray(outputs * model.factors(layers))


def _in_unit_range(model: Model, layers: Layers) -> Array:
    return np.asarray(
        np.clip(response(model.media(layers)), 0, np.where(SOURCES, np.inf, 1)) * model.factors(layers)
    )


def _to_first_order(model: Model, layers: Layers) -> Array:
    media = model.media(layers)
    tau, omega, _, mu0, top, bottom = media.layers
    up, down, source = (
        omega * media.gamma3 * tau / mu0,
        omega * media.gamma4 * tau / mu0,
        media.a * tau * (top + bottom) / 2,
    )
    outputs = np.column_stack(
        [media.gamma2 * tau, 1 - media.gamma1 * tau, up, down, down + media.beam, source, source]
    )
    return np.where(layers.tau[:, None] < _THIN, outputs * model.factors(layers), np.nan)


def _snapped(model: Model, layers: Layers) -> Array:
    return model.estimate(layers._replace(omega=np.where(layers.omega > 0.99, 1.0, layers.omega)))


def _exchanged(first: int, second: int, model: Model, layers: Layers) -> Array:
    outputs = model.estimate(layers)
    outputs[:, [first, second]] = outputs[:, [second, first]]
    return outputs


_CLIPPED = Cause("clipped", TWO_STREAM["clipped"])
_FIXED = (
    _Fault(_CLIPPED, _in_unit_range),
    _Fault(_CLIPPED, _within_budget),
    _Fault(Cause("thin-switch", TWO_STREAM["thin-switch"]), _to_first_order, lambda layers: layers.tau),
    _Fault(Cause("clamped-omega", "An ω̃ near 1 is taken for 1."), _snapped, lambda layers: 1 - layers.omega),
    _Fault(
        Cause("normalisation", "t_direct is the scattered light alone, and t_total has the beam too."),
        partial(_exchanged, T_DIRECT, T_TOTAL),
    ),
    _Fault(
        Cause("normalisation", "The sources are exchanged: source_up leaves the top, where B is planck_top."),
        partial(_exchanged, SOURCE_UP, SOURCE_DOWN),
    ),
)
