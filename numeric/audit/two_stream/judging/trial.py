"""One row of the evidence, as the reports want it."""

from collections.abc import Collection, Iterable
from typing import Any

from ...judging.judged import Judged, Values
from ..cases.response import OUTPUTS, Array
from .evidence import Evidence


class LayerTrial(Judged):
    """Some outputs of one layer, for a function that takes those `arguments`."""

    def __init__(
        self, evidence: Evidence, row: int, columns: Iterable[int], arguments: Collection[str]
    ) -> None:
        self.evidence, self.row, self.columns, self.arguments = evidence, row, list(columns), arguments
        self.point, self.outcome, self._number = evidence.answers.attempts[row]
        self.allowance = evidence.allowance
        self._truth = evidence.truth[row]

    def certified(self) -> "LayerTrial":
        """The same, with true values that the ball solver has proved."""
        trial = LayerTrial(self.evidence, self.row, self.columns, self.arguments)
        trial._truth = self.evidence.model.certified(self.point)
        return trial

    @property
    def number(self) -> int | None:
        return self._number

    @property
    def case(self) -> dict[str, Any]:
        return {name: value for name, value in self.point.items() if name in self.arguments}

    @property
    def streams(self) -> int:
        return 2

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(OUTPUTS[column] for column in self.columns)

    @property
    def got(self) -> Values:
        return self._of(self.evidence.got) if self.outcome.status == "answered" else ()

    @property
    def expected(self) -> Values:
        return tuple(self._truth[self.columns].tolist())

    @property
    def allowed(self) -> Values:
        return self._of(self.evidence.allowed)

    @property
    def status(self) -> str:
        if self.outcome.status != "answered":
            return self.outcome.status
        if not all(self._of(self.evidence.answers.finite)):
            return "nan"
        return "wrong" if any(self._of(self.evidence.wrong)) else "right"

    @property
    def largest_error(self) -> float:
        """As a share of the incident flux, or of the larger B."""
        units = self._of(self.evidence.unit)
        return max(self.errors[index] / units[index] for index in self.misses)

    def scale(self, index: int) -> float:
        return self._of(self.evidence.scale)[index]

    def condition(self, index: int) -> float:
        return self._of(self.evidence.condition)[index]

    def _of(self, table: Array) -> Values:
        row = table[self.row].tolist()
        return tuple(row[column] for column in self.columns)
