"""The float64 solver. docs/methods/float64.md derives it."""

from .solution import Float64Solution

__all__ = ["Float64Solution"]
