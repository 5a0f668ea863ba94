"""The figures' data against independent routes, and the drawings against their captions."""

import numpy as np
import pytest
from numpy.polynomial import legendre

from twonstream.numeric import InputError, Light
from twonstream.proofs import Verdict, paper_claims, select, verify
from twonstream.proofs.figures import NUMBERS, curves, draw, scenes
from twonstream.proofs.figures.readings import all_one

# The dense eigensolver and sums of 32 terms that serve as references are good to about 1e-12.
REFERENCE = 1e-10


def kappa(scene):
    """ςη of (49), by inverting the matrix (11)."""
    l = np.arange(scene.streams)
    mu = np.diag(l[1:] / (2 * l[1:] + 1), -1) + np.diag(l[1:] / (2 * l[:-1] + 1), 1)
    return np.linalg.solve(mu, np.diag([float(1 - p) for p in scene.phase.moments(scene.streams)]))


def test_every_figure_has_a_verdict_and_only_two_captions_are_wrong():
    verdicts = {n: verify(*select(paper_claims(), [f"fig{n}"])).verdict for n in NUMBERS}
    assert verdicts == {n: Verdict.ERRATUM if n in (3, 13) else Verdict.NUMERIC for n in range(1, 16)}


def test_the_length_printed_in_fig3_is_the_second_longest_of_a_dense_eigensolver():
    lengths = np.sort(1 / np.linalg.eigvals(kappa(scenes.RAYLEIGH_BASES)[2:, 2:]).real)
    assert lengths[-2:].round(3).tolist() == [0.981, 0.996]


@pytest.mark.parametrize("scene", [scenes.RAYLEIGH_BASES, scenes.FORWARD_BASES])
def test_directional_bases_are_eigenvectors_of_kappa_normalised_as_88(scene):
    for i in range(17, 32):
        v = curves.projection(scene, i).coef / (2 * np.arange(32) + 1)
        assert v[:3] == pytest.approx([0.5, 0, -0.25], abs=REFERENCE)
        assert scene.result.penetration_lengths[i - 1] * kappa(scene) @ v == pytest.approx(v, abs=REFERENCE)


def test_with_a_sharp_forward_peak_a_basis_need_not_peak_near_its_length():
    assert round(scenes.FORWARD_BASES.result.penetration_lengths[20], 2) == 0.72
    assert curves.peak_direction(scenes.FORWARD_BASES, 21) == 1


@pytest.mark.parametrize("streams", [10, 32])
@pytest.mark.parametrize("backward", [False, True])
def test_a_thin_cloud_has_the_efficiency_of_168(streams, backward):
    mu, w = legendre.leggauss(streams)
    half_moments = (w * (mu > 0)) @ legendre.legvander(mu, streams - 1) / 2
    terms = (2 * np.arange(streams) + 1) * half_moments**2
    phases = [curves.peaked(p, backward=backward) for p in range(streams // 2 + 1)]
    expected = [1 - 4 * np.sum((terms * np.array(p.moments(streams), float))[1::2]) for p in phases]
    assert curves.efficiencies(streams, backward=backward) == pytest.approx(expected, rel=REFERENCE)


def test_reflectances_from_the_albedo_matrix_are_those_of_single_streams():
    _, reflectances = curves.stream_reflectances(scenes.FORWARD, 5, 10)
    lit = [scenes.Scene(scenes.FORWARD, Light.stream(k), 5) for k in range(6, 11)]
    assert reflectances == pytest.approx([float(s.precise.reflectance) for s in lit], rel=2e-12)


def test_one_stray_value_among_ones_is_refuted_and_nan_is_never_passed_over():
    assert all_one([1, 1 + 1e-9, 1], "x").run().verdict is Verdict.FAILED
    with pytest.raises(ValueError, match="not a finite"):
        all_one([1, np.nan, 1], "x")


def lines(number, colour, style):
    pytest.importorskip("matplotlib")
    drawn = [line for axes in draw(number).axes for line in axes.lines]
    return [
        line.get_xydata() for line in drawn if (line.get_color(), line.get_linestyle()) == (colour, style)
    ]


def ray_lengths(number, colour, style):
    return np.array([np.hypot(*(end - start)) for start, end in lines(number, colour, style)[::2]])


def test_the_green_line_of_fig1_is_vertical_at_the_printed_transmission():
    (line,) = lines(1, "green", "-")
    assert set(line[:, 0].round(4)) == {0.0773}
    assert (line[0, 1], line[-1, 1]) == (0, 20)


def test_the_red_rays_of_fig7_are_ten_times_the_transmitted_light():
    mu, w = (half[5:] for half in legendre.leggauss(10))
    (incident,) = ray_lengths(7, "blue", ":")
    transmitted = np.sum(w * mu * ray_lengths(7, "red", "-")) / 10
    assert round(transmitted / (w[-1] * mu[-1] * incident), 4) == 0.3299


def test_the_rays_of_fig14_are_dotted_where_they_enter_and_end_on_a_circle():
    red, blue = ray_lengths(14, "red", ":"), ray_lengths(14, "blue", ":")
    assert [*red, *blue] == pytest.approx([red[0]] * 10)
    # The first five solid rays of each colour leave the bottom.
    assert ray_lengths(14, "red", "-")[:5] + ray_lengths(14, "blue", "-")[:5] == pytest.approx(red)


@pytest.mark.parametrize("number", [0, 16, "3"])
def test_a_figure_that_the_paper_lacks_is_refused(number):
    with pytest.raises(InputError, match="figures 1 to 15"):
        draw(number)
