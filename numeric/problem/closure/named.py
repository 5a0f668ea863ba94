"""The closures of the literature."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...errors import InputError
from ..exact import as_text, exact, quote
from .gammas import Gammas, Lift

NAMES = ("eddington", "pifm", "quadrature", "hemispheric", "diffusivity:D")
MAX_DIFFUSIVITY = 100


@dataclass(frozen=True)
class Named:
    """Each has a = D(1 − ω̃) and a γ₃ that is linear in gμ₀."""

    kind: str
    diffusivity: Fraction | None = Fraction(2)  # D, or None for √3

    def gammas(
        self, omega: Any, coalbedo: Any, g: Any, cosines: Sequence[Any], lift: Lift, loss: Any = None
    ) -> Gammas:
        """All that is rational is computed before it is lifted, so that an exact zero stays one."""
        root3 = lift(Fraction(3)) ** lift(Fraction(1, 2))
        d = root3 if self.diffusivity is None else lift(self.diffusivity)
        turned = omega * (1 - g if loss is None else loss)
        if self.kind in ("eddington", "pifm"):
            gamma2 = lift((3 * turned - coalbedo if self.kind == "eddington" else 3 * turned) / 4)
            up, down = (tuple(lift((2 + s * g * mu0) / 4) for mu0 in cosines) for s in (-3, 3))
        else:
            gamma2 = d * lift(turned / 2)
            up, down = (tuple((1 + root3 * lift(s * g * mu0)) / 2 for mu0 in cosines) for s in (-1, 1))
        return Gammas(d * lift(coalbedo), gamma2, up, down)

    def printed(self, omega: Any, g: Any, mu0: Any, lift: Lift) -> tuple[Any, Any, Any]:
        """γ₁, γ₂ and γ₃, as the literature gives a closure."""
        gammas = self.gammas(omega, 1 - omega, g, [mu0], lift)
        return gammas.gamma1, gammas.gamma2, gammas.gamma3[0]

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
        raise InputError(f"the closure must be {', '.join(NAMES)} or own:G1:G2:G3, not {quote(text)}")
    return Named(kind, None) if kind == "quadrature" else Named(kind)
