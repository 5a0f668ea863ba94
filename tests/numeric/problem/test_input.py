"""Input is kept exactly, or refused with its cause."""

import math
import pickle
import warnings
from dataclasses import FrozenInstanceError
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from twonstream.numeric import Cloud, InputError, Light, Phase, PrecisionWarning, Surface, solve
from twonstream.numeric.problem.exact import as_text, exact

CLOUD, DIFFUSE = Cloud(1, omega="0.5"), Light.diffuse()


def solved(clouds=CLOUD, light=DIFFUSE, streams=4, **options):
    return solve(clouds, light, streams=streams, **options)


BAD = [
    ("even number", lambda: solved(streams=7)),
    ("even number", lambda: solved(streams=0)),
    ("to 2048", lambda: solved(streams=2050)),
    ("whole number", lambda: solved(streams=4.5)),
    ("whole number", lambda: solved(streams=True)),
    ("quadrature", lambda: solved(quadrature="lobatto")),
    ("digits", lambda: solved(digits=0)),
    ("to 1000", lambda: solved(digits=1001)),
    ("512 streams", lambda: solved(streams=514, certify=True)),
    ("cannot be proved to 60 digits", lambda: solved(streams="inf", certify=True, digits=60)),
    ("finite number of streams", lambda: solved(streams=math.inf, delta_m=True)),
    ("use a beam", lambda: solved(light=Light.stream(1), streams="inf")),
    ("float64 only", lambda: solved(Cloud([1, 2], omega=1), digits=20)),
    ("at least one Cloud", lambda: solved([])),
    ("limit of 100000", lambda: solved([CLOUD] * 100_001)),
    ("must be a Light", lambda: solved(light="diffuse")),
    ("must be a Surface", lambda: solved(surface=0.3)),
    ("nothing to solve", lambda: solved(light=Light.none())),
    ("stream 5 does not exist", lambda: solved(light=Light.stream(5))),
    ("stream 0 does not exist", lambda: Light.stream(0)),
    ("reflecting surface", lambda: solved(light=Light.stream(4), surface=Surface("0.5"))),
    ("at least 6 streams", lambda: solved(Cloud(1, omega=1, phase=Phase.max_forward(3)))),
    ("do not broadcast", lambda: solved(Cloud([1, 2], omega=[1, 1, 1]))),
    ("exactly one of omega", lambda: Cloud(1)),
    ("exactly one of omega", lambda: Cloud(1, omega=1, coalbedo=0)),
    ("omega must lie", lambda: Cloud(1, omega="1.0000000000000000000000001")),
    ("coalbedo must lie", lambda: Cloud(1, coalbedo=-1e-300)),
    ("tau must lie", lambda: Cloud(-1, omega=1)),
    ("tau must lie", lambda: Cloud("1.1e12", omega=1)),
    ("tau must be a finite", lambda: Cloud(math.nan, omega=1)),
    ("tau must be a finite", lambda: Cloud("inf", omega=1)),
    ("tau must be a finite", lambda: Cloud(mpmath.nan, omega=1)),
    ("tau must be a finite", lambda: Cloud("2**3", omega=1)),
    ("tau must be a finite", lambda: Cloud("1/0", omega=1)),
    ("tau must be a number", lambda: Cloud(None, omega=1)),
    ("tau must be a number", lambda: Cloud([1j], omega=1)),
    (r"nan at index \[1\]", lambda: Cloud([1, math.nan], omega=1)),
    ("rectangular", lambda: Cloud([[1], [1, 2]], omega=1)),
    ("masked", lambda: Cloud(np.ma.array([1, 2], mask=[0, 1]), omega=1)),
    ("past the limit", lambda: Cloud(1, coalbedo="1e-999999999")),
    ("past the limit", lambda: Cloud(1, coalbedo=Decimal("1e-999999999"))),
    ("past the limit", lambda: Cloud(1, coalbedo=mpmath.mpf("1e-999999999"))),
    ("past the limit", lambda: Cloud(1, coalbedo="9e-2001")),
    ("4000 characters", lambda: Cloud("0." + "1" * 5000, omega=1)),
    ("must be a Phase", lambda: Cloud(1, omega=1, phase="rayleigh")),
    ("planck must lie", lambda: Cloud(1, omega=1, planck=(1, -1))),
    ("pair", lambda: Cloud(1, omega=1, planck=(1, 2, 3))),
    (r"\|g\| < 1", lambda: Phase.henyey_greenstein(-1)),
    ("from 1 to 1024", lambda: Phase.max_backward(0)),
    ("p_0 = 1", lambda: Phase.from_moments([2, 1])),
    ("p_0 = 1", lambda: Phase.from_moments([])),
    (r"factor 2l\+1", lambda: Phase.from_moments([1, "2.4"])),
    ("mu0", lambda: Light.beam(0)),
    ("side", lambda: Light.diffuse(side="left")),
    ("flux", lambda: Light.diffuse(flux=0)),
    ("albedo", lambda: Surface(2)),
    ("exactly one of height", lambda: solved().at()),
    ("depth must lie", lambda: solved().at(depth="1.0000000000000000000001")),
    ("mu must lie", lambda: solved().at(depth=0).intensity(2)),
    ("one layer", lambda: solved([CLOUD, CLOUD]).penetration_lengths),
    ("not a quantity", lambda: solved().text("colour")),
]


@pytest.mark.parametrize(("cause", "call"), BAD)
def test_bad_input_is_refused_in_one_line_that_names_the_cause(cause, call):
    with pytest.raises(InputError, match=cause) as caught:
        call()
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("tenth", ["0.1", " 1E-1 ", "1/10", Fraction(1, 10), Decimal("0.10")])
def test_text_fractions_and_decimals_are_exact(tenth):
    assert Cloud(1, coalbedo=tenth).omega == Fraction(9, 10)


@pytest.mark.parametrize("make", [float, np.float64, np.array, mpmath.mpf])
def test_a_float_means_its_binary_value(make):
    assert Cloud(make(0.1), omega=1).tau == Fraction(3602879701896397, 2**55)


@given(st.one_of(st.fractions(), st.floats(allow_nan=False, allow_infinity=False).map(Fraction)))
def test_a_number_reads_back_from_its_text(number):
    assert exact(as_text(number), "x") == number


def test_a_float_sum_of_thicknesses_reaches_the_bottom():
    result = solved([Cloud(0.1, omega=1), Cloud(0.2, omega=1)])
    assert result.at(depth=0.1 + 0.2).flux_up == 0


@pytest.mark.parametrize(
    ("cloud", "digits", "text"),
    [
        (Cloud(1, omega=0.99), 50, '"0.99"'),
        (Cloud(1, omega=0.9999999999), 10, '"0.9999999999"'),  # its 1−ω̃ has only seven right digits
        (Cloud(1, omega=1, phase=Phase.henyey_greenstein(0.85)), 20, '"0.85"'),
    ],
)
def test_a_float_that_spoils_the_digits_gets_a_warning_with_the_string(cloud, digits, text):
    with pytest.warns(PrecisionWarning, match=text):
        solved(cloud, digits=digits)


@pytest.mark.parametrize(("omega", "digits"), [(0.5, 50), ("0.99", 50), (0.99, 8)])
def test_a_harmless_number_gets_no_warning(omega, digits):
    with warnings.catch_warnings(record=True, action="always") as caught:
        solved(Cloud(2.0, omega=omega), digits=digits)
    assert not caught


def test_problems_and_results_are_frozen():
    result = solved()
    for thing, name in (CLOUD, "tau"), (DIFFUSE, "sources"), (result, "reflectance"), (result, "digits"):
        with pytest.raises(FrozenInstanceError):
            setattr(thing, name, 0)
    with pytest.raises(ValueError, match="read-only"):
        result.albedo_matrix[0, 0] = 0


@pytest.mark.parametrize("options", [{}, {"digits": 20}, {"digits": 20, "certify": True}])
def test_a_result_can_be_sent_to_another_process(options):
    result = solved(**options)
    flux = result.at(depth="0.5").flux_up
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.reflectance, copy.at(depth="0.5").flux_up) == (result.reflectance, flux)


def test_a_result_shows_its_digits_in_a_notebook():
    """R = 2√3 − 3 for two conservative streams and τ = 1."""
    result = solved(Cloud(1, omega=1), streams=2, digits=25)
    with mpmath.workdps(40):
        expected = mpmath.nstr(2 * mpmath.sqrt(3) - 3, 25)
    assert expected in result._repr_html_()
    assert expected in repr(result)
