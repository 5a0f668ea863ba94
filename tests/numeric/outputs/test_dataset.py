from fractions import Fraction

import numpy as np
import pytest

from twonstream.numeric import Cloud, InputError, Light, Planck, solve

pytest.importorskip("xarray")

TAU = np.array([[0.5, 1.0, 2.0], [0.25, 0.5, 0.75]])  # by layer and member
DEPTH = np.cumsum([[0, 0, 0], *TAU], axis=0).T


@pytest.fixture(scope="module")
def black():
    return solve([Cloud(tau, omega=0) for tau in TAU], Light.beam(0.5, flux=3), streams=4)


def test_a_batch_that_only_absorbs_follows_beers_law_at_its_own_depths(black):
    data = black.to_xarray(coords={"wavelength (nm)": [400, 500, 600], "altitude (km)": [9, 4, 0]})
    assert data.flux_down.dims == data.depth.dims == ("wavelength", "level")
    assert (data.wavelength.units, data.altitude.units) == ("nm", "km")
    np.testing.assert_array_equal(data.depth, DEPTH)
    np.testing.assert_allclose(data.flux_down, 3 * np.exp(-2 * DEPTH), rtol=1e-14)
    np.testing.assert_allclose(data.actinic_flux, 6 * np.exp(-2 * DEPTH), rtol=1e-14)
    assert data.transmittance.sel(wavelength=500) == pytest.approx(np.exp(-3), rel=1e-14)


def test_a_height_is_another_depth_in_each_member(black):
    data = black.to_xarray(height=[0, 0.25], coords={"altitude": [9, 4, 0]})
    assert data.flux_up.dims == ("member", "level")
    assert "altitude" not in data.coords
    np.testing.assert_allclose(data.flux_direct, 3 * np.exp(-2 * (DEPTH[:, -1:] - [0, 0.25])), rtol=1e-14)


@pytest.mark.parametrize(
    ("spectrum", "unit"), [({"band": (500, 600)}, "W m-2"), ({"wavenumber": 500}, "W m-2 (cm-1)-1")]
)
def test_a_temperature_gives_the_units_and_kirchhoffs_law(spectrum, unit):
    planck = Planck(300, **spectrum)
    data = solve(Cloud(1, omega=0, planck=planck), Light.none(), streams=4).to_xarray(
        mu=[0.5, 1], phi=[0, 90, 180]
    )
    assert (data.flux_up.units, data.intensity.units) == (unit, f"{unit} sr-1")
    assert data.intensity.dims == ("level", "mu", "phi")
    assert "reflectance" not in data
    assert data.intensity.sel(level=0, mu=0.5, phi=90) == pytest.approx(
        float(planck) * (1 - np.exp(-2)), rel=1e-13
    )


def test_every_digit_is_kept_as_text_with_its_radius():
    data = solve(Cloud(1, omega=1), Light.diffuse(), streams=2, digits=25, certify=True).to_xarray()
    assert data.reflectance_text == data.flux_up_text[0] == "0.4641016151377545870548927"  # 2√3 − 3
    assert 0 < Fraction(data.reflectance_radius.item()) < Fraction("1e-25")
    assert data.flux_up.units == "1"


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"coords": {"wavelength": [1, 2]}}, r"shape \(3,\), but wavelength has \(2,\)"),
        ({"coords": {"altitude": [1, 0]}}, "each of the 3 boundaries"),
        ({"coords": {"flux_up": [1, 2, 3]}}, "cannot name a coordinate"),
        ({"coords": [1, 2, 3]}, "maps names to values"),
        ({"depth": 0, "height": 0}, "not both"),
        ({"depth": [[0]]}, "a row of numbers"),
        ({"phi": 0}, "give mu as well"),
    ],
)
def test_what_does_not_fit_is_refused(black, keywords, cause):
    with pytest.raises(InputError, match=cause):
        black.to_xarray(**keywords)
