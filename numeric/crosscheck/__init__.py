"""The three solvers against each other."""

from .cases import FULL, QUICK, Case, Sweep, column_cases
from .compare import Comparison
from .run import Outcome, crosscheck

__all__ = ["FULL", "QUICK", "Case", "Comparison", "Outcome", "Sweep", "column_cases", "crosscheck"]
