"""Every digit that the mpmath solver returns is right, by routes that share nothing with it."""

import pickle
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy as np
import pytest

from support import CHECKS, check_id, energies, solve_check
from twonstream.numeric import Cloud, Light, Phase, PrecisionError, solve
from twonstream.numeric.solvers.mpmath import model, solution
from twonstream.numeric.solvers.protocol import ENERGIES

HAZE = Phase.henyey_greenstein("0.85")
MATRICES = "scattering_matrix", "albedo_matrix", "emissivity_matrix"
OF_RESULT = (*ENERGIES, *MATRICES, "penetration_lengths", "cosines", "weights")
FLUXES = "flux_up", "flux_down", "flux_direct", "flux_down_diffuse", "flux_net"
OF_FIELD = (*FLUXES, "moments", "k_integral", "intensities", "heating_rate")


def assert_digits(got, true, digits):
    assert np.shape(got) == np.shape(true)
    for x, y in zip(np.ravel(got), np.ravel(true), strict=True):
        assert type(x) is mpmath.mpf
        assert x == y or abs(x - y) * mpmath.mpf(10) ** digits <= abs(y), (x, y)


def both(cloud, light, streams, digits):
    """The mpmath solver's result, and the ball solver's to two digits more."""
    result = solve(cloud, light, streams=streams, digits=digits)
    assert result.solver == "mpmath"
    return result, solve(cloud, light, streams=streams, digits=min(digits + 2, 1000), certify=True)


@pytest.mark.parametrize("row", [row for row in CHECKS if row["quadrature"] == "gauss"], ids=check_id)
def test_certified_values_come_out_to_all_30_digits(row):
    result = solve_check(row, digits=30)
    assert result.solver == "mpmath"
    assert [result.text(name) for name in ENERGIES] == [row[key] for key in "RTA"]


@pytest.mark.parametrize("digits", [1, 5, 17, 50, 200, 1000])
def test_two_streams_match_their_closed_form_up_a_ladder_of_precisions(digits):
    result = solve(Cloud(3, omega="0.9", phase=HAZE), Light.diffuse(), streams=2, digits=digits)
    with mpmath.workdps(digits + 20):
        even, odd = mpmath.mpf("0.1"), 1 - mpmath.mpf("0.9") * mpmath.mpf("0.85")
        path, ratio = 3 * mpmath.sqrt(3 * even * odd), mpmath.sqrt(odd / even)
        t = 1 / (mpmath.cosh(path) + (ratio + 1 / ratio) / 2 * mpmath.sinh(path))
        r = t * (ratio - 1 / ratio) / 2 * mpmath.sinh(path)
        assert_digits(energies(result), (r, t, 1 - r - t), digits)


@pytest.mark.parametrize("digits", [3, 40, 300])
@pytest.mark.parametrize("coalbedo", [0, "1e-30", "0.3"])
def test_sixteen_streams_match_the_ball_solver_up_a_ladder_of_precisions(coalbedo, digits):
    result, true = both(Cloud(7, coalbedo=coalbedo, phase=HAZE), Light.stream(9), 16, digits)
    assert_digits(energies(result), energies(true), digits)


@pytest.mark.parametrize("streams", [2, 6])
@pytest.mark.parametrize("omega", [0, "1e-40", "0.6", 1 - Fraction(1, 10**40), 1])
@pytest.mark.parametrize("tau", [0, "1e-40", 3, 200])
def test_every_quantity_matches_the_ball_solver(streams, omega, tau):
    light = (
        Light.stream(1, flux=3) + Light.diffuse(side="bottom") + Light.stream(streams // 2 + 1, flux="0.1")
    )
    result, true = both(Cloud(tau, omega=omega, phase=HAZE), light, streams, 25)
    for name in OF_RESULT:
        assert_digits(getattr(result, name), getattr(true, name), 25)
    for depth in Fraction(0), Fraction(tau) / 3, Fraction(tau):
        field, true_field = result.at(depth=depth), true.at(depth=depth)
        for name in OF_FIELD:
            assert_digits(getattr(field, name), getattr(true_field, name), 25)
        for mu in -1, "-1e-30", 0, "0.3":
            assert_digits(field.intensity(mu), true_field.intensity(mu), 25)


def nearly_one(places):
    return 1 - Fraction(1, 10**places)


# b_3² + b_4² and b_6² + b_7² agree to 60 digits, so two penetration lengths do.
_TWIN = Fraction(1, 10**60) * (Fraction(36, 143) + Fraction(49, 195)) / (Fraction(9, 35) + Fraction(16, 63))
EXTREMES = {
    "coalbedo 1e-1000": (Cloud(20, coalbedo="1e-1000", phase=HAZE), Light.diffuse()),
    "coalbedo 1e-1000, thick": (Cloud("1e12", coalbedo="1e-1000"), Light.stream(8)),
    "omega 1e-1000": (Cloud(1, omega="1e-1000", phase=HAZE), Light.diffuse()),
    "tau 1e-1000": (Cloud("1e-1000", omega="0.5", phase=HAZE), Light.stream(4)),
    "tau 1e-1000, conservative": (Cloud("1e-1000", omega=1, phase=Phase.rayleigh()), Light.diffuse()),
    "T = exp(-1e8)": (Cloud("1e8", omega="0.5", phase=HAZE), Light.diffuse()),
    "T = exp(-1e12)": (Cloud("1e12", omega="1e-9"), Light.stream(5)),
    "a mode on a grazing stream": (Cloud(1000, omega="1e-200", phase=HAZE), Light.stream(4)),
    "g near 1": (Cloud(5, omega=1, phase=Phase.henyey_greenstein(nearly_one(250))), Light.diffuse()),
    "g near -1": (Cloud(5, omega=1, phase=Phase.henyey_greenstein(-nearly_one(50))), Light.stream(1)),
    "two lengths nearly equal": (
        Cloud(2, omega=1, phase=Phase.from_moments([1, 0, 0, nearly_one(60), 0, 0, 1 - _TWIN])),
        Light.stream(2),
    ),
}


@pytest.mark.parametrize(("cloud", "light"), EXTREMES.values(), ids=EXTREMES)
def test_extremes_match_the_ball_solver(cloud, light):
    result, true = both(cloud, light, 8, 20)
    for name in (*ENERGIES, "scattering_matrix", "penetration_lengths"):
        assert_digits(getattr(result, name), getattr(true, name), 20)


def test_a_thousand_digits_at_the_least_coalbedo():
    result, true = both(Cloud(20, coalbedo="1e-1000", phase=Phase.rayleigh()), Light.stream(4), 4, 1000)
    assert_digits(energies(result), energies(true), 1000)


def test_a_ray_along_a_penetration_length_is_an_ordinary_ray():
    cloud = Cloud(2, omega="0.9", phase=HAZE)
    length = solve(cloud, Light.diffuse(), streams=8, digits=200).penetration_lengths[4]
    result, true = both(cloud, Light.diffuse(), 8, 30)
    assert_digits(result.at(depth=1).intensity(-length), true.at(depth=1).intensity(-length), 30)


def test_too_low_a_working_precision_is_caught_by_the_finer_model(monkeypatch):
    monkeypatch.setattr(model, "working_bits", lambda problem, accuracy: accuracy)
    result, true = both(Cloud(20, coalbedo="1e-50", phase=HAZE), Light.diffuse(), 8, 30)
    assert_digits(energies(result), energies(true), 30)


def test_a_term_below_both_precisions_is_not_lost(monkeypatch):
    """Unforeseen, ω̃ = 1e-300 rounds away in both models, which then agree on the unscattered light."""
    monkeypatch.setattr(solution, "foreseen_loss", lambda problem: 0)
    result, true = both(Cloud(1000, omega="1e-300"), Light.stream(2), 4, 10)
    assert_digits(energies(result), energies(true), 10)


def test_digits_that_cannot_be_earned_are_refused(monkeypatch):
    monkeypatch.setattr(solution, "greatest_loss", lambda problem, query: 100)
    field = solve(Cloud(1, omega="0.5"), Light.stream(1), streams=4, digits=10).at(depth="1e-200")
    with pytest.raises(PrecisionError, match="10 digits of intensities could not be confirmed"):
        field.text("intensities")
    assert field.flux_down > 0


def test_the_callers_precision_is_neither_read_nor_changed():
    def everything():
        result = solve(Cloud(2, omega="0.9", phase=HAZE), Light.diffuse(), streams=6, digits=40)
        field = result.at(depth=1)
        return [*energies(result), *result.scattering_matrix.flat, *field.moments, field.intensity("0.3")]

    expected, before = everything(), flint.ctx.prec
    with mpmath.workprec(7), gmpy2.context(precision=9, trap_inexact=True):
        assert everything() == expected
        assert (mpmath.mp.prec, gmpy2.get_context().precision, flint.ctx.prec) == (7, 9, before)


def test_a_result_pickles_without_its_progress_bar_and_still_answers():
    result = solve(Cloud(1, omega=1), Light.diffuse(), streams=4, digits=40, progress=lambda *_: None)
    copy = pickle.loads(pickle.dumps(result))
    assert energies(copy) == energies(result)
    assert copy.text("scattering_matrix") == result.text("scattering_matrix")


def test_progress_rises_to_its_total():
    calls = []
    solve(
        Cloud(1, omega=1), Light.diffuse(), streams=132, digits=5, progress=lambda *call: calls.append(call)
    )
    done = [count for count, _ in calls]
    assert done == sorted(done)
    assert len(set(done)) > 4
    assert all(count <= total for count, total in calls)
    assert calls[-1][0] == calls[-1][1]
