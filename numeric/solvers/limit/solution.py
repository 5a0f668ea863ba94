"""Solves with more and more streams, graded toward the horizon, until a quantity has settled."""

import math
import warnings
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import InputError, PrecisionWarning
from ...problem.posing import Problem
from ..ball import Grading
from ..protocol import Progress, Query, Reading
from .estimate import HISTORY, estimate, hazards, is_adrift, settled_digits
from .member import Member
from .spectrum import discrete_lengths

NODES = (6, 8, 10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256)  # in each hemisphere
_PATIENCE = 40  # nodes, after which a value that is still adrift is given up
_MOST_DIGITS = 80  # more than can settle with these nodes
_SPARE_DIGITS = 5  # each solve has them, so that its rounding stays out of the differences
_OF_STREAMS = ("scattering_matrix", "albedo_matrix", "emissivity_matrix", "cosines", "weights", "intensities")


class LimitSolution:
    """The solves are kept, and each quantity climbs through them only as far as it needs."""

    solver = "limit"

    def __init__(self, problem: Problem, digits: int, progress: Progress | None) -> None:
        self._problem, self._digits, self._progress = problem, digits, progress
        self._grading = _grading(problem, min(digits, _MOST_DIGITS))
        self._working_digits = min(digits, _MOST_DIGITS) + _SPARE_DIGITS
        self._members: dict[int, Member] = {}

    def read(self, query: Query) -> Reading:
        check_has_limit(query)
        # The lengths need no nodes, only moments, and a new one may come out at ±1 with any of them.
        nodes = NODES[-HISTORY:] if query.name == "penetration_lengths" else NODES
        values = [self._value(query, n) for n in nodes[: HISTORY - 1]]
        cause = ""
        for previous, n in pairwise(nodes[HISTORY - 2 :]):
            values.append(self._value(query, n))
            unseen = hazards(self._problem, query, previous, n, self._grading)
            aureole = max(self._aureole(query, previous), self._aureole(query, n))  # one may be 0 by chance
            reading = estimate(values[-HISTORY:], unseen._replace(absolute=aureole), self._working_digits)
            if (settled := settled_digits(reading)) >= self._digits:
                return reading
            if n >= _PATIENCE and is_adrift(values):
                break
            if aureole and 2 * aureole > reading.error and 2 * self._aureole(query, NODES[-1]) > aureole:
                cause = f", and {2 * NODES[-1]} would not resolve the peak of the phase function either"
                break
        message = (
            f"only {settled} of the {self._digits} digits of {query.name} settled within {2 * n} streams"
        )
        warnings.warn(message + cause, PrecisionWarning, stacklevel=2)
        return reading

    def _value(self, query: Query, n: int) -> Any:
        if query.name == "penetration_lengths":
            layer = self._problem.layers[0]
            return np.array(
                discrete_lengths(layer.omega, layer.phase.moments(2 * n), self._working_digits), object
            )
        return self._member(n).value(query)

    def _aureole(self, query: Query, n: int) -> Any:
        return self._member(n).aureole(query) if query.name == "intensity" else 0

    def _member(self, n: int) -> Member:
        if n not in self._members:
            self._members[n] = Member(self._problem, n, self._grading, self._working_digits, self._progress)
        return self._members[n]

    def __getstate__(self) -> dict[str, Any]:
        """A progress bar does not pickle."""
        return self.__dict__ | {"_members": {}, "_progress": None}


def check_has_limit(query: Query) -> None:
    """Refuse what belongs to the streams."""
    if query.name in _OF_STREAMS:
        instead = ": ask for intensity(mu)" if query.name == "intensities" else ""
        raise InputError(f"{query.name} has no limit at infinitely many streams{instead}")


def _grading(problem: Problem, digits: int) -> Grading:
    """A choice by trial, which bears on the speed of convergence and not on the limit.

    The horizon leaves an error near n^(−4·power), and thin layers like a higher power. The more moments
    matter, the lower the knee.
    """
    thin = any(0 < cloud.tau < Fraction(1, 100) for cloud in problem.clouds)
    phases = {cloud.phase for cloud in problem.clouds}
    terms = max(sum(abs(p) * 10**digits > 1 for p in phase.moments(8 * digits)) for phase in phases)
    return Grading(min(max(3, math.ceil(digits / 7)) + thin, 8), 2 * terms // (3 * digits))
