"""The float64 solver's front: it splits batches, and hands on the few cases that its modes cannot hold."""

import math
import warnings
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import InputError, PrecisionWarning
from ...problem.members import member
from ...problem.posing import Problem
from ...problem.sizes import MAX_BALL_STREAMS
from ..protocol import ENERGIES, Query, Reading, Solution, one_by_one
from .column import Column
from .energy import energies
from .scattering import least_loss
from .streams import Array, streams

_LEAST_COSINE = Fraction(1, 10**30)  # powers of τ/μ stay far from overflow
_LEAST_EFFICIENCY = 1e-4  # a computed η is known to a few 1e-16, which is 1e-12 of this
_LEAST_LOSS = 9e-4  # 1 − p_l; the most forward phase function of 2048 streams has 1/1025
_DIGITS = 17  # enough to round to float64


class Float64Solution:
    """A problem, or a batch of them, in float64."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._rule = problem, streams(problem.pairs, problem.quadrature)
        shaped = [problem.surface.albedo, problem.surface.planck]
        shaped += [x for s in problem.light.sources for x in (s.mu0, s.strength)]
        shaped += [x for c in problem.clouds for x in (c.phase, *c.planck)]
        self._alone = any(getattr(x, "shape", ()) for x in shaped)
        if self._alone:
            self.solver = "float64"
            return
        self._peaked = None if problem.closure else self._find_peaked()
        self._grazing = any(s.kind == "beam" and s.mu0 < _LEAST_COSINE for s in problem.light.sources)
        self.solver = "ball" if self._grazing or self._peaked is not None else "float64"

    def read(self, query: Query) -> Reading:
        """The quantity, as a float or an array of floats. A batch's axes come first."""
        if query.name in ENERGIES:
            return Reading(self._energies[ENERGIES.index(query.name)])
        shape = self.problem.shape
        if shape is not None:
            values = np.array([self._member(i).read(query).value for i in range(math.prod(shape))])
            return Reading(values.reshape(shape + values.shape[1:]))
        if query.level and (
            query.level[1] is None or any(map(np.ndim, (query.level[1], query.mu, query.phi)))
        ):
            return one_by_one(self, query, self.problem)
        if self.solver == "ball" or (query.mu and abs(query.mu) < _LEAST_COSINE):
            return Reading(self._from_ball(query))
        with np.errstate(under="ignore"):
            return Reading(query.ask(self._column, self.problem))

    def _from_ball(self, query: Query) -> Any:
        value = self._ball.read(query).value
        return value.astype(float) if isinstance(value, np.ndarray) else float(value)

    @cached_property
    def _energies(self) -> Any:
        shape = self.problem.shape
        if shape is not None and self._alone:
            return np.array([self._member(i)._energies for i in range(math.prod(shape))]).T.reshape(3, *shape)
        if shape is None and self.solver == "ball":
            return [self._from_ball(Query(name)) for name in ENERGIES]
        with np.errstate(under="ignore"):
            values = energies(self.problem, self._rule) if self.solver == "float64" else self._mixed_batch()
        return values.ravel().tolist() if shape is None else values.reshape(3, *shape)

    def _mixed_batch(self) -> Array:
        hard = np.broadcast_to(self._grazing or self._peaked, self.problem.shape or ()).ravel()
        values = np.empty((3, len(hard)))
        values[:, ~hard] = energies(self.problem, self._rule, np.flatnonzero(~hard))
        for index in np.flatnonzero(hard):
            values[:, index] = self._member(int(index))._energies
        return values

    @cached_property
    def _column(self) -> Column:
        return Column(self.problem, self._rule)

    @cached_property
    def _ball(self) -> Solution:
        if self.problem.streams > MAX_BALL_STREAMS:
            raise InputError(
                f"a direction below μ = {float(_LEAST_COSINE)}, or a phase function too peaked for its "
                f"streams, needs the ball solver, whose limit is {MAX_BALL_STREAMS} streams"
            )
        from ..ball import BallSolution

        return BallSolution(self.problem, _DIGITS, None)

    def _find_peaked(self) -> Any:
        """Where the phase function is too peaked for float64, or None if nowhere."""
        peaked: Any = False
        for layer in self.problem.layers:
            loss = least_loss(self._rule, layer.phase)
            if self._rule.full_range and loss > 0:
                # All that is scattered back is a part `loss` of the light, and would keep few digits.
                peaked = peaked | (loss < _LEAST_LOSS and self.problem.streams <= MAX_BALL_STREAMS)
            elif loss < _LEAST_EFFICIENCY:
                # Truncation can leave η indefinite, and then the modes oscillate.
                peaked = peaked | (layer.coalbedo + layer.omega * loss < _LEAST_EFFICIENCY)
        if peaked is False or not np.any(peaked):
            return None
        message = (
            f"the phase function is too peaked for float64 at {self.problem.streams} streams, so the slower "
            "ball solver answers. Its truncation may not be physical: consider delta-M scaling"
        )
        warnings.warn(message, PrecisionWarning, stacklevel=5)
        return peaked

    def _member(self, index: int) -> "Float64Solution":
        """One problem of the batch."""

        with warnings.catch_warnings(action="ignore", category=PrecisionWarning):  # the batch has warned
            return Float64Solution(member(self.problem, index))
