"""Reading what users write: phase moments and columns."""

from .column import Column, read_column
from .moments import Moments, read_moments

__all__ = ["Column", "Moments", "read_column", "read_moments"]
