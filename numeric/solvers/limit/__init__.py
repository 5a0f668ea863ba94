"""The limit of infinitely many streams, with an error that is estimated from convergence, or proved."""

from .proved import ProvedSolution
from .solution import LimitSolution

__all__ = ["LimitSolution", "ProvedSolution"]
