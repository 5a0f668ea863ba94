"""The float64 solver. docs/methods.md derives it."""

from .solution import Float64Solution

__all__ = ["Float64Solution"]
