"""One outcome, set against the truth."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Any, TypeVar

from ...solvers.budget import UNDERFLOW
from ..cases.case import Column, as_case, is_plain, labels, quantities, with_scheme
from ..cases.suite import Probe
from ..cases.truth import Truth, Values, certified, estimate
from ..running.calling import Outcome
from .allowance import Allowance, sensitivity
from .judged import Judged

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Trial(Judged):
    """A probe, what the solver made of it, and the rule by which it is judged."""

    probe: Probe
    outcome: Outcome
    allowance: Allowance

    @property
    def column(self) -> Column:
        """The problem."""
        return self.probe.column

    @property
    def number(self) -> int | None:
        """What names the case in a file, unless the search made it."""
        return self.probe.number or None

    @property
    def streams(self) -> int:
        """How many the solver was to use."""
        return self.column.streams

    @property
    def case(self) -> dict[str, Any]:
        """The fields of the `Case`, or of the `Column` if it takes one."""
        column, hidden = with_scheme(self.column), ("_scheme", *(() if self.column.mu else ("mu", "phi")))
        moments = {"moments": list(column.layers[0].moments)}
        fields = asdict(as_case(column)) | moments if is_plain(column) else asdict(column)
        return {name: value for name, value in fields.items() if name not in hidden}

    @property
    def names(self) -> tuple[str, ...]:
        """Of the numbers that answer it: first those that the solver gave."""
        return self.ordered(quantities(self.column))

    def ordered(self, values: Sequence[T]) -> tuple[T, ...]:
        """One value for each of the column's `quantities`, in the order of `names`."""
        return tuple(values[place] for place in self._places)

    @property
    def got(self) -> Values:
        """The solver's numbers."""
        return self.outcome.values

    @property
    def is_ordinary(self) -> bool:
        """Whether it is a single layer that should trouble no solver."""
        layer = self.column.layers[0]
        mild = 0.01 <= layer.tau <= 5 and 0.1 <= layer.omega <= 0.999
        return mild and self.probe.aim == "ordinary" and is_plain(self.column)

    @cached_property
    def expected(self) -> Values:
        """The certified answer, rounded to float64."""
        return self.ordered(self.whole)

    @cached_property
    def whole(self) -> Values:
        """The same in the order of the column's `quantities`."""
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
    def allowed(self) -> Values:
        """The largest absolute errors that pass."""
        return tuple(floor + shift for floor, shift in zip(self._floors, self._shifts, strict=True))

    def scale(self, index: int) -> float:
        """What an error is relative to: the number or, for an exact zero, the incident flux."""
        true = self.ordered(self._truth)[index]
        return 1.0 if true is None else max(abs(true), UNDERFLOW)

    def condition(self, index: int) -> float:
        """The relative change of one number, over that of the inputs."""
        return self._shifts[index] / self.allowance.slack / self.scale(index)

    @cached_property
    def _truth(self) -> Truth:
        return certified(self.column, self.probe.lights)

    @cached_property
    def _floors(self) -> Values:
        """A radiance is a sum of modes that may cancel, so it goes by the largest of its azimuths."""
        sizes, count = self._truth, len(self.column.phi)
        if count:
            rows = [sizes[start : start + count] for start in range(0, len(sizes), count)]
            sizes = tuple(max(row, key=lambda value: abs(value or 0)) for row in rows for _ in row)
        floors = [self.allowance.floor(self.column.streams, size) for size in self.ordered(sizes)]
        return tuple(
            floor + blur for floor, blur in zip(floors, chain(self.outcome.blur, repeat(0)), strict=False)
        )

    @cached_property
    def _places(self) -> list[int]:
        keys = labels(self.column)
        return [keys.index(key) for key in dict.fromkeys((*self.outcome.names, *keys))]

    @property
    def _shifts(self) -> Values:
        rule, omega = self.allowance, max(layer.omega for layer in self.column.layers)
        return self.ordered(sensitivity(self.column, rule.slack, rule.albedo_slack(omega)))


class Scouted(Trial):
    """Judged by the float64 solver, which is quick enough to guide a search. No finding rests on it."""

    @cached_property
    def _truth(self) -> Truth:
        return tuple(value or None for value in estimate(self.column))
