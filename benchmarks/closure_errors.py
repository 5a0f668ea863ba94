"""Each two-stream closure against the limit of infinitely many streams: tables/closure-errors.csv."""

import csv
from itertools import product
from pathlib import Path

import numpy as np
from report import show

from twonstream.numeric import Cloud, Light, Phase, solve

TABLE = Path(__file__).parents[1] / "tables" / "closure-errors.csv"
CLOSURES = "eddington", "pifm", "quadrature", "hemispheric", "diffusivity:1.66"
GRID = {
    "g": ("0", "0.75"),
    "omega": ("0.5", "0.9", "1"),
    "tau": ("0.1", "1", "10"),
    "mu0": ("0.2", "0.5", "1", ""),
}
PLACES = 5
HEADING = f"""\
# The error of each two-stream closure, against the limit of infinitely many streams.
# One layer with the Henyey-Greenstein phase function of asymmetry g, over a black surface.
# mu0 is the cosine of a beam, and is empty for diffuse light. Each closure is delta scaled, with f = g^2.
# The limit is a fraction of the incident flux. Under each closure is its value less the limit.
# All is rounded to {PLACES} decimals. The limit's estimated error is below 1e-7.
# Made by: python benchmarks/closure_errors.py
"""
QUANTITIES = "reflectance", "transmittance", "absorptance"


def rows(g, omega, tau, mu0):
    cloud = Cloud(tau, omega=omega, phase=Phase.henyey_greenstein(g))
    light = Light.beam(mu0) if mu0 else Light.diffuse()
    limit = solve(cloud, light, streams="inf", digits=7)
    closed = [solve(cloud, light, streams=2, closure=name, delta_m=True, digits=10) for name in CLOSURES]
    for name in QUANTITIES:
        assert limit.error(name) < 1e-7
        true = float(getattr(limit, name))
        errors = (f"{float(getattr(result, name)) - true:+z.{PLACES}f}" for result in closed)
        yield [g, omega, tau, mu0, name, f"{true:.{PLACES}f}", *errors]


def main():
    table = [row for point in product(*GRID.values()) for row in rows(*point)]
    with TABLE.open("w", newline="") as file:
        file.write(HEADING)
        csv.writer(file, lineterminator="\n").writerows([[*GRID, "quantity", "limit", *CLOSURES], *table])
    summary = []
    for mu0 in GRID["mu0"]:
        errors = abs(np.array([row[6:] for row in table if row[3] == mu0], float))
        cells = (f"{np.sqrt(np.mean(x**2)):.3f} / {x.max():.3f}" for x in errors.T)
        summary.append([f"μ₀ = {mu0}" if mu0 else "diffuse", *cells])
    show("Error in R, T and A: rms / worst", ["Light", *CLOSURES], summary)


if __name__ == "__main__":
    main()
