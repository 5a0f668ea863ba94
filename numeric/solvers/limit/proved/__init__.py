"""The limit with a proved radius: one ball solve, plus a bound on its distance from the equation of transfer.

The theorem and its proof are in docs/methods/limit.md, whose steps and symbols the modules cite.
"""

from .solution import ProvedSolution

__all__ = ["ProvedSolution"]
