"""A closure that is the user's function (ω̃, g, μ₀) ↦ (γ₁, γ₂, γ₃).

The function is called with exact numbers, for float64 too. In floats its γ₁ − γ₂ would be mere rounding
near ω̃ = 1, and a thick cloud's absorption with it.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from ...errors import InputError
from ..exact import exact, quote
from .gammas import Gammas, Lift

GammaFunction = Callable[[Any, Any, Any], Sequence[Any]]

_WITHOUT_A_BEAM = (Fraction(1), Fraction(1, 2))  # γ₁ and γ₂ must then be the same at both
_ROUNDING = Fraction(1, 2**48)  # what a few rounded constants may leave of γ₁ − γ₂ at ω̃ = 1
_LARGEST = 10**6  # of any γ


class _Exact(Fraction):
    """A fraction that stays one when it meets a float, and remembers the first that was rounded."""

    rounded: float | None = None


def _exact(value: Any) -> _Exact:
    number = _Exact(exact(value, "a number in the closure"))
    number.rounded = getattr(value, "rounded", None)
    if isinstance(value, float | np.floating) and number != Fraction(repr(float(value))):
        number.rounded = float(value)
    return number


def _keeping(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        if not all(isinstance(x, int | float | Fraction | np.number) for x in operands):
            return NotImplemented
        numbers = [_exact(x) for x in (operands[::-1] if reflected else operands)]
        result = _exact(operation(*map(Fraction, numbers)))
        result.rounded = next((x.rounded for x in (*numbers, result) if x.rounded), None)
        return result

    return method


for _name in ("add", "sub", "mul", "truediv", "pow"):
    setattr(_Exact, f"__{_name}__", _keeping(getattr(operator, _name)))
    setattr(_Exact, f"__r{_name}__", _keeping(getattr(operator, _name), reflected=True))
for _name in ("neg", "pos", "abs"):
    setattr(_Exact, f"__{_name}__", _keeping(getattr(operator, _name)))


def _better(x: Any, complement: Any) -> Fraction:
    """Of a rounded x and a rounded 1 − x, the smaller is the more exact."""
    return Fraction(x) if x < complement else 1 - Fraction(complement)


@dataclass(frozen=True)
class Own:
    """The user's closure. `floats` gathers a rounded constant that it used, of which `digits=` warns."""

    function: GammaFunction
    floats: list[float] = field(default_factory=list, compare=False, repr=False)

    def gammas(
        self, omega: Any, coalbedo: Any, g: Any, cosines: Sequence[Any], lift: Lift, loss: Any = None
    ) -> Gammas:
        each = np.frompyfunc(self._medium, 4 + len(cosines), 2 + 2 * len(cosines))
        a, gamma2, *shares = map(lift, each(omega, coalbedo, g, 1 - g if loss is None else loss, *cosines))
        return Gammas(a, gamma2, tuple(shares[::2]), tuple(shares[1::2]))

    def _medium(self, omega: Any, coalbedo: Any, g: Any, loss: Any, *cosines: Any) -> tuple[Fraction, ...]:
        """a, γ₂, and γ₃ and γ₄ of each beam."""
        albedo, g = _better(omega, coalbedo), _better(g, loss)
        values = [self._call(albedo, g, Fraction(mu0)) for mu0 in cosines or _WITHOUT_A_BEAM]
        if len({gammas[:2] for gammas in values}) > 1:
            raise InputError(f"γ₁ or γ₂ of the closure {self} depends on mu0, so it needs exactly one beam")
        gamma1, gamma2, _ = values[0]
        a = gamma1 - gamma2
        if albedo == 1 and abs(a) <= _ROUNDING * abs(gamma1):
            a = Fraction(0)
        if a < 0 or (a and albedo == 1) or gamma1 + gamma2 < 0:
            raise InputError(
                f"the closure {self} gives γ₁ = {float(gamma1)} and γ₂ = {float(gamma2)} at omega = "
                f"{float(albedo)}, g = {float(g)}: energy needs γ₁ ≥ |γ₂|, and γ₁ = γ₂ at omega = 1"
            )
        return a, gamma2, *(x for _, _, up in values[: len(cosines)] for x in (up, 1 - up))

    def _call(self, *arguments: Fraction) -> tuple[Fraction, ...]:
        where = "({}, {}, {})".format(*map(float, arguments))
        try:
            try:
                given = self.function(*map(_exact, arguments))
            except (TypeError, AttributeError):  # such as numpy's sqrt, which takes no fraction
                given = self.function(*map(float, arguments))
                self.floats[:] = self.floats or [float(given[0])]
            gammas = [_exact(np.asarray(x).item()) for x in given]
        except Exception as error:
            raise InputError(
                f"the closure {self} must take (omega, g, mu0) and return three numbers, "
                f"but at {where}: {type(error).__name__}: {quote(error)}"
            ) from error
        if len(gammas) != 3 or max(map(abs, gammas)) > _LARGEST:
            raise InputError(
                f"the closure {self} must return (γ₁, γ₂, γ₃), none larger than {_LARGEST:g}, "
                f"but at {where} it gives {quote([float(x) for x in gammas])}"
            )
        if not self.floats:
            self.floats.extend([x.rounded for x in gammas if x.rounded][:1])
        return tuple(map(Fraction, gammas))

    def __str__(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)
