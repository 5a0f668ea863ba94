"""What an audited solver is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .scheme import PLAIN, Scheme

Solver = Callable[[Any], Any]  # takes a `Case` or a `Column`, and returns R, T and A, or radiances


@dataclass
class Case:
    """One layer over a black surface, lit from above. It is the solver's own copy.

    `moments` holds p_0 = 1 … p_(streams−1), without the factor 2l+1. `mu0` is None for diffuse light.

    In an audit of radiances, the answer has a row for each of `mu` and a column for each of `phi`. It is the
    intensity that leaves the bottom for μ < 0 and the top for μ > 0, without the unscattered beam. φ is the
    azimuth of travel in degrees, which is 0 for the beam.
    """

    tau: float
    omega: float
    moments: Any
    streams: int
    mu0: float | None = None
    quadrature: str = "double-gauss"
    mu: Sequence[float] = ()
    phi: Sequence[float] = ()

    def __post_init__(self) -> None:
        self.moments = np.array(self.moments, dtype=float)


@dataclass(frozen=True)
class Layer:
    """A layer of a `Column`, with the meanings that `Case` gives its fields."""

    tau: float
    omega: float
    moments: Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "moments", tuple(self.moments))


@dataclass(frozen=True)
class Column:
    """Layers, top first, over a Lambertian surface of the given `albedo`.

    If `planck` is None the column is cold, and lit from above like a `Case`. Otherwise no light falls on it:
    `planck` holds B at each boundary, top first, B is linear in τ between them, the surface emits the
    intensity (1 − albedo)·`surface_planck`, and the answer is the upward flux at the top and the downward
    flux at the bottom. With `mu` and `phi` the answer is radiances instead, as for a `Case`.
    """

    layers: Sequence[Layer]
    streams: int
    mu0: float | None = None
    quadrature: str = "double-gauss"
    albedo: float = 0.0
    planck: Sequence[float] | None = None
    surface_planck: float = 0.0
    mu: Sequence[float] = ()
    phi: Sequence[float] = ()
    _scheme: Scheme = field(default=PLAIN, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("layers", "planck", "mu", "phi"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(values))


def scheme_of(column: Column) -> Scheme:
    """How the column is discretised for its right answer. A solver is not told."""
    return column._scheme


def with_scheme(column: Column, scheme: Scheme = PLAIN) -> Column:
    """The column under another scheme or, by default, as a solver is given it."""
    return replace(column, _scheme=scheme)


def is_plain(column: Column) -> bool:
    """Whether a `Case` can describe it."""
    return len(column.layers) == 1 and not column.albedo and column.planck is None


def as_case(column: Column) -> Case:
    """A plain column, for a solver that knows only single layers."""
    (layer,) = column.layers
    shared = column.streams, column.mu0, column.quadrature, column.mu, column.phi
    return Case(layer.tau, layer.omega, layer.moments, *shared)


def as_column(case: Case | Column) -> Column:
    """Either kind of input, for a solver that knows columns."""
    if isinstance(case, Column):
        return case
    layer = Layer(case.tau, case.omega, case.moments.tolist())
    return Column([layer], case.streams, case.mu0, case.quadrature, mu=case.mu, phi=case.phi)


def with_layers(column: Column, change: Callable[[Layer], Layer]) -> Column:
    """The column with each layer changed."""
    return replace(column, layers=[change(layer) for layer in column.layers])


def quantities(column: Column) -> tuple[str, ...]:
    """The names of the numbers that answer it."""
    if column.mu:
        return tuple(f"I(μ={mu:.7g}, φ={phi:g})" for mu in column.mu for phi in column.phi)
    return ("R", "T", "A") if column.planck is None else ("flux_up", "flux_down")


def labels(case: Case | Column) -> tuple[str, ...]:
    """Those numbers' keys in a solver's mapping, and their headings in a file of results."""
    if case.mu:
        return tuple(f"I{place + 1}" for place in range(len(case.mu) * len(case.phi)))
    return ("R", "T", "A") if isinstance(case, Case) or case.planck is None else ("R", "T")


def leaving(intensities: Any, column: Column) -> Any:
    """Of intensities on the axes (level, μ, φ), those that leave the column."""
    return np.array([intensities[0 if mu > 0 else -1][i] for i, mu in enumerate(column.mu)])
