"""The limit of infinitely many streams, with an error that is estimated from convergence and not proved."""

from .solution import LimitSolution

__all__ = ["LimitSolution"]
