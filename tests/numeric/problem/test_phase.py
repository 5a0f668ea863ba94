"""The moments of the phase functions, against their defining integrals."""

from fractions import Fraction

import pytest
import sympy

from twonstream.numeric import Phase

MU = sympy.Symbol("mu")


def moments_of(function, count):
    integrals = (sympy.Poly(function * sympy.legendre(l, MU), MU).integrate() for l in range(count))
    return tuple(Fraction(str((integral(1) - integral(-1)) / 2)) for integral in integrals)


@pytest.mark.parametrize("p", [1, 2, 5, 8])
def test_the_extreme_phase_functions_have_the_moments_of_equation_32(p):
    forward = 2 * (1 + MU) * sympy.legendre(p, MU).diff(MU) ** 2 / (p * (p + 1))
    assert Phase.max_forward(p).moments(2 * p + 2) == moments_of(forward, 2 * p + 2)
    assert Phase.max_backward(p).moments(2 * p + 2) == moments_of(forward.subs(MU, -MU), 2 * p + 2)


def test_a_high_order_has_the_forward_peak_of_the_paper():
    assert sum((2 * l + 1) * p for l, p in enumerate(Phase.max_forward(200).moments(400))) == 200 * 201


def test_rayleigh_has_the_moments_of_equation_29():
    assert Phase.rayleigh().moments(5) == moments_of(3 * (1 + MU**2) / 4, 5)


def test_given_moments_are_cut_or_padded_but_never_scaled():
    phase = Phase.from_moments([1, "0.5", "0.25"])
    assert phase.moments(2) == (1, Fraction(1, 2))
    assert phase.moments(4) == (*Phase.henyey_greenstein("0.5").moments(3), 0)
