"""What an audited solver is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

Solver = Callable[[Any], Any]  # takes a `Case` or a `Column`, and returns (R, T) or (R, T, A)


@dataclass
class Case:
    """One layer over a black surface, lit from above. It is the solver's own copy.

    `moments` holds p_0 = 1 … p_(streams−1), without the factor 2l+1. `mu0` is None for diffuse light.
    """

    tau: float
    omega: float
    moments: Any
    streams: int
    mu0: float | None = None
    quadrature: str = "double-gauss"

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
    flux at the bottom.
    """

    layers: Sequence[Layer]
    streams: int
    mu0: float | None = None
    quadrature: str = "double-gauss"
    albedo: float = 0.0
    planck: Sequence[float] | None = None
    surface_planck: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", tuple(self.layers))
        if self.planck is not None:
            object.__setattr__(self, "planck", tuple(self.planck))


def is_plain(column: Column) -> bool:
    """Whether a `Case` can describe it."""
    return len(column.layers) == 1 and not column.albedo and column.planck is None


def as_case(column: Column) -> Case:
    """A plain column, for a solver that knows only single layers."""
    (layer,) = column.layers
    return Case(layer.tau, layer.omega, layer.moments, column.streams, column.mu0, column.quadrature)


def as_column(case: Case | Column) -> Column:
    """Either kind of input, for a solver that knows columns."""
    if isinstance(case, Column):
        return case
    layer = Layer(case.tau, case.omega, case.moments.tolist())
    return Column([layer], case.streams, case.mu0, case.quadrature)


def with_layers(column: Column, change: Callable[[Layer], Layer]) -> Column:
    """The column with each layer changed."""
    return replace(column, layers=[change(layer) for layer in column.layers])


def quantities(column: Column) -> tuple[str, ...]:
    """The names of the numbers that answer it."""
    return ("R", "T", "A") if column.planck is None else ("flux_up", "flux_down")
