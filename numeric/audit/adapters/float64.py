"""Our own float64 solver."""

from ..cases.case import Case, Column, as_column
from ..cases.truth import Values, estimate


def solve(case: Case | Column) -> Values:
    """R, T and A, or the emitted fluxes."""
    return estimate(as_column(case))
