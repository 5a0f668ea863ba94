"""The ball solver: adding and doubling in ball arithmetic, rigorous from the inputs on."""

from .directions import Grading
from .solution import BallSolution, certified_energies

__all__ = ["BallSolution", "Grading", "certified_energies"]
