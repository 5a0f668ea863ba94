"""The figures that are graphs. Each function fills an empty matplotlib figure."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...numeric import Phase
from .curves import efficiencies, peaked, projection, stream_reflectances
from .scenes import THICKNESSES, Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEIGHT = r"optical depth $\tau$ above the bottom"
_LARGE_CIRCLES: dict[str, Any] = {"marker": "o", "markersize": 11, "fillstyle": "none", "linestyle": ""}


def moments(figure: "Figure", scene: Scene) -> None:
    """Figs. 1, 2, 9 and 10."""
    # The heights crowd at the faces, where the directional bases decay.
    tau = float(scene.tau) * (1 - np.cos(np.linspace(0, np.pi, 200))) / 2
    i0, i1, i2 = scene.moments(tau)[:3]
    axes = figure.subplots()
    axes.axvline(0, color="0.8", linewidth=0.8)
    axes.plot(i0, tau, color="black", label="$I_0$")
    axes.plot(i1, tau, color="green", label=f"$I_1$ = {i1[0]:.4f}")
    axes.plot(i2, tau, color="darkorange", label="$I_2$")
    axes.plot(scene.k_integral(tau), tau, "--", color="blue", label="$K = (I_0 + 2I_2)/3$")
    axes.plot(scene.anisotropy(tau), tau, "--", color="red", label="$2I_2/I_0$")
    axes.set(xlabel=r"moment, for $I_1^{\rm in} = 1$", ylabel=HEIGHT, ylim=(0, tau[-1]))
    axes.locator_params(axis="y", nbins=4)
    axes.legend(loc="upper right")


def bases(figure: "Figure", scene: Scene) -> None:
    """Figs. 3 and 5."""
    mu = np.linspace(-1, 1, 1001)
    panels = figure.subplots(1, 3, sharey=True)
    panels[0].set(ylabel=r"direction cosine $\mu$", ylim=(-1.03, 1.03))
    last = scene.streams
    for axes, i in zip(panels, (last, last - 1, last // 2 + 1), strict=True):
        length = scene.result.penetration_lengths[i - 1]
        axes.plot(projection(scene, i)(mu), mu, color="blue")
        axes.set_xlabel(rf"$\langle\mu|v_{{{i}}}(0))$")
        axes.set_title(
            "quasi-isotropic" if i == last else rf"$\lambda_{{{i}}}$ = {length:.3f}", size="medium"
        )
        if length <= 1:
            axes.axhline(length, color="green", linewidth=1)


def lengths(figure: "Figure", streams: int) -> None:
    """Fig. 4."""
    orders = range(streams // 2 + 1)
    table = [Scene(peaked(p), streams=streams).result.penetration_lengths[1:-1] for p in orders]
    axes = figure.subplots()
    axes.axhspan(-1, 1, color="0.92", label=r"$|\lambda| \leq 1$")
    axes.plot(orders, table, ".-", color="blue", markersize=4, linewidth=0.4)
    axes.set(
        xlabel=r"order $p$ of $\varpi^{\{p\}}$ (0 is isotropic)", ylabel=r"penetration length $\lambda_i$"
    )
    axes.legend(loc="upper left")


def reflectances(figure: "Figure", phase: Phase) -> None:
    """Figs. 11 and 12."""
    axes = figure.subplots()
    for tau, colour in zip(THICKNESSES, ("red", "green", "blue"), strict=True):
        label = rf"$\tau_c$ = {tau}, 10 streams"
        axes.plot(*stream_reflectances(phase, tau, 10), color=colour, label=label, **_LARGE_CIRCLES)
    many = np.hstack([stream_reflectances(phase, tau, 32) for tau in THICKNESSES])
    axes.plot(*many, "s", color="black", markersize=3, label="32 streams")
    axes.set(xlabel=r"direction cosine $\mu_i$ of the input", ylabel=r"reflectance $R_{\bf u}$")
    axes.set(xlim=(0, 1.02), ylim=(0, 1.02))
    axes.legend(loc="lower left", labelspacing=0.7)


def thin_clouds(figure: "Figure") -> None:
    """Fig. 15."""
    axes = figure.subplots()
    axes.axhline(1, color="0.8", linewidth=0.8)
    for backward, colour, name in ((True, "red", "backward, $a_b$"), (False, "blue", "forward, $a_f$")):
        small, large = (efficiencies(streams, backward=backward) for streams in (32, 10))
        axes.plot(small, "o", color=colour, markersize=4, label=f"{name}, 32 streams")
        axes.plot(large, color=colour, label=f"{name}, 10 streams", **_LARGE_CIRCLES)
    axes.set(xlabel=r"order $p$ of $\varpi^{\{p\}}$ (0 is isotropic)", ylabel="reflection efficiency $a$")
    axes.set_ylim(0, 2)
    axes.legend(loc="center right", labelspacing=0.7, framealpha=1)
