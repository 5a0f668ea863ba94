"""Fixed-point balls hold what flint gives, at a far higher precision, for any points inside them."""

import random

import pytest

from support import energies
from twonstream.numeric import Cloud, Light, Phase, Surface, solve
from twonstream.numeric.solvers.ball import layers, propagator
from twonstream.numeric.solvers.ball.arithmetic import arb, arb_mat, identity
from twonstream.numeric.solvers.ball.packed import MOST_BITS, Packed, echoed, fits, round_trip, unpacked
from twonstream.numeric.solvers.flint_precision import working_precision

FINE = 1500


def matrix_and_point(rng, size, scale, blur):
    """Balls of many sizes, some of them zeros, and a corner of the box that they span."""
    balls, points = arb_mat(size, size), arb_mat(size, size)
    with working_precision(FINE):
        for i in range(size):
            for j in range(size):
                if i == j or rng.random() < 0.6:
                    mid = arb(rng.getrandbits(500) - 2**499) * arb(2) ** (
                        scale - 500 - rng.choice([0, 0, 9, 70])
                    )
                    radius = arb(2) ** (scale - blur)
                    balls[i, j], points[i, j] = arb(mid, radius), mid + rng.choice([-1, 1]) * radius
    return balls, points


@pytest.mark.parametrize("seed", range(40))
def test_each_operation_encloses_the_true_result_narrowly(seed):
    rng = random.Random(seed)
    size, bits, blur = rng.choice([1, 2, 7]), rng.choice([64, 96, 160, MOST_BITS]), rng.choice([30, 600])
    scale = rng.choice([0, 20, 21, -43, -3000, 10**6])
    (a, x), (b, y) = matrix_and_point(rng, size, -3, blur), matrix_and_point(rng, size, scale, blur)
    with working_precision(FINE):
        factor = arb.pi() / 10**9
        truths = [y, x * y, x + y, x - y, y * factor, (identity(size) - x).solve(y), x * x]
    with working_precision(bits):
        a, b = Packed.of(a), Packed.of(b)
        results = [b, a * b, a + b, a - b, b * factor, echoed(a, b), round_trip(a, a)]
        scales = [scale, scale, max(scale, 0), max(scale, 0), scale - 28, scale, 0]
    with working_precision(FINE):
        for result, truth, top in zip(results, truths, scales, strict=True):
            assert result.balls.contains(truth)
            # The first limb may be nearly empty, the count of limbs is rounded, and a product drops some.
            assert all(e.rad() < arb(2) ** (top - min(bits - 25, blur - 6)) for e in result.balls.entries())


@pytest.mark.parametrize("bits", [63, 147, MOST_BITS])
def test_the_largest_sums_of_products_stay_exact(bits):
    with working_precision(bits):
        size = max(filter(fits, range(10_000)))
    with working_precision(MOST_BITS + 100):
        full = sum(arb(2**20 - 1) * arb(2) ** (-21 * k) for k in range(20))  # every limb at its largest
        row, truth = arb_mat([[full] * size]), full * full * size
    with working_precision(bits):
        assert (Packed.of(row) * Packed.of(row.transpose())).balls[0, 0].contains(truth)


def test_zeros_stay_exact():
    with working_precision(96):
        lower = Packed.of(arb_mat([[1, 0], [90, 2]]) / 7)
        for result in lower * lower, lower + lower, lower * arb(3), echoed(lower, lower):
            assert [x.is_zero() for x in result.balls.entries()] == [False, True, False, False]


def test_a_system_that_floats_cannot_invert_goes_to_flint():
    with working_precision(200):
        echo = arb_mat([[1, 1], [1, 1]]) * ((1 - arb(2) ** -70) / 2)
        inverse = unpacked(echoed(Packed.of(echo), Packed.identity(2)))
        assert (inverse[0, 0] + inverse[0, 1]).contains(2**70)
        assert inverse[0, 0].rel_accuracy_bits() > 100


@pytest.mark.parametrize("tau", ["0.002", "3", "400"])
def test_both_kinds_of_matrix_prove_the_same_digits(monkeypatch, tau):
    def texts(least_packed):
        monkeypatch.setattr(layers, "_LEAST_PACKED", least_packed)
        hot = Cloud(tau, omega="0.8", phase=Phase.henyey_greenstein("0.6"), planck=(1, 2))
        result = solve(
            [hot, Cloud("1e9", omega=1)], Light.beam("0.6"), streams=8, certify=True, surface=Surface("0.2")
        )
        field = result.at(depth="0.0013")
        inside = field.text("flux_up"), field.text("intensity", "0.3"), field.text("heating_rate")
        return result.text("transmittance"), result.text("scattering_matrix"), inside

    assert texts(0) == texts(1000)


@pytest.mark.parametrize("least_packed", [0, 1000])
def test_a_propagator_that_is_cut_short_keeps_the_truth_in_its_remainder(monkeypatch, least_packed):
    cloud, light = Cloud("0.5", omega="0.9"), Light.diffuse()
    truth = energies(solve(cloud, light, streams=8, digits=30))  # from the mpmath solver
    monkeypatch.setattr(layers, "_LEAST_PACKED", least_packed)
    monkeypatch.setattr(propagator, "terms", lambda size: 10)
    result = solve(cloud, light, streams=8, digits=1, certify=True)
    assert 1e-25 < abs(result.reflectance - truth[0]) < result.error("reflectance")


@pytest.mark.parametrize("scale", [-5, -40, -60, -80, -200])
def test_a_faint_echo_stays_in_fixed_point(scale):
    """In flint, it would take every later doubling along, at a fifth of the speed."""
    trip, _ = matrix_and_point(random.Random(0), 7, scale, 600)
    with working_precision(105):
        assert isinstance(echoed(Packed.of(trip), Packed.identity(7)), Packed)
