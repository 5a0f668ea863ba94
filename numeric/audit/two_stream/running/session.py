"""A layer function at work, in a process of its own."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import cycle, islice
from typing import Any, cast

import numpy as np

from ....errors import InputError
from ....solvers.protocol import Progress
from ...cases.case import Solver
from ...running.calling import Outcome
from ...running.timeouts import Runner
from ...running.worker import host
from ...searching import Point
from ..cases.response import DIRECT, INPUTS, OUTPUTS, Layers
from ..cases.suite import ORDINARY
from ..judging.evidence import Answers, Attempt
from .calling import ARGUMENTS, FORM, LayerCaller

_EXPECTED = 2400  # calls, for the sake of a progress bar
_BATCH = 2048  # the length of every array, since JAX compiles again for each new one
_SLOW = 2e-3  # seconds for a layer, past which arrays are used if they can be
_COMPARED = 150  # layers that a slow function must answer alike in both ways
_ALIKE = 1000  # roundoffs
_BEAMS = {name for name, is_direct in zip(OUTPUTS, DIRECT, strict=True) if is_direct}


class Session:
    """Tries layers, each once, and keeps what came of them."""

    def __init__(self, runner: Runner, progress: Progress | None) -> None:
        self._runner, self._progress = runner, progress
        self._attempts: dict[tuple[float, ...], Attempt] = {}
        self.arguments = runner.run_aside(ARGUMENTS).names
        self.in_arrays = False
        self._takes_arrays = True  # for all that is known

    @property
    def attempts(self) -> list[Attempt]:
        """All so far, in their order."""
        return list(self._attempts.values())

    @property
    def form(self) -> str:
        """In which the function takes a number, as a template."""
        return next(iter(self._runner.run_aside(FORM).names), "{}")

    def begin(self, survey: Sequence[Point], roundoff: float) -> list[Attempt]:
        """The first layers. A function that is slow, and the same with arrays, gets arrays from here on."""
        self.attempt(survey[:1])
        began = time.monotonic()
        self.attempt(survey[:ORDINARY])
        if time.monotonic() - began > _SLOW * ORDINARY:
            sample = survey[:: max(1, len(survey) // _COMPARED)]
            singly, at_once = Answers(self.attempt(sample)), self.attempt_at_once(sample)
            gap = _ALIKE * roundoff
            self.in_arrays = bool(at_once and np.allclose(singly.got, Answers(at_once).got, gap, gap, True))
        return self.attempt(survey)

    def attempt(self, points: Sequence[Point]) -> list[Attempt]:
        """What comes of each layer."""
        fresh = [point for point in points if _key(point) not in self._attempts]
        if fresh and self.in_arrays:
            self._attempts |= {_key(attempt.point): attempt for attempt in self.attempt_at_once(fresh) or ()}
        return [self._attempts.get(_key(point)) or self._call(point) for point in points]

    def attempt_at_once(self, points: Sequence[Point]) -> list[Attempt] | None:
        """One call with arrays, which the layers are repeated to fill. None if it is not answered."""
        if not self._takes_arrays:
            return None
        filled = list(islice(cycle(points), _BATCH * math.ceil(len(points) / _BATCH)))
        outcome = self._runner.run_aside(dict(zip(INPUTS, Layers.of(filled), strict=True)))
        if outcome.status != "answered":
            self._takes_arrays = self.in_arrays
            return None
        rows = zip(*(column.tolist() for column in cast(Any, outcome.values)), strict=True)
        outcomes = (Outcome("answered", row, names=outcome.names) for row in rows)
        return list(map(Attempt, points, outcomes))

    def _call(self, point: Point) -> Attempt:
        tau, omega, _, mu0, *_ = point.values()
        decades = [round(math.log10(x)) if x else None for x in (tau, omega, 1 - omega, mu0)]
        outcome = self._runner.run(point, decades)
        if "mu0" not in self.arguments and (beams := _BEAMS.intersection(outcome.names)):
            raise InputError(f"the function returns {min(beams)}, and so must take mu0")
        attempt = self._attempts[_key(point)] = Attempt(point, outcome)
        if self._progress:
            self._progress(len(self._attempts), max(_EXPECTED, len(self._attempts) + 100))
        return attempt


def _key(point: Point) -> tuple[float, ...]:
    return tuple(point.values())


@contextmanager
def session(
    solver: str | Solver, float32: bool, timeout: float | None, progress: Progress | None
) -> Iterator[Session]:
    """Load the function, and stop it at the end."""
    with host(solver, timeout, partial(LayerCaller, float32=float32)) as worker:
        yield Session(Runner(worker, timeout), progress)
