"""Our own float64 solver."""

from ..case import Case, Column, as_column
from ..reference import Values, estimate


def solve(case: Case | Column) -> Values:
    """R, T and A, or the emitted fluxes."""
    return estimate(as_column(case))
