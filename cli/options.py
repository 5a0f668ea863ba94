"""The flags that describe a problem, which `solve` and `table` share."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import click

Function = TypeVar("Function", bound=Callable[..., Any])

# name: (metavar, help). All are text, so that numbers stay exact. A flag without a metavar is a switch.
_FLAGS = {
    "streams": ("N", "How many directions, up and down together: an even number, or inf for the limit."),
    "quadrature": ("Q", "gauss (the paper's, the default) or double-gauss (DISORT's)."),
    "closure": (
        "C",
        "Or two streams: eddington, pifm, quadrature, hemispheric, diffusivity:D or own:G1:G2:G3.",
    ),
    "tau": ("X", "The layer's optical thickness."),
    "omega": ("X", "Its single-scattering albedo,"),
    "coalbedo": ("X", "or one minus that."),
    "phase": ("P", "isotropic (the default), rayleigh[:D], hg:G, forward:P, backward:P, or a file."),
    "g": ("G", "Short for --phase hg:G, Henyey-Greenstein with the asymmetry G."),
    "phase-convention": ("C", "beta if the file's numbers include the factor 2l+1, p if not; or angle."),
    "phase-index": ("K", "Which of the file's phase functions, from 1."),
    "normalize": (None, "Divide a file's moments by p_0, or a table by angle by its mean."),
    "column": ("FILE", "Layers, in place of the one: TOML, or a table in CSV, text or netCDF."),
    "use": ("ROLE=X", "Which of that table's columns is which, as in tau=OD, or a value: aerosol.g=0.7."),
    "select": ("NAME=X", "A part of that table, as in case=b3 or wavelength=500:600."),
    "light": ("L", "diffuse (the default), stream:K, beam:MU, isotropic:INTENSITY or none."),
    "mu0": ("X", "Short for --light beam:X, where X is the cosine of the zenith angle,"),
    "sza": ("DEGREES", "or give that angle itself."),
    "side": ("S", "Where the light enters: top (the default) or bottom."),
    "flux": ("X", "The light's flux through a horizontal surface (default 1)."),
    "phi0": ("X", "The azimuth toward which the beams travel, in degrees (default 0)."),
    "surface-albedo": ("X", "Of a Lambertian surface (default 0)."),
    "planck": ("B", "The layer's Planck intensity: B or TOP:BOTTOM,"),
    "temperature": ("T", "or its temperature in K: T or TOP:BOTTOM."),
    "surface-planck": ("B", "The surface's Planck intensity,"),
    "surface-temperature": ("T", "or its temperature in K."),
    "wavenumber": ("X", "For temperatures, in 1/cm,"),
    "band": ("LO:HI", "or the band to integrate over."),
    "delta-m": (None, "Apply delta-M scaling."),
    "nakajima-tanaka": (None, "Correct intensities with the single scattering of the whole phase function."),
    "depth": ("LIST", "Give the light at these depths below the top; 100% is the bottom."),
    "height": ("LIST", "Or at these heights above the bottom."),
    "mu": ("LIST", "Give the intensity there in these directions; mu > 0 is upward."),
    "phi": ("LIST", "And toward these azimuths of travel, in degrees, in place of the mean over azimuth."),
    "mode": ("LIST", "Only the term of these Fourier modes m: at phi, or else at 0."),
    "digits": ("D", "Correct significant digits, in place of float64."),
    "certify": (None, "Prove the digits with ball arithmetic."),
}


_ALIASES = {"omega": ["--ssa"], "normalize": ["--normalise"]}


def problem_options(*, repeatable: Collection[str]) -> Callable[[Function], Function]:
    """Add the flags. Those named in `repeatable`, and --use and --select, give a tuple."""

    def add(function: Function) -> Function:
        for flag, (metavar, text) in reversed(_FLAGS.items()):
            kind: dict[str, Any] = {"metavar": metavar} if metavar else {"is_flag": True}
            name = flag.replace("-", "_")
            spellings = f"--{flag}", *_ALIASES.get(flag, ()), name
            multiple = name in (*repeatable, "use", "select")
            function = click.option(*spellings, help=text, multiple=multiple, **kind)(function)
        return function

    return add


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were typed."""
    return {name: value for name, value in flags.items() if value not in (None, False, ())}
