"""PythonicDISORT's `pydisort`. Its delta-M scaling is off unless `f_arr` is given."""

from typing import Any

import numpy as np

from ...extras import require
from ..cases.case import Case, Column, as_column, leaving
from .disort import illumination

_ON_A_STREAM = 1e-15


def solve(case: Case | Column) -> Any:
    """The flux that leaves the top and the flux that reaches the surface, or the radiances."""
    column = as_column(case)
    depths = np.cumsum([layer.tau for layer in column.layers])  # it takes the depth of each lower face
    diffuse, beam = illumination(column)
    streams = [_stream(mu, column.streams // 2) for mu in column.mu]
    _, up, down, *intensities = require("PythonicDISORT", "peers").pydisort(
        depths,
        np.array([layer.omega for layer in column.layers]),
        column.streams,
        np.array([layer.moments for layer in column.layers]),
        column.mu0 or 1.0,
        beam,
        0.0,
        b_neg=diffuse,
        b_pos=(1 - column.albedo) * column.surface_planck,
        only_flux=not column.mu,
        BDRF_Fourier_modes=[column.albedo] if column.albedo else [],
        s_poly_coeffs=_planck_lines(column, depths),
    )
    if column.mu:
        faces = intensities[1](np.array([0.0, depths[-1]]), np.radians(column.phi))
        return leaving(np.swapaxes(faces[streams], 0, 1), column)
    return float(up(0.0)), float(sum(down(depths[-1])))


def _stream(mu: float, pairs: int) -> int:
    """The place of a view among its streams, which are upward and then downward, each by ascending |μ|."""
    gaps = abs((np.polynomial.legendre.leggauss(pairs)[0] + 1) / 2 - abs(mu))
    if gaps.min() > _ON_A_STREAM:
        raise NotImplementedError("between its streams PythonicDISORT only interpolates")
    return int(gaps.argmin()) + pairs * (mu < 0)


def _planck_lines(column: Column, depths: Any) -> Any:
    """B in each layer as a polynomial in the depth from the top. The peer supplies the factor 1−ω̃."""
    if column.planck is None:
        return np.array([[]])
    planck = np.array(column.planck)
    slopes = np.diff(planck) / [layer.tau for layer in column.layers]
    return np.column_stack([planck[1:] - slopes * depths, slopes])
