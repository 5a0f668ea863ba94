"""Reading what users write: phase moments and columns."""

from .column import Column
from .moments import Moments, read_moments
from .opening import read_column

__all__ = ["Column", "Moments", "read_column", "read_moments"]
