"""The ray diagrams: at a few heights, a ray in each stream's direction, as long as its intensity."""

from typing import TYPE_CHECKING

import numpy as np

from ...numeric import Light
from .plots import HEIGHT
from .scenes import Array, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAGNIFICATION = 10

# In units of the cloud's thickness: the heights, the sideways step that keeps their rays apart, and the
# length of a ray of unit intensity.
_LEVELS = (0, 0.1, 0.25, 0.5, 0.75, 1)
_STEP = 0.3
_UNIT = 0.03


def one_stream(figure: "Figure", scene: Scene) -> None:
    """Figs. 6, 7 and 8."""
    axes, origins = _cloud(figure, scene)
    upward = scene.result.cosines > 0
    bottom, *inside, top = (scene.intensities(height) for _, height in origins)
    _rays(axes, scene, origins[0], 0, bottom * upward, "blue", ":", "incident")
    _rays(axes, scene, origins[0], 0, bottom * ~upward, "blue", "-", "reflected, and inside")
    for origin, intensities in zip(origins[1:-1], inside, strict=True):
        _rays(axes, scene, origin, 0, intensities, "blue", "-")
    _rays(axes, scene, origins[-1], 0, MAGNIFICATION * top, "red", "-", f"transmitted, × {MAGNIFICATION}")
    figure.legend(loc="outside lower center", ncols=3)


def both_sides(figure: "Figure", scene: Scene) -> None:
    """Figs. 13 and 14. Each blue ray continues its red one, so that the sum is seen to be isotropic."""
    axes, origins = _cloud(figure, scene)
    upward = scene.result.cosines > 0
    for origin in origins:
        red = scene.intensities(origin[1])
        blue = scene.but(light=Light.diffuse()).intensities(origin[1])
        red_enters, blue_enters = upward & (origin == origins[0]), ~upward & (origin == origins[-1])
        for start, length, enters, colour, side in (
            (0, red, red_enters, "red", "below"),
            (red, blue, blue_enters, "blue", "above"),
        ):
            label = f"lit from {side}" if origin == origins[0] else ""
            _rays(axes, scene, origin, start, length * ~enters, colour, "-", label)
            _rays(axes, scene, origin, start, length * enters, colour, ":", f"incident from {side}")
    figure.legend(loc="outside lower center", ncols=4, fontsize="small")


def _cloud(figure: "Figure", scene: Scene) -> tuple["Axes", list[tuple[float, float]]]:
    """Axes that keep angles true, and the points from which rays are drawn."""
    tau = float(scene.tau)
    axes = figure.subplots()
    axes.axhspan(0, tau, color="0.93")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(ylabel=HEIGHT, xticks=[], yticks=[level * tau for level in _LEVELS])
    return axes, [(index * _STEP * tau, level * tau) for index, level in enumerate(_LEVELS)]


def _rays(
    axes: "Axes",
    scene: Scene,
    origin: tuple[float, float],
    start: Array | float,
    length: Array,
    colour: str,
    style: str,
    label: str = "",
) -> None:
    """A stream is a cone about the vertical, so it shows as two rays."""
    mu = scene.result.cosines
    radii = _UNIT * float(scene.tau) * (start + np.outer((0, 1), length))
    segments = [
        origin + np.outer(radii[:, i], (side * np.sqrt(1 - mu[i] ** 2), mu[i]))
        for i in np.flatnonzero(length)
        for side in (-1, 1)
    ]
    for index, segment in enumerate(segments):
        axes.plot(*segment.T, style, color=colour, linewidth=1.1, label="" if index else label)
