"""The ball solver: adding and doubling in ball arithmetic, rigorous from the inputs on."""

from .directions import Grading
from .solution import BallSolution, PeakSolution, certified_energies, certified_lengths

__all__ = ["BallSolution", "Grading", "PeakSolution", "certified_energies", "certified_lengths"]
