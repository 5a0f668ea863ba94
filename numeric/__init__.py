"""Plane-parallel radiative transfer in 2n streams: in float64, to any number of digits, or certified."""

from .cloud import Cloud, Surface
from .dispatch import solve
from .errors import InputError, PrecisionError, PrecisionWarning
from .light import Light
from .phase import Phase
from .planck import Planck
from .result import Field, Result

__all__ = [
    "Cloud",
    "Field",
    "InputError",
    "Light",
    "Phase",
    "Planck",
    "PrecisionError",
    "PrecisionWarning",
    "Result",
    "Surface",
    "solve",
]
