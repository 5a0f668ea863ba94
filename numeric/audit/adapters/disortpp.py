"""disortpp's general `DisortSolver`."""

from typing import Any

from ...extras import require
from ..cases.case import Case, Column, as_column, leaving
from .disort import BAND, illumination, per_unit_planck, temperature, unscaled


def solve(case: Case | Column) -> Any:
    """The flux that leaves the top and the flux that reaches the surface, or the radiances."""
    if case.streams < 4:
        raise NotImplementedError("disortpp is documented for 4 streams or more")
    return per_unit_planck(_answer, as_column(case))


def _answer(column: Column) -> Any:
    result = require("disortpp", "peers").DisortSolver().solve(configure(column))
    return leaving(result.intensity, column) if column.mu else fluxes(result)


def configure(column: Column) -> Any:
    """A configuration with output at the layers' boundaries, top first."""
    config = require("disortpp", "peers").DisortConfig(len(column.layers), column.streams, column.streams)
    config.flags.use_lambertian_surface = True
    config.flags.comp_only_fluxes, config.flags.use_user_mu = not column.mu, bool(column.mu)
    config.num_user_mu, config.num_phi = len(column.mu), len(column.phi)
    config.flags.use_thermal_emission = column.planck is not None
    config.flags.index_from_bottom = False
    config.allocate()
    if column.mu:  # an accuracy of 0 sums every Fourier mode
        config.mu_user, config.phi_user, config.accuracy_fourier_series = (
            list(column.mu),
            list(column.phi),
            0.0,
        )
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
