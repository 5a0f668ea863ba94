"""Our answers to a case, at its exact binary inputs: certified for the truth, float64 for what-ifs."""

import warnings
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ...errors import PrecisionWarning
from ...problem.cloud import Cloud, Surface
from ...problem.light import Light
from ...problem.phase import Phase
from ...problem.posing import Problem, pose
from ...result import Result
from ...solvers.ball import BallSolution, certified_energies
from ...solvers.protocol import Query
from ...solving import solve
from .case import Column

Values = tuple[float, ...]
Truth = tuple[float | None, ...]  # None is an exact zero, as distinct from an underflow

_DIGITS = 18  # two more than float64 holds


def certified(column: Column, lights: tuple[float | None, ...]) -> Truth:
    """The proved answer, rounded. It is found, and kept, along with those for the other μ₀ in `lights`."""
    return _certified(replace(column, mu0=None), lights)[lights.index(column.mu0)]


@lru_cache(maxsize=8192)
def estimate(column: Column) -> Values:
    """The float64 solver's answer."""
    return tuple(map(float, _answer(column, _solve(column))))


def directions(column: Column) -> tuple[list[float], list[float]]:
    """The positive cosines and penetration lengths of one layer. Certified, so the same on any machine."""
    solution, pairs = BallSolution(_pose(column), _DIGITS, None), column.streams // 2
    cosines, lengths = (
        solution.read(Query(name)).value[pairs:] for name in ("cosines", "penetration_lengths")
    )
    return list(map(float, cosines)), list(map(float, lengths))


@lru_cache(maxsize=4096)
def _certified(medium: Column, lights: tuple[float | None, ...]) -> list[Truth]:
    if medium.planck is None:
        answers = list(certified_energies(_pose(medium), [_light(mu0) for mu0 in lights], _DIGITS))
    else:
        answers = [_answer(medium, _solve(medium, digits=_DIGITS, certify=True))]
    return [tuple(float(value) if value else None for value in answer) for answer in answers]


def _pose(column: Column) -> Problem:
    return pose(_clouds(column), Light.diffuse(), column.streams, column.quadrature, _surface(column))


def _solve(column: Column, **options: Any) -> Result:
    light = _light(column.mu0) if column.planck is None else Light.none()
    with warnings.catch_warnings(action="ignore", category=PrecisionWarning):  # the binary values are meant
        return solve(
            _clouds(column),
            light,
            streams=column.streams,
            quadrature=column.quadrature,
            surface=_surface(column),
            **options,
        )


def _answer(column: Column, result: Result) -> tuple[Any, ...]:
    if column.planck is None:
        return result.reflectance, result.transmittance, result.absorptance
    return result.at(depth=0).flux_up, result.at(height=0).flux_down


def _clouds(column: Column) -> list[Cloud]:
    planck = column.planck or [0.0] * (len(column.layers) + 1)
    return [
        Cloud(layer.tau, omega=layer.omega, phase=_phase(layer.moments), planck=(top, bottom))
        for layer, top, bottom in zip(column.layers, planck, planck[1:], strict=False)
    ]


@lru_cache(maxsize=256)
def _phase(moments: tuple[float, ...]) -> Phase:
    return Phase.from_moments(map(Fraction, moments))


def _light(mu0: float | None) -> Light:
    return Light.diffuse() if mu0 is None else Light.beam(mu0)


def _surface(column: Column) -> Surface:
    return Surface(column.albedo, planck=column.surface_planck)
