"""One outcome, set against the truth."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...solvers.budget import UNDERFLOW
from ..cases.case import Column, is_plain
from ..cases.suite import Probe
from ..cases.truth import Truth, Values, certified
from ..running.calling import Outcome
from .allowance import ROUNDOFF, Allowance, correct_digits, sensitivity


@dataclass(frozen=True, eq=False)
class Trial:
    """A probe, what the solver made of it, and the rule by which it is judged."""

    probe: Probe
    outcome: Outcome
    allowance: Allowance

    @property
    def column(self) -> Column:
        """The problem."""
        return self.probe.column

    @property
    def got(self) -> Values:
        """The solver's numbers. Emission has only two."""
        return self.outcome.values[: 3 if self.column.planck is None else 2]

    @property
    def is_ordinary(self) -> bool:
        """Whether it is a single layer that should trouble no solver."""
        layer = self.column.layers[0]
        mild = 0.01 <= layer.tau <= 5 and 0.1 <= layer.omega <= 0.999
        return mild and self.probe.aim == "ordinary" and is_plain(self.column)

    @cached_property
    def expected(self) -> Values:
        """The certified answer, rounded to float64."""
        return tuple(value or 0.0 for value in self._truth)

    @cached_property
    def status(self) -> str:
        """The outcome's, but that an answer is "right", "wrong" or "nan"."""
        if self.outcome.status != "answered":
            return self.outcome.status
        if not all(map(math.isfinite, self.got)):
            return "nan"
        # Conditioning only adds to the floor, so it need not be computed for an answer within that.
        within = all(error <= floor for error, floor in zip(self.errors, self._floors, strict=False))
        return "right" if within or not self.misses else "wrong"

    @cached_property
    def errors(self) -> Values:
        """Absolute, for each number that the solver gave."""
        return tuple(abs(got - true) for got, true in zip(self.got, self.expected, strict=False))

    @cached_property
    def allowed(self) -> Values:
        """The largest absolute errors that pass."""
        return tuple(floor + shift for floor, shift in zip(self._floors, self._shifts, strict=True))

    @cached_property
    def misses(self) -> list[int]:
        """The indices of the numbers that fail, the one that has lost the most digits first."""
        failing = [index for index, error in enumerate(self.errors) if error > self.allowed[index]]
        return sorted(failing, key=lambda index: (-self._lost(index), -self.errors[index]))

    @property
    def largest_error(self) -> float:
        """Absolute, among the numbers that fail."""
        return max(self.errors[index] for index in self.misses)

    @property
    def digits_lost(self) -> float:
        """By the worst number, beyond those that conditioning takes from any float64 solver."""
        return self._lost(self.misses[0])

    def digits(self, index: int, error: float) -> float:
        """The digits of one number that such an error leaves correct."""
        return correct_digits(error, self.scale(index))

    def scale(self, index: int) -> float:
        """What an error is relative to: the number or, for an exact zero, the incident flux."""
        true = self._truth[index]
        return 1.0 if true is None else max(abs(true), UNDERFLOW)

    def condition(self, index: int) -> float:
        """The relative change of one number, over that of the inputs."""
        return self._shifts[index] / self.allowance.slack / self.scale(index)

    def _lost(self, index: int) -> float:
        attainable = correct_digits(ROUNDOFF * (1 + self.condition(index)), 1.0)
        return max(0.0, attainable - self.digits(index, self.errors[index]))

    @cached_property
    def _truth(self) -> Truth:
        return certified(self.column, self.probe.lights)

    @cached_property
    def _floors(self) -> Values:
        floors = (self.allowance.floor(self.column.streams, value) for value in self._truth)
        return tuple(floor + blur for floor, blur in zip(floors, self.outcome.blur, strict=False))

    @property
    def _shifts(self) -> Values:
        return sensitivity(self.column, self.allowance.slack)
