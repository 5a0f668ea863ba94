"""Clamped and nudged inputs: by how much would an input have to be changed to give a wrong answer?"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ..cases.case import Column, Layer, is_plain, with_layers
from ..cases.truth import estimate
from ..judging.trial import Trial
from .kinds import Cause

_BISECTIONS = 20  # narrow a decade to 2e-6
_SMALL, _LARGE = range(-15, 1), range(1, 9)  # decades of an amount


class _Tampering(NamedTuple):
    kind: str
    text: str
    name: str  # of the input
    change: Callable[[float, float], float]  # of the input and an amount
    shows_at: int  # +1 if the largest values of the input show it best, −1 if the smallest, 0 if any
    decades: range = _SMALL


_TAMPERINGS = (
    _Tampering("clamped-omega", "ω̃ is clamped to 1 − {}.", "omega", lambda x, c: min(x, 1 - c), 1),
    _Tampering(
        "clamped-omega", "ω̃ is dithered: lowered by the fraction {}.", "omega", lambda x, c: x * (1 - c), 1
    ),
    _Tampering("clamped-omega", "ω̃ is clamped to at least {}.", "omega", max, -1),
    _Tampering("cut-off", "A cut-off: τ is clamped to at most {}.", "tau", min, 1, _LARGE),
    _Tampering("clamped-tau", "τ is clamped to at least {}.", "tau", max, -1),
    _Tampering("moved-mu0", "μ₀ is clamped to at least {}.", "mu0", max, -1),
    _Tampering("moved-mu0", "μ₀ is nudged up by the fraction {}.", "mu0", lambda x, c: x * (1 + c), 0),
    _Tampering("moved-mu0", "μ₀ is nudged down by the fraction {}.", "mu0", lambda x, c: x * (1 - c), 0),
    _Tampering("moved-mu0", "μ₀ is nudged up by {}.", "mu0", lambda x, c: x + c, 0),
    _Tampering("moved-mu0", "μ₀ is nudged down by {}.", "mu0", lambda x, c: x - c, 0),
)


def fit_tampering(misses: Sequence[Trial]) -> Iterator[tuple[Cause, Callable[[Column], Column], Trial]]:
    """Changes of the input, each with the wrong answer whose worst number it was fitted to."""
    # A zero tells nothing of the amount. Along the beam, reciprocity makes a moved view look like a moved μ₀.
    usable = [t for t in misses if is_plain(t.column) and t.got[t.misses[0]] and "view" not in t.probe.aim]
    for tampering in _TAMPERINGS:
        for seed in _seeds(tampering, usable):
            amount = _fit(tampering, seed)
            # A bound that all but equals the input stands in for some small error of another kind.
            if amount and not math.isclose(amount, _input(tampering, seed) or 0, rel_tol=0.01):
                cause = Cause(tampering.kind, tampering.text.format(f"{amount:.3g}"))
                yield cause, partial(_alter, tampering, amount), seed


def _input(tampering: _Tampering, trial: Trial) -> float | None:
    return trial.column.mu0 if tampering.name == "mu0" else getattr(trial.column.layers[0], tampering.name)


def _seeds(tampering: _Tampering, misses: list[Trial]) -> list[Trial]:
    """For each aim, the answer that would show it best: an exposed input, and an error of about 1e-3."""

    def merit(trial: Trial) -> tuple[float, float]:
        worst = trial.misses[0]
        exposure = tampering.shows_at * (_input(tampering, trial) or 0)
        return exposure, -abs(trial.digits(worst, trial.errors[worst]) - 3)

    candidates = sorted((trial for trial in misses if _input(tampering, trial) is not None), key=merit)
    if tampering.shows_at:
        return candidates[-2:]
    return list({trial.probe.aim: trial for trial in candidates}.values())


def _alter(tampering: _Tampering, amount: float, column: Column) -> Column:
    if tampering.name != "mu0":
        return with_layers(column, partial(_alter_layer, tampering, amount))
    mu0 = column.mu0 and tampering.change(column.mu0, amount)
    return replace(column, mu0=min(mu0, 1.0)) if mu0 and mu0 > 0 else column


def _alter_layer(tampering: _Tampering, amount: float, layer: Layer) -> Layer:
    if tampering.name == "tau":
        return replace(layer, tau=tampering.change(layer.tau, amount))
    return replace(layer, omega=tampering.change(layer.omega, amount))


def _fit(tampering: _Tampering, seed: Trial) -> float | None:
    """The least amount that gives the seed's worst number, by bisection of its logarithm."""
    worst = seed.misses[0]

    def overshoots(exponent: float) -> bool:
        altered = estimate(_alter(tampering, 10.0**exponent, seed.column))
        return seed.ordered(altered)[worst] > seed.got[worst]

    signs = pairwise((exponent, overshoots(exponent)) for exponent in tampering.decades)
    bracket = next(((low, sign) for (low, sign), (_, above) in signs if sign != above), None)
    if bracket is None:
        return None
    exponent, sign = float(bracket[0]), bracket[1]
    for halvings in range(1, _BISECTIONS + 1):
        if overshoots(trial := exponent + 0.5**halvings) == sign:
            exponent = trial
    return math.pow(10, exponent)
