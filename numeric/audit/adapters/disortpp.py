"""disortpp's general `DisortSolver`, for fluxes only."""

from typing import Any

from ...extras import require
from ..cases.case import Case, Column, as_column
from .disort import BAND, illumination, per_unit_planck, temperature, unscaled


def solve(case: Case | Column) -> tuple[float, float]:
    """The flux that leaves the top, and the flux that reaches the surface."""
    if case.streams < 4:
        raise NotImplementedError("disortpp is documented for 4 streams or more")
    solver = require("disortpp", "peers").DisortSolver()
    return per_unit_planck(lambda column: fluxes(solver.solve(configure(column))), as_column(case))


def configure(column: Column) -> Any:
    """A configuration with output at the layers' boundaries, top first."""
    config = require("disortpp", "peers").DisortConfig(len(column.layers), column.streams, column.streams)
    config.flags.use_lambertian_surface = config.flags.comp_only_fluxes = True
    config.flags.use_thermal_emission = column.planck is not None
    config.flags.index_from_bottom = False
    config.allocate()
    fill(config, config.bc, column)
    return config


def fill(config: Any, boundary: Any, column: Column) -> None:
    """Set the fields that both of the peer's configurations have. Its "isotropic flux" is an intensity."""
    config.delta_tau = [layer.tau for layer in column.layers]
    config.single_scat_albedo = [layer.omega for layer in column.layers]
    config.phase_function_moments = [unscaled(layer.moments) for layer in column.layers]
    boundary.isotropic_flux_top, boundary.direct_beam_flux = illumination(column)
    boundary.direct_beam_mu, boundary.surface_albedo = column.mu0 or 1.0, column.albedo
    if column.planck is not None:
        config.wavenumber_low, config.wavenumber_high = BAND
        config.temperature = [temperature(planck) for planck in column.planck]
        boundary.temperature_bottom, boundary.emissivity_top = temperature(column.surface_planck), 0.0


def fluxes(result: Any) -> tuple[float, float]:
    """From either of the peer's results."""
    return result.flux_up[0], result.flux_down[-1] + result.flux_direct_beam[-1]
