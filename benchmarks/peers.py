"""Each peer's fastest route to R and T: diffuse light, Henyey–Greenstein layers, double-Gauss streams.

A factory takes (streams, count, threads), does all the setting up that the peer's API lets it keep, and
returns `run(tau, omega) -> (R, T)`, or None if the peer has no such solver for those streams.

| Table    | `tau` and `omega`                   | R and T                  |
|----------|-------------------------------------|--------------------------|
| `SINGLE` | floats; `count` is 1                | floats                   |
| `STACK`  | arrays of `count` layers, top first | floats                   |
| `BATCH`  | arrays of `count` separate layers   | arrays of `count` values |

No peer can keep a decomposition between calls, so many τ for one medium are a `BATCH` too. Only the batch
solvers take `threads`: the caller limits BLAS.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from twonstream.numeric.audit.adapters import disort, disortpp, nanodisort
from twonstream.numeric.audit.cases.case import Column, Layer
from twonstream.numeric.extras import require

G = 0.75
FLUX_SOLVER_STREAMS = (4, 6, 8, 10, 12, 14, 16, 32, 64)  # those for which disortpp compiles one

Run = Callable[[Any, Any], tuple[Any, Any]]
Factory = Callable[[int, int, int], Run | None]


def _column(streams: int, layers: int) -> Column:
    return Column([Layer(1.0, 0.5, [G**l for l in range(streams)])] * layers, streams)


def _pythonic(streams: int, count: int, threads: int) -> Run:
    """It caches its table of Legendre functions."""
    pydisort = require("PythonicDISORT", "peers").pydisort
    moments = np.array([layer.moments for layer in _column(streams, count).layers])
    options = {"b_neg": 1 / math.pi, "only_flux": True, "cache_asso_leg": "no_mu0"}

    def run(tau: Any, omega: Any) -> tuple[float, float]:
        depths = np.array([tau]) if isinstance(tau, float) else tau.cumsum()
        _, up, down, _ = pydisort(depths, omega, streams, moments, 1.0, 0.0, 0.0, **options)
        return up(0.0), down(depths[-1])[0]

    return run


def _nanodisort(streams: int, count: int, threads: int) -> Run:
    """One allocated state serves every call."""
    state = nanodisort.configure(_column(streams, count))
    state.quiet = True
    taus, omegas = np.empty(count), np.empty(count)

    def run(tau: Any, omega: Any) -> tuple[float, float]:
        taus[:], omegas[:] = tau, omega
        state.dtauc, state.ssalb = taus, omegas
        state.solve()
        return state.flup[0], state.rfldn[-1]

    return run


def _nanodisort_batch(streams: int, count: int, threads: int) -> Run:
    """Its `BatchSolver`, with the moments set once."""
    solver = require("nanodisort", "peers").BatchSolver(threads)
    solver.nstr = solver.nmom = streams
    solver.nlyr, solver.ntau = 1, 2
    solver.lamber = solver.onlyfl = solver.quiet = True
    solver.usrtau = solver.usrang = solver.intensity_correction = False
    solver.umu0, solver.fisot = 1.0, 1 / math.pi
    solver.allocate(count)
    moments = np.array(disort.unscaled(_column(streams, 1).layers[0].moments))
    solver.set_pmom(np.asfortranarray(np.tile(moments[:, None, None], (1, 1, count))))
    solver.set_fbeam(np.zeros(count))
    solver.set_albedo(np.zeros(count))

    def run(tau: Any, omega: Any) -> tuple[Any, Any]:
        solver.set_dtauc(np.array(tau)[:, None])
        solver.set_ssalb(np.array(omega)[:, None])
        solver.solve()
        return solver.flup[:, 0], solver.rfldn[:, 1]

    return run


def _disortpp_config(streams: int, layers: int, flux_only: bool) -> Any:
    if not flux_only:
        return disortpp.configure(_column(streams, layers))
    config = require("disortpp", "peers").DisortFluxConfig(layers, streams, streams)
    config.index_from_bottom = False
    config.allocate()
    disortpp.fill(config, config, _column(streams, layers))
    return config


def _disortpp(streams: int, count: int, threads: int, *, flux_only: bool) -> Run | None:
    """One solver and one configuration serve every call."""
    if flux_only and streams not in FLUX_SOLVER_STREAMS:
        return None
    peer = require("disortpp", "peers")
    solver = peer.create_flux_solver(streams) if flux_only else peer.DisortSolver()
    config = _disortpp_config(streams, count, flux_only)

    def run(tau: Any, omega: Any) -> tuple[float, float]:
        single = isinstance(tau, float)
        config.delta_tau = [tau] if single else tau.tolist()
        config.single_scat_albedo = [omega] if single else omega.tolist()
        result = solver.solve(config)
        return result.flux_up[0], result.flux_down[-1]

    return run


def _disortpp_batch(streams: int, count: int, threads: int, *, flux_only: bool) -> Run | None:
    """Its spectral loop, which runs in C++ under OpenMP. Without emission the wavenumbers play no part."""
    if flux_only and streams not in FLUX_SOLVER_STREAMS:
        return None
    peer = require("disortpp", "peers")
    loop = peer.solve_flux_spectral if flux_only else peer.solve_spectral
    config, wavenumbers = _disortpp_config(streams, 1, flux_only), [1.0] * count
    pools = ThreadpoolController()

    def run(tau: Any, omega: Any) -> tuple[Any, Any]:
        with pools.limit(limits=threads, user_api="openmp"):
            results = loop(config, wavenumbers, tau[:, None].tolist(), omega[:, None].tolist())
        return np.array([r.flux_up[0] for r in results]), np.array([r.flux_down[1] for r in results])

    return run


def _pythonic_batch(streams: int, count: int, threads: int) -> Run:
    """It has no batch solver: a loop."""
    single = _pythonic(streams, 1, threads)

    def run(tau: Any, omega: Any) -> tuple[Any, Any]:
        reflectance, transmittance = np.array(list(map(single, tau.tolist(), omega.tolist()))).T
        return reflectance, transmittance

    return run


SINGLE: dict[str, Factory] = {
    "PythonicDISORT": _pythonic,
    "nanodisort": _nanodisort,
    "disortpp": partial(_disortpp, flux_only=False),
    "disortpp flux": partial(_disortpp, flux_only=True),
}
STACK = SINGLE
BATCH: dict[str, Factory] = {
    "PythonicDISORT": _pythonic_batch,
    "nanodisort": _nanodisort_batch,
    "disortpp": partial(_disortpp_batch, flux_only=False),
    "disortpp flux": partial(_disortpp_batch, flux_only=True),
}
