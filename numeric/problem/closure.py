"""Two-stream closures: the γ's that stand in for a quadrature and a phase function.

With τ downward, fluxes U and D, and a beam of unit flux through a horizontal surface,

    U′ = γ₁U − γ₂D − ω̃γ₃·exp(−τ/μ₀)/μ₀ − aπB        D′ = γ₂U − γ₁D + ω̃γ₄·exp(−τ/μ₀)/μ₀ + aπB

where a = γ₁ − γ₂ and γ₄ = 1 − γ₃. A closure gives a itself, since that difference cancels as ω̃ nears 1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from ..errors import InputError
from .exact import as_text, exact, quote

NAMES = ("eddington", "pifm", "quadrature", "hemispheric", "diffusivity:D")
MAX_DIFFUSIVITY = 100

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
    """What the solvers ask of a closure. `str` gives its name."""

    def gammas(self, omega: Any, coalbedo: Any, g: Any, cosines: Sequence[Any], lift: Lift) -> Gammas:
        """For ω̃, 1 − ω̃, g and the beams' μ₀, which are all fractions or all floats and arrays of them."""


@dataclass(frozen=True)
class Named:
    """A closure of the literature. Each has a = D(1 − ω̃) and a γ₃ that is linear in gμ₀."""

    kind: str
    diffusivity: Fraction | None = Fraction(2)  # D, or None for √3

    def gammas(self, omega: Any, coalbedo: Any, g: Any, cosines: Sequence[Any], lift: Lift) -> Gammas:
        """All that is rational is computed before it is lifted, so that an exact zero stays one."""
        root3 = lift(Fraction(3)) ** lift(Fraction(1, 2))
        d = root3 if self.diffusivity is None else lift(self.diffusivity)
        turned = omega * (1 - g)
        if self.kind in ("eddington", "pifm"):
            gamma2 = lift((3 * turned - coalbedo if self.kind == "eddington" else 3 * turned) / 4)
            up, down = (tuple(lift((2 + s * g * mu0) / 4) for mu0 in cosines) for s in (-3, 3))
        else:
            gamma2 = d * lift(turned / 2)
            up, down = (tuple((1 + root3 * lift(s * g * mu0)) / 2 for mu0 in cosines) for s in (-1, 1))
        return Gammas(d * lift(coalbedo), gamma2, up, down)

    def __str__(self) -> str:
        if self.kind == "diffusivity" and self.diffusivity:
            return f"diffusivity:{as_text(self.diffusivity)}"
        return self.kind


def named_closure(text: str) -> Named:
    """The closure of a name such as "pifm" or "diffusivity:1.66".

    >>> named_closure("pifm").gammas(Fraction(1), Fraction(0), Fraction(1, 3), [], Fraction).gamma1
    Fraction(1, 2)
    """
    kind, colon, parameter = text.strip().lower().partition(":")
    if kind == "diffusivity":
        if not parameter:
            raise InputError("the closure diffusivity needs its factor D, as in diffusivity:1.66")
        d = exact(parameter, "D of diffusivity:D")
        if not Fraction(1, MAX_DIFFUSIVITY) <= d <= MAX_DIFFUSIVITY:
            bounds = f"[{1 / MAX_DIFFUSIVITY}, {MAX_DIFFUSIVITY}]"
            raise InputError(f"D of diffusivity:D must lie in {bounds}, not {quote(parameter)}")
        return Named(kind, d)
    if colon or kind not in NAMES:
        raise InputError(f"the closure must be one of {', '.join(NAMES)}, not {quote(text)}")
    return Named(kind, None) if kind == "quadrature" else Named(kind)
