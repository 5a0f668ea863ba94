"""The float64 solver's worst relative error, against the precise solvers, on seeded random problems."""

import warnings

import numpy as np
from report import show, verdict

from twonstream.numeric import Cloud, Light, Phase, PrecisionWarning, solve
from twonstream.numeric.solvers.budget import UNDERFLOW, budget
from twonstream.numeric.solvers.protocol import ENERGIES

# (quadrature, streams, layers, problems)
ROWS = [
    *(
        ("gauss", streams, 1, count)
        for streams, count in [(4, 400), (16, 400), (64, 300), (256, 60), (1024, 4)]
    ),
    *(("double-gauss", streams, 1, count) for streams, count in [(4, 400), (16, 400), (64, 100), (256, 8)]),
    ("double-gauss", 16, 5, 200),
]


def random_cloud(random, streams):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    def power(low, high):
        return 10 ** random.uniform(low, high)

    order = pick(streams // 2, int(random.integers(1, streams // 2 + 1)))
    asymmetry = Phase.henyey_greenstein(pick("0.5", "0.75", "0.85", "0.95", "-0.75"))
    phase = pick(Phase.isotropic(), Phase.rayleigh(), asymmetry, asymmetry)
    phase = pick(phase, phase, Phase.max_forward(order), Phase.max_backward(order))
    near_one = {"coalbedo": pick(0, power(-300, -20), power(-20, -2), power(-2, 0))}
    albedo = pick(near_one, near_one, {"omega": pick(power(-30, -2), power(-2, 0))})
    return Cloud(pick(power(-10, 8), power(-2, 3)), phase=phase, **albedo)


def random_light(random, streams, beams):
    stream = random.choice([1, streams // 2, random.integers(1, streams + 1)])
    lights = [Light.diffuse(), Light.stream(stream)]
    lights += [Light.beam(1), Light.beam(10 ** random.uniform(-6, 0))] * beams
    return lights[random.integers(len(lights))]


def errors(random, quadrature, streams, layers):
    """Each of R, T and A's relative error, with the budget's widening for a tiny value taken out."""
    clouds = [random_cloud(random, streams) for _ in range(layers)]
    light = random_light(random, streams, beams=quadrature != "gauss")
    rule = {"streams": streams, "quadrature": quadrature}
    got = solve(clouds, light, **rule)
    if got.solver == "float64":
        truth = solve(clouds, light, digits=18, **rule)
        for name in ENERGIES:
            value, exact = getattr(got, name), getattr(truth, name)
            widening = budget(streams, quadrature, float(exact)) / budget(streams, quadrature)
            error = abs(value - exact) / abs(exact) if abs(exact) > UNDERFLOW else abs(value) > UNDERFLOW
            yield float(error) / widening


def main():
    warnings.simplefilter("ignore", PrecisionWarning)
    rows = []
    for seed, (quadrature, streams, layers, count) in enumerate(ROWS):
        random, allowed = np.random.default_rng(seed), budget(streams, quadrature)
        found = [error for _ in range(count) for error in errors(random, quadrature, streams, layers)]
        worst = np.max(found)
        rows.append(
            [quadrature, streams, layers, len(found) // 3, f"{worst:.0e}", allowed, verdict(worst <= allowed)]
        )
    show("Worst of R, T and A", ["Quadrature", "Streams", "Layers", "Problems", "Error", "Budget", ""], rows)
