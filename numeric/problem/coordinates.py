"""Where a column's levels lie, and what its members are. No solver needs either: they label the results."""

from collections.abc import Sequence
from typing import NamedTuple


class Axis(NamedTuple):
    """A named row of values, such as wavelengths or altitudes. An altitude that is not known is NaN."""

    name: str
    values: Sequence[float | str]
    unit: str = ""

    def text(self, index: int) -> str:
        """One value, without the unit."""
        value = self.values[index]
        return value if isinstance(value, str) else f"{value:.12g}"

    def label(self, index: int) -> str:
        """One value with the unit."""
        return f"{self.text(index)} {self.unit}".strip()

    @property
    def title(self) -> str:
        """The name with the unit."""
        return self.name + f" ({self.unit})" * bool(self.unit)
