"""The results that `twonstream derive` offers by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .errors import SymbolicError
from .model import Model, symbolic_moments
from .notation import bra, eta, kappa, mu, p, r, sigma
from .typesetting import scripted


@dataclass(frozen=True)
class Derivation:
    """`absorbing` is the title of its form for ω̃ < 1, if it has one. Then `compute` takes that keyword."""

    title: str
    compute: Callable[..., Any]
    absorbing: str = ""
    least_streams: int = 2
    conservative: bool = False


@dataclass(frozen=True)
class Derived:
    """`value` is a sympy scalar, a matrix, or a list whose members `labels` names."""

    title: str
    value: Any
    labels: Sequence[str] = ()


DERIVATIONS = {
    "mu": Derivation("The direction cosine μ (11)", lambda model: model(mu)),
    "sigma": Derivation("The direction secant ς = 1/μ (48)", lambda model: model(sigma)),
    "eta": Derivation("The efficiency η (33)", lambda model: model(eta)),
    "phase": Derivation("The phase matrix p (25)", lambda model: model(p)),
    "reflection": Derivation("The reflection r (76)", lambda model: model(r)),
    "kappa": Derivation("The exponentiation rate κ = ςη (49)", lambda model: model(kappa)),
    "kappa-i": Derivation("The block κᴵ (69)", lambda model: model(kappa)[:2, :2], conservative=True),
    "kappa-x": Derivation("The block κˣ (70)", lambda model: model(kappa)[:2, 2:], least_streams=4),
    "kappa-d": Derivation("The block κᴰ (71)", lambda model: model(kappa)[2:, 2:], least_streams=4),
    "identity": Derivation(
        "⟨0|κ|l) + 2⟨2|κ|l), which corrects (52)",
        lambda model: list(model((bra(0) + 2 * bra(2)) * kappa)),
        least_streams=4,
    ),
    "charpoly": Derivation(
        "The characteristic polynomial of κᴰ",
        Model.characteristic_polynomial,
        "The characteristic polynomial of κ",
        4,
    ),
    "eigenvalues": Derivation("The eigenvalues of κᴰ (73)", Model.eigenvalues, "The eigenvalues of κ", 4),
    "eigenvectors": Derivation(
        "The eigenvectors of κᴰ (87), as columns", Model.eigenvectors, "The eigenvectors of κ, as columns", 4
    ),
    "bases": Derivation(
        "The solutions |v_i) of (53), as columns",
        Model.bases,
        "The modes of (53) for ω̃ < 1, as columns",
        conservative=True,
    ),
}


def derive(
    name: str,
    streams: int,
    omega: object = None,
    moments: Sequence[object] | None = None,
    *,
    absorbing: bool = False,
) -> Derived:
    """A number below 1 for `omega` implies `absorbing`."""
    if name == "phase" and moments is None:
        moments = symbolic_moments(Model(streams).streams)
    what, model = DERIVATIONS[name], Model(streams, omega, moments)
    if absorbing and model.omega == 1:
        raise SymbolicError("absorbing modes need omega < 1")
    absorbing = absorbing or bool(model.omega.is_number and model.omega < 1)
    whole = absorbing and bool(what.absorbing)
    if streams < what.least_streams and not whole:
        raise SymbolicError(f"{name} needs {what.least_streams} streams or more, not {streams}")
    title = what.absorbing if whole else what.title
    if not absorbing and (what.conservative or what.absorbing):
        title, model = f"{title}, at ω̃ = 1", Model(streams, 1, moments)
    value = what.compute(model, absorbing=True) if whole else what.compute(model)
    labels = {"identity": "l = {}", "eigenvalues": "κ_{}"}.get(name)
    first = 0 if name == "identity" else 1 if whole else 2
    names = [scripted(labels.format(first + place)) for place in range(len(value))] if labels else []
    return Derived(f"{title}, for {streams} streams", value, names)
