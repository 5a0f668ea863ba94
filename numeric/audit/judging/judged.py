"""What the reports need of a case that has been judged, whatever its kind."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from ..running.calling import Outcome
from .allowance import Allowance, correct_digits

Values = tuple[float, ...]


class Judged(ABC):
    """A solver's numbers beside the true ones. An index is a place in `names`."""

    outcome: Outcome
    allowance: Allowance

    @property
    @abstractmethod
    def number(self) -> int | None:
        """What names the case in a file, unless the search made it."""

    @property
    @abstractmethod
    def case(self) -> dict[str, Any]:
        """The inputs, as plain data."""

    @property
    @abstractmethod
    def streams(self) -> int:
        """How many the solver was to use."""

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """Of the numbers that answer it."""

    @property
    @abstractmethod
    def got(self) -> Values:
        """The solver's numbers, if it gave any."""

    @property
    @abstractmethod
    def expected(self) -> Values:
        """The true numbers, rounded to float64."""

    @property
    @abstractmethod
    def allowed(self) -> Values:
        """The largest absolute errors that pass."""

    @property
    @abstractmethod
    def status(self) -> str:
        """The outcome's, but that an answer is "right", "wrong" or "nan"."""

    @abstractmethod
    def scale(self, index: int) -> float:
        """What an error is relative to: the number or, for an exact zero, the incident flux."""

    @abstractmethod
    def condition(self, index: int) -> float:
        """The relative change of one number, over that of the inputs."""

    @cached_property
    def errors(self) -> Values:
        """Absolute, for each number that the solver gave."""
        return tuple(abs(got - true) for got, true in zip(self.got, self.expected, strict=False))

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
        """By the worst number, beyond those that conditioning takes from any solver of its precision."""
        return self._lost(self.misses[0])

    def digits(self, index: int, error: float) -> float:
        """The digits of one number that such an error leaves correct."""
        return correct_digits(error, self.scale(index), self.allowance.roundoff)

    def attainable(self, index: int) -> float:
        """The digits of one number that a rounding of each input leaves."""
        return correct_digits(self.allowance.roundoff * (1 + self.condition(index)), 1.0)

    def _lost(self, index: int) -> float:
        return max(0.0, self.attainable(index) - self.digits(index, self.errors[index]))
