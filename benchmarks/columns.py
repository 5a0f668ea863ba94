"""Sunlit atmospheres beside the compiled peers: fluxes at every level, and radiances at many angles."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from race import race
from report import show

from twonstream.numeric import Cloud, Light, Phase, Planck, Surface, TruncationWarning, solve
from twonstream.numeric.extras import require

MU0, ALBEDO, LAYERS = 0.6, 0.2, 50
BAND, KELVIN = (600.0, 601.0), np.linspace(220, 290, LAYERS + 1)
VIEWS, AZIMUTHS = np.linspace(-0.95, 0.95, 20), np.linspace(0, 180, 10)


class Air(NamedTuple):
    """At [wavelength, layer]. A column stays thin, since the compiled peers skip layers below a cut-off."""

    tau: np.ndarray
    omega: np.ndarray
    g: np.ndarray
    moments: np.ndarray  # for the peers, with p_2n = 0 so that they scale nothing
    lists: tuple  # τ, ω̃ and the moments as disortpp takes them

    @classmethod
    def draw(cls, random, shape, streams, depth):
        tau = random.uniform(0.05, 1.95, shape) * depth / shape[1]
        omega, g = random.uniform(0.1, 0.999, shape), random.uniform(0, 0.85, shape)
        moments = g[..., None] ** np.arange(streams + 1) * (np.arange(streams + 1) < streams)
        return cls(tau, omega, g, moments, (tau.tolist(), omega.tolist(), moments.tolist()))


@dataclass(frozen=True)
class Fluxes:
    """Up and down at all boundaries, at [way, wavelength, level]."""

    wavelengths: int
    streams: int
    emits: bool = False

    @property
    def turns(self):
        return 25 if self.wavelengths == 1 else 9 if self.streams < 64 else 1

    @property
    def agreement(self):
        """The peers' radiation constants are older than ours."""
        return 1e-4 if self.emits else 1e-7

    def draw(self, random):
        return (Air.draw(random, (self.wavelengths, LAYERS), self.streams, depth=5),)

    def solvers(self, threads):
        return {
            "twonstream": self.ours,
            "nanodisort": self.nanodisort(threads),
            "disortpp flux": self.disortpp(),
        }

    def ours(self, air):
        """Every wavelength has its own B, although the band is the same, as nanodisort needs it to be."""
        band = tuple(np.full(self.wavelengths, edge) for edge in BAND)
        planck = [Planck(kelvin, band=band) for kelvin in KELVIN] if self.emits else []
        layers = zip(*(x.T if self.wavelengths > 1 else x[0].tolist() for x in air[:3]), strict=True)
        clouds = [
            Cloud(tau, omega=omega, phase=Phase.henyey_greenstein(g), planck=planck[i : i + 2] or None)
            for i, (tau, omega, g) in enumerate(layers)
        ]
        surface = Surface(ALBEDO, planck=planck[-1] if self.emits else 0)
        result = solve(
            clouds, Light.beam(MU0), surface=surface, streams=self.streams, quadrature="double-gauss"
        )
        profile = result.profile()
        return np.reshape([profile.flux_up, profile.flux_down], (2, self.wavelengths, -1))

    def nanodisort(self, threads):
        solver, count = require("nanodisort", "peers").BatchSolver(threads), self.wavelengths
        solver.nstr = solver.nmom = self.streams
        solver.nlyr, solver.ntau, solver.umu0 = LAYERS, LAYERS + 1, MU0
        solver.lamber = solver.onlyfl = solver.quiet = True
        solver.usrtau = solver.usrang = solver.intensity_correction = False
        solver.planck, (solver.wvnmlo, solver.wvnmhi), solver.btemp = self.emits, BAND, KELVIN[-1]
        if self.emits:
            solver.set_temper(KELVIN)
        solver.allocate(count)
        solver.set_fbeam(np.full(count, 1 / MU0))
        solver.set_albedo(np.full(count, ALBEDO))

        def run(air):
            solver.set_dtauc(air.tau)
            solver.set_ssalb(air.omega)
            solver.set_pmom(air.moments.T)
            solver.solve()
            return solver.flup, solver.rfldn + solver.rfldir

        return run

    def disortpp(self):
        """Its spectral loop, which runs in C++."""
        peer = require("disortpp", "peers")
        config = peer.DisortFluxConfig(LAYERS, self.streams, self.streams)
        config.index_from_bottom, config.use_thermal_emission = False, self.emits
        config.allocate()
        config.direct_beam_flux, config.direct_beam_mu, config.surface_albedo = 1 / MU0, MU0, ALBEDO
        if self.emits:
            config.temperature, config.temperature_bottom, config.emissivity_top = KELVIN, KELVIN[-1], 0.0

        def run(air):
            results = peer.solve_flux_spectral_bands(config, [BAND] * self.wavelengths, *air.lists)
            up, down, direct = np.array(
                [(r.flux_up, r.flux_down, r.flux_direct_beam) for r in results]
            ).swapaxes(0, 1)
            return up, down + direct

        return run

    def __str__(self):
        columns = f"{self.wavelengths} wavelengths" if self.wavelengths > 1 else "one column"
        return f"{columns}, {self.streams} streams" + ", with emission" * self.emits


@dataclass(frozen=True)
class Radiances:
    """On both faces of one layer, at [face, μ, φ], with all orders summed."""

    streams: int
    turns = 15
    agreement = 1e-5  # nanodisort is off by 2e-7 in one of the views, where certified digits agree with ours

    def draw(self, random):
        return random.uniform(0.5, 2), random.uniform(0.5, 0.999), random.uniform(0.7, 0.8)

    def solvers(self, threads):
        return {"twonstream": self.ours, "nanodisort": self.nanodisort()}

    def ours(self, tau, omega, g):
        cloud, surface = Cloud(tau, omega=omega, phase=Phase.henyey_greenstein(g)), Surface(ALBEDO)
        result = solve(
            cloud, Light.beam(MU0), surface=surface, streams=self.streams, quadrature="double-gauss"
        )
        return result.profile().intensity(VIEWS, AZIMUTHS)

    def nanodisort(self):
        state = require("nanodisort", "peers").DisortState()
        state.nstr = state.nmom = self.streams
        state.nlyr, state.ntau, state.numu, state.nphi = 1, 2, len(VIEWS), len(AZIMUTHS)
        state.lamber = state.usrang = state.quiet = True
        state.usrtau = state.onlyfl = state.intensity_correction = state.planck = False
        state.allocate()
        state.umu, state.phi, state.accur = VIEWS, AZIMUTHS, 0.0
        state.fbeam, state.umu0, state.albedo = 1 / MU0, MU0, ALBEDO

        def run(tau, omega, g):
            state.dtauc, state.ssalb = np.array([tau]), np.array([omega])
            state.pmom = np.append(g ** np.arange(self.streams), 0)[:, None]
            state.solve()
            return state.uu.swapaxes(0, 1)

        return run

    def __str__(self):
        return f"{len(VIEWS)} × {len(AZIMUTHS)} radiances, {self.streams} streams"


WORKS = [
    *(Fluxes(200, streams, emits) for emits in (False, True) for streams in (16, 64)),
    Fluxes(1, 16),
    Radiances(32),
    Radiances(128),
]
PEERS = ("nanodisort", "disortpp flux")


def main(threads=1, works=WORKS):
    warnings.simplefilter("ignore", TruncationWarning)
    rows = []
    for work in works:
        times = race(work, threads)
        ratio = times["twonstream"] / min(times[name] for name in PEERS if name in times)
        cells = (f"{1e3 * times[name]:.3g}" if name in times else "" for name in ("twonstream", *PEERS))
        rows.append([work, *cells, f"{ratio:.2f}"])
    header = ["Work", "twonstream", *PEERS, "Ours over the fastest"]
    show(f"Milliseconds a call, {threads} thread(s)", header, rows)
