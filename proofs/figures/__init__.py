"""The paper's 15 figures, redrawn from the float64 solver as their captions describe them."""

from .gallery import FORMATS, NUMBERS, draw, save

__all__ = ["FORMATS", "NUMBERS", "draw", "save"]
