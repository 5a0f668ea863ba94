import numpy as np
import pytest

from twonstream.numeric import Cloud, InputError, Light, solve

pytest.importorskip("matplotlib")

BLACK = [Cloud(1, omega=0), Cloud(2, omega=0)]


def curves(axes):
    return {line.get_label(): line.get_data() for line in axes.lines}


def test_a_profile_follows_beers_law_inside_the_layers_with_the_top_up():
    fluxes, heating = solve(BLACK, Light.beam(0.5), streams=2).plot().axes
    flux, depth = curves(fluxes)["down, direct"]
    assert len(depth) > 100
    assert fluxes.get_ylim() == (3, 0)
    np.testing.assert_allclose(flux, np.exp(-2 * depth), rtol=1e-13)
    np.testing.assert_allclose(heating.lines[0].get_xdata(), 2 * np.exp(-2 * depth), rtol=1e-13)


def test_against_altitude_the_heating_is_what_each_layer_absorbs_per_length():
    fluxes, heating = solve(BLACK, Light.beam(1), streams=2).plot(coords={"altitude (km)": [10, 8, 0]}).axes
    flux, z = curves(fluxes)["down, direct"]
    np.testing.assert_allclose(flux, np.exp(-np.interp(z, [0, 8, 10], [3, 1, 0])), rtol=1e-13)
    values, edges, _ = heating.patches[0].get_data()
    assert (list(edges), heating.get_ylabel()) == ([10, 8, 0], "Altitude (km)")
    np.testing.assert_allclose(values, -np.diff(np.exp([0, -1, -3])) / [2, 8], rtol=1e-13)


def test_no_line_of_intensity_crosses_the_horizon():
    result = solve(Cloud(1, omega=0, planck=2), Light.none(), streams=2)
    mu, intensity = curves(result.plot(depth=0, mu=[1, -0.5, 0.5]).axes[-1])["top"]
    np.testing.assert_array_equal(mu, [-0.5, np.nan, 0.5, 1])
    np.testing.assert_allclose(intensity[2:], 2 - 2 * np.exp([-2, -1]), rtol=1e-13)


def test_a_batch_is_a_spectrum_in_rising_order_and_a_name_stays_text(tmp_path):
    result = solve([Cloud([1.0, 2.0, 3.0], omega=0)] * 2, Light.beam(1), streams=2)
    figure = result.plot(tmp_path / "a.svg", coords={"band ($\\no$)": [30, 10, 20]})
    x, transmittance = curves(figure.axes[0])["transmittance"]
    assert list(x) == [10, 20, 30]
    np.testing.assert_allclose(transmittance, np.exp([-4, -6, -2]), rtol=1e-13)
    assert (tmp_path / "a.svg").read_text().startswith("<?xml")


def test_a_batch_of_two_axes_is_refused():
    with pytest.raises(InputError, match="no one axis"):
        solve(Cloud(np.ones((2, 2)), omega=0), Light.beam(1), streams=2).plot()
