"""How much error an answer is allowed: what small changes of the inputs would do, and a floor."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...solvers.budget import UNDERFLOW, budget
from ..cases.case import Column, Layer, with_layers
from ..cases.truth import Values, estimate

ROUNDOFF = 2.0**-53
MARGIN = 1000  # roundings of each input that a stable solver may amount to
_FLOAT32_ROUNDOFF = 2.0**-24
_FLOAT32_UNDERFLOW = 1e-30  # the least normal float32 over its roundoff: below it, sums lose terms
_FLOAT32_MARGIN, _FLOAT32_STEPS, _FLOAT32_BUDGET = 32, 5, 2e-5
# A term of a transmission may underflow before it is multiplied by τ/μ₀ and by τ.
_DEEP_UNDERFLOW, _FLOAT32_DEEP_UNDERFLOW = 1e-270, 1e-25
_CROSS_TERMS = 1.01  # rounding ω̃ up to 1 spends all of its share, and magnifies the other inputs' effects
_STEP = 1e-6  # of the finite differences: linear, yet far above the noise of float64


@dataclass(frozen=True)
class Allowance:
    """The rule of an audit. A `tolerance` replaces the default relative error.

    Unless the slack is fixed, a tolerance also forgives larger changes of the inputs, and so hides clamps.
    """

    tolerance: float | None = None
    float32: bool = False
    fixed_slack: bool = False

    def __post_init__(self) -> None:
        if self.tolerance is not None and not ROUNDOFF <= self.tolerance < 1:
            raise InputError(
                f"the tolerance is a relative error, from 1.2e-16 to below 1, not {self.tolerance}"
            )

    @property
    def roundoff(self) -> float:
        """Of the solver's type."""
        return _FLOAT32_ROUNDOFF if self.float32 else ROUNDOFF

    @property
    def slack(self) -> float:
        """The relative change of the inputs whose effect is forgiven."""
        if self.float32:
            return _FLOAT32_MARGIN * _FLOAT32_ROUNDOFF
        if self.tolerance is None or self.fixed_slack:
            return MARGIN * ROUNDOFF
        return min(self.tolerance, MARGIN * _FLOAT32_ROUNDOFF)

    def albedo_slack(self, omega: Any) -> Any:
        """The same for ω̃. Next to 1, float32 has so few steps that only five are forgiven."""
        if self.float32:
            return self.slack * (1 - omega) + _FLOAT32_STEPS * _FLOAT32_ROUNDOFF * omega
        return self.slack + 0 * omega

    @property
    def underflow(self) -> float:
        """The absolute error that is always allowed."""
        if self.float32:
            return _FLOAT32_DEEP_UNDERFLOW
        if self.fixed_slack:
            return _DEEP_UNDERFLOW
        return _FLOAT32_UNDERFLOW if (self.tolerance or 0) >= _FLOAT32_ROUNDOFF else UNDERFLOW

    def relative(self, streams: int, value: float = 1.0) -> float:
        """The relative error allowed where conditioning plays no part. The default is our own budget."""
        return self.tolerance or (_FLOAT32_BUDGET if self.float32 else budget(streams, "double-gauss", value))

    def floor(self, streams: int, value: float | None) -> float:
        """That as an absolute error. None is an exact zero, which is measured against the incident flux."""
        return self.slack if value is None else self.relative(streams, value) * abs(value) + self.underflow


@lru_cache(maxsize=8192)
def sensitivity(column: Column, slack: float, albedo_slack: float | None = None) -> Values:
    """Σ|Δf| as each input changes by the fraction `slack`: the condition number × slack × |f|."""
    base = np.array(estimate(column))
    total = np.zeros_like(base)
    for share, neighbours in _neighbours(column, slack, albedo_slack or slack):
        total += np.max([abs(estimate(neighbour) - base) for neighbour in neighbours], axis=0) * share
    return tuple((_CROSS_TERMS * total).tolist())


def correct_digits(error: float, value: float, roundoff: float = ROUNDOFF) -> float:
    """From 0 to the 16 of float64, or to the 7 of float32."""
    return abs(math.log10(min(1.0, max(roundoff, error / abs(value)))))


def _neighbours(column: Column, slack: float, albedo_slack: float) -> Iterator[tuple[float, list[Column]]]:
    """For each input, its slack over a step, and the columns a step away. Layers move together."""
    step = max(_STEP, slack)
    yield slack / step, [with_layers(column, lambda layer: replace(layer, tau=layer.tau * (1 - step)))]
    # Odd and even moments move apart, since their terms cancel in the light that is scattered backward.
    for first in range(1, min(3, column.streams)):
        yield slack / step, [with_layers(column, partial(_shrink_moments, first, 1 - step))]
    if column.mu0:
        yield slack / step, [replace(column, mu0=column.mu0 * (1 - step))]
    if column.mu:
        yield slack / step, [replace(column, mu=[mu * (1 - step) for mu in column.mu])]
    near = _step_near_one(max(layer.omega for layer in column.layers), albedo_slack)
    factors = [1 - near] if near > albedo_slack else [1 - near, 1 + near]  # the sides may differ greatly
    yield albedo_slack / near, [with_layers(column, partial(_scale_omega, factor)) for factor in factors]
    if column.albedo:
        near = _step_near_one(column.albedo, slack)
        yield slack / near, [replace(column, albedo=column.albedo * (1 - near))]


def _step_near_one(albedo: float, slack: float) -> float:
    """Answers vary as √(1−ω̃), so the step stays small beside 1−ω̃. At the last it is the change itself."""
    return max(slack, min(_STEP, 1e-4 * (1 - albedo)))


def _shrink_moments(first: int, factor: float, layer: Layer) -> Layer:
    moments = list(layer.moments)
    moments[first::2] = [p * factor for p in moments[first::2]]
    return replace(layer, moments=moments)


def _scale_omega(factor: float, layer: Layer) -> Layer:
    return replace(layer, omega=min(1.0, layer.omega * factor))
