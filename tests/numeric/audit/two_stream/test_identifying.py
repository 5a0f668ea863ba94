"""The closure and its conventions are found from ordinary layers, and a mistyped one is shown."""

import math
from functools import partial

import numpy as np
import pytest
from layer_codes import changed, diffusivity, pifm, plain
from textbook import gammas

from twonstream.numeric.audit.judging.allowance import Allowance
from twonstream.numeric.audit.running.calling import Outcome
from twonstream.numeric.audit.two_stream.cases.space import Space
from twonstream.numeric.audit.two_stream.cases.suite import ORDINARY, survey
from twonstream.numeric.audit.two_stream.judging.evidence import Attempt
from twonstream.numeric.audit.two_stream.judging.identifying import identify
from twonstream.numeric.problem.closure import as_closure

LAYERS = survey(Space.of(None, True), 0)[:ORDINARY]


def code(closure):
    return plain(lambda *medium: map(float, gammas(closure, *medium)))


def scaled(solver):
    def layer(tau, omega, g, **rest):
        kept = 1 - omega * g**2
        return solver(tau * kept, omega * (1 - g**2) / kept, g / (1 + g), **rest)

    return layer


def identified(solver, names=None, stated=None, real=float):
    answers = [{k: float(real(y)) for k, y in solver(**x).items() if k in (names or k)} for x in LAYERS]
    attempts = [
        Attempt(x, Outcome("answered", tuple(y.values()), names=tuple(y)))
        for x, y in zip(LAYERS, answers, strict=True)
    ]
    return identify(attempts, stated and as_closure(stated), Allowance(None, real is np.float32, True))


@pytest.mark.parametrize(
    ("closure", "delta", "names", "real"),
    [
        ("pifm", False, None, float),
        ("pifm", True, ["t_total"], np.float32),
        ("eddington", True, ["r_direct"], float),
        ("eddington", False, ["r_diffuse"], np.float32),
        ("quadrature", False, ["t_diffuse"], np.float32),
        ("hemispheric", False, ["source_up"], float),
        ("diffusivity:1.66", False, ["source_down"], np.float32),
        ("diffusivity:1.5", True, None, np.float32),
        ("diffusivity:5/3", False, ["r_direct"], float),
        ("diffusivity:1.7321", False, ["source_up"], float),
    ],
)
def test_one_output_tells_the_closure_and_the_scaling(closure, delta, names, real):
    found = identified(scaled(code(closure)) if delta else code(closure), names, real=real)
    assert (str(found.model.closure), found.model.delta, found.fits) == (closure, delta, True)
    assert not found.ordinary.wrong.any()


def test_stray_factors_are_found_beside_a_d_that_must_be_fitted():
    def stray(x, y):
        return {k: v * (math.pi if "source" in k else 1 if "diffuse" in k else x.mu0) for k, v in y.items()}

    found = identified(changed(code("diffusivity:1.9"), stray))
    assert str(found.model.closure) == "diffusivity:1.9"
    assert list(found.model.conventions()) == [
        "a factor of μ₀ in the beam's outputs",
        "a factor of π in the sources",
    ]


@pytest.mark.parametrize("real", [float, np.float32])
@pytest.mark.parametrize(
    ("slip", "shown", "same"),
    [
        (
            lambda w, g, mu0: (w * g / 4, 0, 0),
            "At ω̃ = 0.875, g = 0.5: γ₁ = 0.6875, not 0.5781",
            "γ₂ and γ₃ are as in pifm.",
        ),
        (
            lambda w, g, mu0: (0, 0, g * mu0),
            "At ω̃ = 0.875, g = 0.5, μ₀ = 0.75: γ₃ = 0.59375, not 0.21875.",
            "γ₁ and γ₂ are as in pifm.",
        ),
    ],
)
def test_a_mistyped_coefficient_is_shown_beside_the_nearest_closures(slip, shown, same, real):
    found = identified(plain(lambda *medium: np.add(pifm(*medium), slip(*medium))), real=real)
    *values, last = found.measured.lines()
    assert (found.fits, str(found.model.closure), last) == (False, "pifm", same)
    assert any(shown in line for line in values)


def test_a_stated_closure_that_does_not_fit_is_told_which_does():
    found = identified(plain(partial(diffusivity, 2)), stated="pifm")
    assert (found.fits, str(found.model.closure), str(found.other.closure)) == (False, "pifm", "hemispheric")


def test_a_closure_of_ones_own_fits_once_it_is_stated():
    solver = plain(lambda w, g, mu0: (2 - w * (1 + g), w * (1 - g), (1 - g) / 2))
    assert not identified(solver).fits
    assert not identified(solver, stated="own:2-omega*(1+g):omega*(1-g):(1-g)/2").ordinary.wrong.any()
