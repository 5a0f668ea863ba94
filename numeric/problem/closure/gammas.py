"""What the solvers ask of a closure."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

Lift = Callable[[Any], Any]  # takes an exact number, or an array, into a solver's arithmetic


class Gammas(NamedTuple):
    """The coefficients of one medium. γ₃ and γ₄ have an entry for each beam."""

    a: Any
    gamma2: Any
    gamma3: tuple[Any, ...]
    gamma4: tuple[Any, ...]

    @property
    def gamma1(self) -> Any:
        return self.a + self.gamma2


class Closure(Protocol):
    """`str` gives its name."""

    def gammas(
        self, omega: Any, coalbedo: Any, g: Any, cosines: Sequence[Any], lift: Lift, loss: Any = None
    ) -> Gammas:
        """For ω̃, 1 − ω̃, g and the beams' μ₀, which are all fractions or all floats and arrays of them.

        `loss` is 1 − g, where that is known better than a rounded g tells.
        """
