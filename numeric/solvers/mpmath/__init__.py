"""The mpmath solver: the paper's own construction, to any number of digits."""

from .solution import MpmathSolution

__all__ = ["MpmathSolution"]
