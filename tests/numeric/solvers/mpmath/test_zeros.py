"""What vanishes by symmetry is an exact zero, and what is merely tiny is not."""

from fractions import Fraction

import mpmath
import pytest

from twonstream.numeric import Cloud, Light, Phase, solve

HAZE = Phase.henyey_greenstein("0.6")
TOP, BOTTOM = Light.diffuse(), Light.diffuse(side="bottom")
MIRRORED = Light.stream(2) + Light.stream(5)


def level(tau, omega, light, depth, streams=6, phase=HAZE):
    return solve(Cloud(tau, omega=omega, phase=phase), light, streams=streams, digits=20).at(depth=depth)


@pytest.mark.parametrize(
    ("tau", "omega", "light", "depth", "zeros"),
    [
        (2, "0.5", MIRRORED + TOP + BOTTOM, 1, [1, 3, 5]),
        (2, 0, MIRRORED, 1, [1, 3, 5]),
        (2, 1, MIRRORED, "0.3", [1]),
        (2, 1, TOP + BOTTOM, "0.3", [1, 2, 3, 4, 5]),
        (2, 1, TOP, 1, [2, 4]),
        (2, 1, TOP + BOTTOM + BOTTOM, 1, [2, 4]),
        (2, 0, TOP, 0, [2, 4]),
        (0, "0.5", TOP + BOTTOM, 0, [1, 2, 3, 4, 5]),
        (0, "0.5", TOP + Light.stream(6), 0, [1]),
        # Each of these misses a symmetry by a hair.
        (2, "0.5", MIRRORED, 1 + Fraction(1, 10**300), []),
        (2, 1 - Fraction(1, 10**300), TOP + BOTTOM, "0.3", []),
        (2, 1, TOP + BOTTOM + Light.stream(1, flux="1e-200"), 1, []),
        (2, 0, TOP + BOTTOM, 0, []),
        ("1e6", 0, TOP + BOTTOM + Light.stream(3), "5e5", []),
        ("1e12", 1, TOP, "3e11", []),
    ],
)
def test_the_moments_that_vanish_are_those_that_symmetry_cancels(tau, omega, light, depth, zeros):
    field = level(tau, omega, light, depth)
    assert [l for l, moment in enumerate(field.moments) if not moment] == zeros
    assert (field.flux_net == 0) == (1 in zeros)


def test_in_two_streams_a_stream_balances_diffuse_light():
    field = level(2, 1, TOP + Light.stream(2), "0.3", streams=2)
    assert field.flux_net == 0
    assert field.intensity("0.5") < field.intensity("-0.5")  # a stream is not seen between the streams


def test_a_directional_basis_keeps_its_digits_deep_in_a_conservative_cloud():
    """In four streams I_2 is one basis, which fades at the rate √(35η₂η₃)/3 of (94)."""
    upper, lower = (
        level("1e12", 1, TOP, depth, 4, Phase.isotropic()).moments[2] for depth in ("1e9", "3e11")
    )
    with mpmath.workdps(50):
        assert abs(lower / upper / mpmath.exp(-299 * 10**9 * mpmath.sqrt(35) / 3) - 1) < 1e-20


def test_light_that_only_dims_keeps_its_digits_at_any_slant():
    field = level(1, 0, TOP, 1)
    with mpmath.workdps(450):
        assert abs(field.intensity("-1e-400") / field.intensity(-1) / mpmath.exp(1 - 10**400) - 1) < 1e-20
    assert field.intensity("0.5") == field.flux_up == 0


def test_the_faces_receive_exactly_the_light_that_was_given():
    intensities = level(3, "0.9", Light.stream(2), 0).intensities
    assert [bool(intensity) for intensity in intensities] == [False, True, False, True, True, True]
    assert level(3, "0.9", Light.stream(2), 3).flux_up == 0
