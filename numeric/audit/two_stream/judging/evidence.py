"""A solver's answers to many layers, set against the truth: arrays with a row of outputs for each layer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...judging.allowance import Allowance
from ...running.calling import Outcome
from ...searching import Point
from ..cases.model import Model
from ..cases.response import OUTPUTS, SOURCES, T_DIRECT, TRANSMITTED, Array, Layers, Media

_DOUBT = 1.01  # of an allowance, so that what fails by our estimate also fails by the certified value


class Attempt(NamedTuple):
    """A layer, what the solver made of it, and the number that it has in a file."""

    point: Point
    outcome: Outcome
    number: int | None = None


class Answers:
    """Attempts as arrays. `got` is NaN where nothing is `given`."""

    def __init__(self, attempts: Sequence[Attempt]) -> None:
        self.attempts = attempts
        self.layers = Layers.of([attempt.point for attempt in attempts])
        rows = [dict(zip(a.outcome.names, a.outcome.values, strict=False)) for a in attempts]
        shape = len(attempts), len(OUTPUTS)
        self.got = np.array([[row.get(name, np.nan) for name in OUTPUTS] for row in rows]).reshape(shape)
        self.given = np.array([[name in row for name in OUTPUTS] for row in rows], bool).reshape(shape)
        self.finite = np.isfinite(self.got)
        blurs = [dict(zip(a.outcome.names, a.outcome.blur, strict=False)) for a in attempts]
        self.blur = np.array([[row.get(name, 0.0) for name in OUTPUTS] for row in blurs]).reshape(shape)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Answers, and the model and the rule by which they are judged."""

    answers: Answers
    model: Model
    allowance: Allowance

    @property
    def layers(self) -> Layers:
        """As the solver was given them."""
        return self.answers.layers

    @property
    def got(self) -> Array:
        """NaN where there is no answer."""
        return self.answers.got

    @cached_property
    def media(self) -> Media:
        """The layers as the equations see them."""
        return self.model.media(self.layers)

    @cached_property
    def truth(self) -> Array:
        """In float64, good to a thousandth of what is allowed."""
        return self.model.estimate(self.layers)

    @cached_property
    def unit(self) -> Array:
        """The incident flux or the larger B, in the solver's convention."""
        planck = np.maximum(self.layers.planck_top, self.layers.planck_bottom)[:, None]
        return np.asarray(self.model.factors(self.layers) * np.where(SOURCES & (planck > 0), planck, 1.0))

    @cached_property
    def is_zero(self) -> Array:
        """Exactly, as distinct from an underflow."""
        zero: Array = (self.truth == 0) & ~TRANSMITTED
        zero[:, T_DIRECT] = (self.layers.omega == 0) | (self.layers.tau == 0)
        return zero

    @cached_property
    def scale(self) -> Array:
        """What an error is relative to."""
        return np.where(self.is_zero, self.unit, np.maximum(abs(self.truth), self.allowance.underflow))

    @cached_property
    def errors(self) -> Array:
        """Absolute, and 0 where there is no finite answer."""
        return np.where(self.answers.finite, abs(self.got - self.truth), 0.0)

    @cached_property
    def allowed(self) -> Array:
        """The largest absolute errors that pass."""
        rule = self.allowance
        floor = np.where(self.is_zero, rule.slack * self.unit, rule.relative(2) * abs(self.truth))
        return np.asarray(floor + rule.underflow + sum(self._shifts) + self.answers.blur)

    @cached_property
    def wrong(self) -> Array:
        """Finite, and further from the truth than is allowed."""
        return np.asarray(self.errors > _DOUBT * self.allowed)

    @cached_property
    def condition(self) -> Array:
        """The relative change of each output, over that of the inputs."""
        return np.asarray(self.steepness + self._shifts[1] / self._omega_slack[:, None] / self.scale)

    @cached_property
    def steepness(self) -> Array:
        """The part of the condition number that is not due to ω̃."""
        return np.asarray(self._shifts[0] / self.allowance.slack / self.scale)

    @cached_property
    def detuning(self) -> Array:
        """|kμ₀ − 1| of each layer, which is zero at resonance."""
        return np.asarray(abs(self.media.k * self.layers.mu0 - 1))

    @cached_property
    def _omega_slack(self) -> Array:
        return np.asarray(self.allowance.albedo_slack(self.layers.omega))

    @cached_property
    def _shifts(self) -> tuple[Array, Array]:
        """What the forgiven changes of τ, g and μ₀ would do, and what that of ω̃ would, either way."""
        layers, less = self.layers, 1 - self.allowance.slack
        neighbours = [layers._replace(**{name: getattr(layers, name) * less}) for name in ("tau", "g", "mu0")]
        for sign in -1, 1:
            neighbours.append(
                layers._replace(omega=np.minimum(1, layers.omega * (1 + sign * self._omega_slack)))
            )
        joined = Layers(*map(np.concatenate, zip(*neighbours, strict=True)))
        changes = abs(self.model.estimate(joined).reshape(len(neighbours), *self.truth.shape) - self.truth)
        return changes[:3].sum(axis=0), changes[3:].max(axis=0)
