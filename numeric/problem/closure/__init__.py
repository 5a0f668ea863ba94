"""Two-stream closures: the γ's that stand in for a quadrature and a phase function.

With τ downward, fluxes U and D, and a beam of unit flux through a horizontal surface,

    U′ = γ₁U − γ₂D − ω̃γ₃·exp(−τ/μ₀)/μ₀ − aπB        D′ = γ₂U − γ₁D + ω̃γ₄·exp(−τ/μ₀)/μ₀ + aπB

where a = γ₁ − γ₂ and γ₄ = 1 − γ₃. A closure gives a itself, since that difference cancels as ω̃ nears 1.
"""

from ...errors import InputError
from ..exact import quote
from .formulas import PREFIX, Formulas, traced
from .gammas import Closure, Gammas
from .named import NAMES, Named, named_closure
from .own import GammaFunction, Own

__all__ = [
    "DIRECTIONAL",
    "NAMES",
    "Closure",
    "ClosureLike",
    "GammaFunction",
    "Gammas",
    "Named",
    "Own",
    "as_closure",
    "named_closure",
    "traced",
]

ClosureLike = str | GammaFunction | Closure
# The quantities that a closure lacks, since it defines fluxes and no directions.
DIRECTIONAL = ("cosines", "weights", "moments", "actinic_flux", "k_integral", "intensities", "intensity")


def as_closure(closure: ClosureLike) -> Named | Own:
    """The closure of a name, of formulas as text, or of a function (ω̃, g, μ₀) ↦ (γ₁, γ₂, γ₃)."""
    if isinstance(closure, Named | Own):
        return closure
    if isinstance(closure, str):
        text = closure.strip().lower()
        return Own(Formulas(text)) if text.startswith(PREFIX) else named_closure(text)
    if not callable(closure):
        raise InputError(f"closure must be a name or a function of (omega, g, mu0), not {quote(closure)}")
    return Own(closure)
