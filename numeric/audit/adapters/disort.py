"""The conventions that the DISORT family shares."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..cases.case import Column, Layer

# The fluxes are divided by the peer's own B for these. CDISORT warns of a step of more than 10 K in a layer.
BAND = (5.0, 50.0)
KELVIN = 8.0
_BLACK_BODY = Column([Layer(1.0, 0.0, [1.0, 0.0, 0.0, 0.0])], 4, planck=[1.0, 1.0], surface_planck=1.0)


def illumination(column: Column) -> tuple[float, float]:
    """The isotropic intensity, and the beam's flux normal to itself, that give a unit horizontal flux."""
    if column.planck is not None:
        return 0.0, 0.0
    return (1 / math.pi, 0.0) if column.mu0 is None else (0.0, 1 / column.mu0)


def unscaled(moments: Sequence[float]) -> list[float]:
    """The moments, then p_2n = 0. That is the fraction which delta-M removes, so nothing is scaled."""
    return [*moments, 0.0]


def temperature(planck: float) -> float:
    """The temperature for B = 0 or 1. Other values would test the peer's Planck function, not its solver."""
    if planck not in (0, 1):
        raise NotImplementedError("B must be 0 or 1")
    return planck * KELVIN


def per_unit_planck(answer: Callable[[Column], Any], column: Column) -> Any:
    """A peer's answer, with emission in units of its own B, which its flux πB from a black body gives."""
    values = answer(column)
    unit = 1.0 if column.planck is None else answer(_BLACK_BODY)[0] / math.pi
    return np.divide(values, unit) if column.mu else (values[0] / unit, values[1] / unit)
