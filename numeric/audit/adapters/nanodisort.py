"""nanodisort's `DisortState`, which wraps CDISORT."""

from typing import Any

import numpy as np

from ...extras import require
from ..cases.case import Case, Column, as_column, leaving
from .disort import BAND, illumination, per_unit_planck, temperature, unscaled


def solve(case: Case | Column) -> Any:
    """The flux that leaves the top and the flux that reaches the surface, or the radiances."""
    return per_unit_planck(_answer, as_column(case))


def _answer(column: Column) -> Any:
    state = configure(column)
    both = fluxes(state)
    return leaving(np.swapaxes(state.uu, 0, 1), column) if column.mu else both


def configure(column: Column) -> Any:
    """A state that is ready to solve, with output at the layers' boundaries. Its warnings are left on."""
    state = require("nanodisort", "peers").DisortState()
    state.nstr = state.nmom = column.streams
    state.nlyr = len(column.layers)
    state.lamber, state.onlyfl, state.usrang = True, not column.mu, bool(column.mu)
    state.usrtau = state.quiet = state.intensity_correction = False
    state.numu, state.nphi = len(column.mu), len(column.phi)
    state.planck = column.planck is not None
    state.allocate()
    if column.mu:  # an accuracy of 0 sums every Fourier mode
        state.umu, state.phi, state.phi0, state.accur = np.array(column.mu), np.array(column.phi), 0.0, 0.0
    state.dtauc = np.array([layer.tau for layer in column.layers], dtype=float)
    state.ssalb = np.array([layer.omega for layer in column.layers], dtype=float)
    state.pmom = np.array([unscaled(layer.moments) for layer in column.layers]).T
    state.fisot, state.fbeam = illumination(column)
    state.umu0, state.albedo = column.mu0 or 1.0, column.albedo
    if column.planck is not None:
        state.wvnmlo, state.wvnmhi = BAND
        state.temper = np.array([temperature(planck) for planck in column.planck])
        state.btemp, state.temis = temperature(column.surface_planck), 0.0
    return state


def fluxes(state: Any) -> tuple[float, float]:
    """Solve a state."""
    state.solve()
    return float(state.flup[0]), float(state.rfldn[-1] + state.rfldir[-1])
