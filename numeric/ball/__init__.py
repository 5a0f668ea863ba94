"""The ball solver: adding and doubling in ball arithmetic, rigorous from the inputs on."""

from .solution import BallSolution, certified_energies

__all__ = ["BallSolution", "certified_energies"]
