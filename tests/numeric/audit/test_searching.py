import math

import numpy as np
import pytest

from twonstream.numeric.audit.searching import Axis, carry_out, climb, extent

TAU, OMEGA = Axis("tau", 0.0, 1e8, "log", 1e-12), Axis("omega", 0.0, 1.0, "albedo", 1e-12)


def spans(start, axes, is_faulty):
    found = carry_out(extent(start, axes, bool), lambda points: [is_faulty(**point) for point in points])
    return [(span.low, span.high) for span in found]


def test_a_climb_finds_a_peak_from_its_foot():
    def height(tau, omega):
        return -math.hypot(math.log(tau / 5), math.log((1 - omega) / 0.01))

    tried, start = [], {"tau": 0.5, "omega": 0.96}
    carry_out(
        climb(start, height(**start), [TAU, OMEGA], float),
        lambda ps: tried.extend(ps) or [height(**p) for p in ps],
    )
    assert max(height(**point) for point in tried) > -0.3


def test_the_edges_of_a_window_are_found_though_the_ends_of_the_range_fail_too():
    (tau, omega) = spans(
        {"tau": 1e-5, "omega": 0.5}, [TAU, OMEGA], lambda tau, omega: 3e-6 < tau < 2e-4 or tau in (0, 1e8)
    )
    assert (tau, omega) == (pytest.approx((3e-6, 2e-4), rel=3e-4), (0, 1))


@pytest.mark.parametrize("steps", [0, 1, 9])
def test_a_fault_a_few_steps_wide_is_measured_in_steps(steps):
    omega, edge = OMEGA._replace(real=np.float32, roundoff=2.0**-24), 1 - steps * 2.0**-24
    assert spans({"omega": 1.0}, [omega], lambda omega: omega >= edge) == [(edge, 1)]
