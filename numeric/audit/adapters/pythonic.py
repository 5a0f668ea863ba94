"""PythonicDISORT's `pydisort`, for fluxes only. Its delta-M scaling is off unless `f_arr` is given."""

from typing import Any

import numpy as np

from ...extras import require
from ..cases.case import Case, Column, as_column
from .disort import illumination


def solve(case: Case | Column) -> tuple[float, float]:
    """The flux that leaves the top, and the flux that reaches the surface."""
    column = as_column(case)
    depths = np.cumsum([layer.tau for layer in column.layers])  # it takes the depth of each lower face
    diffuse, beam = illumination(column)
    _, up, down, _ = require("PythonicDISORT", "peers").pydisort(
        depths,
        np.array([layer.omega for layer in column.layers]),
        column.streams,
        np.array([layer.moments for layer in column.layers]),
        column.mu0 or 1.0,
        beam,
        0.0,
        b_neg=diffuse,
        b_pos=(1 - column.albedo) * column.surface_planck,
        only_flux=True,
        BDRF_Fourier_modes=[column.albedo] if column.albedo else [],
        s_poly_coeffs=_planck_lines(column, depths),
    )
    return float(up(0.0)), float(sum(down(depths[-1])))


def _planck_lines(column: Column, depths: Any) -> Any:
    """B in each layer as a polynomial in the depth from the top. The peer supplies the factor 1−ω̃."""
    if column.planck is None:
        return np.array([[]])
    planck = np.array(column.planck)
    slopes = np.diff(planck) / [layer.tau for layer in column.layers]
    return np.column_stack([planck[1:] - slopes * depths, slopes])
