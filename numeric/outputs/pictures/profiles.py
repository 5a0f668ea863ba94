"""Flux and heating against altitude or, where that is not known, against optical depth."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problem.levels import BOUNDARIES
from ...problem.posing import Problem
from ..labelling import ALTITUDE, Labelled, Request, labelled
from .panel import Panel, label, title_of

_CURVES = {
    "flux_down": ("down, in all", "C0", "-"),
    "flux_direct": ("down, direct", "C1", "--"),
    "flux_down_diffuse": ("down, diffuse", "C2", "-."),
    "flux_up": ("up", "C3", "-"),
}
_POINTS, _PRECISE_POINTS = 200, 24  # in the column; with digits, each costs a solve of its own
_NOISE = 1e-11  # of the fluxes: what is left of their difference below this is rounding


def profile_panels(result: Any, request: Request) -> list[Panel]:
    """The whole column, whichever levels were asked for."""
    found = at_boundaries(result, request)
    if ALTITUDE in found:
        return [Panel(partial(_fluxes, found)), Panel(partial(_heating_of_layers, found))]
    depths = _inside(result.problem, _PRECISE_POINTS if result.digits else _POINTS)
    found = labelled(result, Request([("depth", depths)]), [*_CURVES, "heating_rate"])
    return [Panel(partial(_fluxes, found)), Panel(partial(_heating, found))]


def at_boundaries(result: Any, request: Request) -> Labelled:
    """The fluxes at every boundary, with the request's coordinates."""
    return labelled(result, replace(request, levels=[BOUNDARIES], mu=None, phi=None), list(_CURVES))


def altitudes(found: Labelled) -> tuple[NDArray[np.float64], str]:
    """Each boundary's altitude, and their label. A file may leave out that of one face."""
    z, title = found[ALTITUDE].values.copy(), title_of(found[ALTITUDE])
    for face, step, name in (0, 1, "top"), (-1, -1, "bottom"):
        if np.isnan(z[face]):
            z[face] = 2 * z[face + step] - z[face + 2 * step] if len(z) > 2 else z[face + step] + step
            title += f"; the {name} is extrapolated"
    return z, title


def absorbed(found: Labelled) -> NDArray[np.float64]:
    """What each layer absorbs, less what it emits."""
    up, down = found["flux_up"].values, found["flux_down"].values
    gain = np.diff(up - down, axis=-1)
    return np.where(abs(gain) <= _NOISE * (abs(up) + abs(down))[..., :-1], 0, gain)


def heating_label(found: Labelled, per: str) -> str:
    """Heating is a flux for each unit of length or of optical depth."""
    return label(f"Heating per {per}", found.facts["flux_unit"])


def _inside(problem: Problem, count: int) -> list[Fraction]:
    """Both faces of each layer, since the heating jumps there, and points that crowd toward them."""
    depths, total = [Fraction(0)], problem.bottoms[-1]
    for cloud, bottom in zip(problem.clouds, problem.bottoms, strict=True):
        if cloud.tau:
            steps = max(round(count * cloud.tau / total), 1)
            shares = [Fraction(i * i * (3 * steps - 2 * i), steps**3) for i in range(1, steps + 1)]
            depths += [bottom - cloud.tau * (1 - share) for share in (Fraction(1, 10**9), *shares)]
    return depths


def _vertical(found: Labelled, axes: Any) -> NDArray[np.float64]:
    z, title = altitudes(found) if ALTITUDE in found else (found["depth"].values, "Optical depth")
    axes.set_ylabel(title)
    if z[0] != z[-1]:
        axes.set_ylim(z[-1], z[0])
    return z


def _fluxes(found: Labelled, axes: Any) -> None:
    z, has_beam = _vertical(found, axes), found["flux_direct"].values.any()
    for name, (words, colour, style) in _CURVES.items():
        if has_beam or name in ("flux_up", "flux_down"):
            axes.plot(found[name].values, z, style, color=colour, label=words if has_beam else name[5:])
    axes.set_xlabel(label("Flux", found.facts["flux_unit"]))
    axes.legend(fontsize="small")


def _heating(found: Labelled, axes: Any) -> None:
    axes.plot(found["heating_rate"].values, _vertical(found, axes), color="C4")
    axes.set_xlabel(heating_label(found, "unit of optical depth"))
    axes.locator_params(axis="x", nbins=6)


def _heating_of_layers(found: Labelled, axes: Any) -> None:
    z = _vertical(found, axes)
    axes.stairs(
        absorbed(found) / abs(np.diff(z)), z, orientation="horizontal", baseline=None, color="C4", lw=1.5
    )
    axes.set_xlabel(heating_label(found, found[ALTITUDE].unit or "unit of altitude"))
    axes.locator_params(axis="x", nbins=6)
