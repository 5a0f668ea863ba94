"""One member of a batch, as a problem of its own."""

from dataclasses import replace
from typing import Any

import numpy as np

from .cloud import Cloud, Surface
from .exact import exact
from .light import Light
from .planck import Planck
from .posing import Problem


def member(problem: Problem, index: int) -> Problem:
    """The problem at an index into the flattened batch. Its numbers are the arrays' floats, exactly."""
    if problem.shape is None:
        return problem
    shape, place = problem.shape, np.unravel_index(index, problem.shape)

    def pick(value: Any) -> Any:
        if isinstance(value, Planck):
            return value.member(pick)
        return exact(np.broadcast_to(value, shape)[place], "") if isinstance(value, np.ndarray) else value

    def single(cloud: Cloud) -> Cloud:
        omega, coalbedo = pick(cloud.omega), pick(cloud.coalbedo)
        smaller = {"omega": omega} if omega < coalbedo else {"coalbedo": coalbedo}
        top, bottom = map(pick, cloud.planck)
        return Cloud(
            pick(cloud.tau), phase=cloud.phase.members(shape, place), planck=(top, bottom), **smaller
        )

    sources = (replace(s, strength=pick(s.strength), mu0=pick(s.mu0)) for s in problem.light.sources)
    return replace(
        problem,
        clouds=tuple(map(single, problem.clouds)),
        light=Light(tuple(sources)),
        surface=Surface(pick(problem.surface.albedo), planck=pick(problem.surface.planck)),
        shape=None,
    )
