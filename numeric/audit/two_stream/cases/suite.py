"""The layers that every two-stream audit tries: ordinary ones, corners, scans, samples and resonances."""

import math
from collections.abc import Iterable, Iterator
from itertools import cycle, product
from random import Random
from typing import TypeVar

from ...searching import Point
from .model import Model
from .response import Layers
from .space import Space

T = TypeVar("T")

_SEED = 2
# ω̃, g and μ₀, exact in float32 and far from resonance in every closure.
_MEDIA = (
    (0.5, 0.375, 0.25),
    (0.5, 0.0, 0.375),
    (0.75, 0.25, 0.5),
    (0.875, 0.5, 0.75),
    (0.625, 0.625, 0.375),
    (0.9375, 0.125, 0.875),
)
_THICKNESSES = (1.0, 0.25, 0.5, 2.0)
ORDINARY = len(_MEDIA) * len(_THICKNESSES)
_PLANCK = ((1.0, 2.0), (1.0, 1.0), (2.0, 0.5), (0.0, 1.0), (1.0, 0.0))
_SCAN = 80  # values of τ, for each of three albedos
_RESONANT = ((0.5, 0.0), (0.25, 0.375), (0.0, 0.0), (0.625, 0.25), (0.125, 0.75))  # ω̃ and g


def survey(space: Space, samples: int) -> list[Point]:
    """The layers that need no knowledge of the closure, the ordinary ones first."""
    random = Random(_SEED)
    drawn = (_sample(space, random) for _ in range(samples))
    return distinct([*_ordinary(space), *_corners(space), *_scans(space), *drawn])


def resonances(space: Space, model: Model, samples: int) -> list[Point]:
    """Beams with kμ₀ = 1 to the last bit, a few steps from it, and at every distance up to a tenth."""
    random, axis, omega = Random(_SEED), space.axes["mu0"], space.axes["omega"]
    media = [space.point(1.0, *medium, 1.0, _PLANCK[0]) for medium in _RESONANT]
    for _ in range(samples):
        tau = space.axes["tau"].tidy(10 ** random.uniform(-1.5, 1.5))
        drawn = omega.tidy(0.75 * random.random()), _asymmetry(space, random)
        media.append(space.point(tau, *drawn, 1.0, _PLANCK[0]))
    decades, step = -math.log10(axis.roundoff), 2 * axis.roundoff
    fixed = [0, step, -step, *((-0.1) ** n for n in range(1, int(decades)))]
    points: list[Point] = []
    for index, (medium, k) in enumerate(zip(media, model.media(Layers.of(media)).k.tolist(), strict=True)):
        detuning = _one_of(random, (-1, 0, 1, 1, -1)) * float(f"{0.1 ** random.uniform(1, decades):.1g}")
        shifts = fixed if index < 2 else fixed[:3] if index < len(_RESONANT) else [detuning]
        cosines = [(1 + shift) / k for shift in shifts if k]
        points += [{**medium, "mu0": axis.inside(mu0)} for mu0 in cosines if axis.low <= mu0 <= axis.high]
    return distinct(points)


def distinct(points: Iterable[Point]) -> list[Point]:
    """Each once, in their order."""
    return list({tuple(point.values()): point for point in points}.values())


def _ordinary(space: Space) -> Iterator[Point]:
    """Several thicknesses of each medium, from which its γ's can be measured."""
    axis = space.axes["tau"]
    scale = min(max(1.0, axis.low / min(_THICKNESSES)), axis.high / max(_THICKNESSES))
    for medium, (tau, planck) in product(_MEDIA, zip(_THICKNESSES, cycle(_PLANCK[:3]), strict=False)):
        yield space.point(scale * tau, *medium, planck)


def _corners(space: Space) -> Iterator[Point]:
    step = space.axes["omega"].roundoff
    coalbedos = [0, step, 4 * step, 16 * step, *(10.0**-n for n in (12, 9, 6, 4, 2)), 0.5, 0.9]
    omegas = [*(1 - x for x in coalbedos), 1e-4, 1e-9, 0.0]
    taus = [0.0, *(10.0**n for n in (-8, -6, -4, -2, 0, 1, 2, 3, 4, 6, 8))]
    for omega, tau in product(omegas, taus):
        yield space.point(tau, omega, 0.375, 0.5 if omega else 0.25, _PLANCK[0])
    for tau, omega, g, mu0 in product((1e-6, 1.0, 100.0), (0.0, 0.5, 1.0), (-1, 0, 0.85, 1), (0, 0.01, 1)):
        yield space.point(tau, omega, g, mu0, _PLANCK[1])


def _scans(space: Space) -> Iterator[Point]:
    """Along τ, where branches switch. The three scans interleave."""
    for index, omega, planck in zip(
        range(3 * _SCAN), cycle((0.0, 0.5, 1.0)), cycle(_PLANCK[:2]), strict=False
    ):
        yield space.point(space.axes["tau"].between((index + 0.5) / (3 * _SCAN)), omega, 0.25, 0.375, planck)


def _sample(space: Space, random: Random) -> Point:
    """Half of each input's values are everyday ones, so that an extreme one is met in mild company."""
    tau, omega, _, mu0 = space.axes.values()
    thickness = _one_of(random, (tau.draw(random), 10 ** random.uniform(-3, 2.5)))
    albedo = _one_of(random, (0.0, 1.0, *[random.random()] * 4, *[omega.draw(random)] * 4))
    cosine = _one_of(random, (mu0.draw(random), *[random.uniform(0.02, 1)] * 2))
    planck = _one_of(random, (*_PLANCK, (2.0**-10, 2.0**-11), (96.0, 100.0)))
    return space.point(
        tau.tidy(thickness), omega.tidy(albedo), _asymmetry(space, random), mu0.tidy(cosine), planck
    )


def _asymmetry(space: Space, random: Random) -> float:
    return _one_of(random, (0.0, *[space.axes["g"].draw(random)] * 7))


def _one_of(random: Random, choices: tuple[T, ...]) -> T:
    """Only `random()` gives the same numbers in every version of Python."""
    return choices[int(len(choices) * random.random())]
