"""A layer function at work, in a process of its own."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, cast

from ....errors import InputError
from ....solvers.protocol import Progress
from ...cases.case import Solver
from ...running.calling import Outcome
from ...running.timeouts import Runner
from ...running.worker import Worker
from ...searching import Point
from ..cases.response import DIRECT, INPUTS, OUTPUTS, Layers
from ..judging.evidence import Attempt
from .calling import ARGUMENTS, FORM, LayerCaller

_EXPECTED = 2400  # calls, for the sake of a progress bar
_BEAMS = {name for name, is_direct in zip(OUTPUTS, DIRECT, strict=True) if is_direct}


class Session:
    """Tries layers, each once, and keeps what came of them."""

    def __init__(self, runner: Runner, progress: Progress | None) -> None:
        self._runner, self._progress = runner, progress
        self._attempts: dict[tuple[float, ...], Attempt] = {}
        self.arguments = runner.run_aside(ARGUMENTS).names

    @property
    def attempts(self) -> list[Attempt]:
        """All so far, in their order."""
        return list(self._attempts.values())

    @property
    def form(self) -> str:
        """In which the function takes a number, as a template."""
        return next(iter(self._runner.run_aside(FORM).names), "{}")

    def attempt(self, points: Sequence[Point]) -> list[Attempt]:
        """One call for each layer."""
        return [self._attempts.get(tuple(point.values())) or self._call(point) for point in points]

    def attempt_at_once(self, points: Sequence[Point]) -> list[Attempt] | None:
        """One call with arrays, or None if the function does not take them."""
        outcome = self._runner.run_aside(dict(zip(INPUTS, Layers.of(points), strict=True)))
        if outcome.status != "answered":
            return None
        rows = zip(*(list(map(float, column)) for column in cast(Any, outcome.values)), strict=True)
        return [
            Attempt(p, Outcome("answered", row, names=outcome.names))
            for p, row in zip(points, rows, strict=True)
        ]

    def _call(self, point: Point) -> Attempt:
        tau, omega, _, mu0, *_ = point.values()
        decades = [round(math.log10(x)) if x else None for x in (tau, omega, 1 - omega, mu0)]
        outcome = self._runner.run(point, decades)
        if "mu0" not in self.arguments and (beams := _BEAMS.intersection(outcome.names)):
            raise InputError(f"the function returns {min(beams)}, and so must take mu0")
        attempt = self._attempts[tuple(point.values())] = Attempt(point, outcome)
        if self._progress:
            self._progress(len(self._attempts), max(_EXPECTED, len(self._attempts) + 100))
        return attempt


@contextmanager
def session(
    solver: str | Solver, float32: bool, timeout: float | None, progress: Progress | None
) -> Iterator[Session]:
    """Load the function, and stop it at the end."""
    with Worker(solver, partial(LayerCaller, float32=float32)) as worker:
        yield Session(Runner(worker, timeout), progress)
