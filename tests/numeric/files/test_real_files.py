"""Other codes' own files. The expected values are read from them here, with numpy alone."""

import csv

import numpy as np
import pytest

from twonstream.numeric import InputError
from twonstream.numeric.files import read_column, read_moments

MOLTAU = "libradtran_UVSPEC_MC_SPECTRAL_MOLTAU.DAT"
STREAMS, MU0, ALBEDO = 16, 0.5, 0.3
SUN = ["--streams", STREAMS, "--quadrature", "double-gauss", "--mu0", MU0, "--surface-albedo", ALBEDO]


@pytest.fixture
def formats(shared):
    return shared / "reference" / "formats"


def peers_fluxes(tau, omega, moments):
    """Up and down at each boundary, from PythonicDISORT."""
    disort = pytest.importorskip("PythonicDISORT")
    depths = np.cumsum(tau)
    _, up, down, *_ = disort.pydisort(
        depths, omega, STREAMS, moments, MU0, 1 / MU0, 0, only_flux=True, BDRF_Fourier_modes=[ALBEDO]
    )
    return up(np.append(0, depths)), sum(down(np.append(0, depths)))


def test_iprts_layers_go_from_their_file_to_a_picture_and_agree_with_a_peer(cli, formats, tmp_path):
    pytest.importorskip("matplotlib")
    layers, beta = formats.parent / "iprt_b_layers.csv", formats / "iprt_b3_xk1000_0838.txt"
    files = ["--output", tmp_path / "a.csv", "--plot", tmp_path / "a.png"]
    assert (
        cli("solve", layers, "--select", "case=b3", "--ssa", 0.787581, "--phase", beta, *SUN, *files).status
        == 0
    )
    air, gas, aerosol = np.loadtxt(layers, delimiter=",", skiprows=61, usecols=(3, 4, 5), unpack=True)
    orders, haze = np.arange(STREAMS), 0.787581 * aerosol
    scattered = np.outer(air, (orders == 0) + (orders == 2) / 10)
    scattered += np.outer(haze, np.loadtxt(beta)[:STREAMS, 1] / (2 * orders + 1))
    tau = air + gas + aerosol
    expected = peers_fluxes(tau, (air + haze) / tau, scattered / scattered[:, :1])
    with (tmp_path / "a.csv").open() as file:
        found = [(float(row["flux_up"]), float(row["flux_down"])) for row in csv.DictReader(file)]
    np.testing.assert_allclose(np.transpose(found), expected, rtol=1e-10)
    assert (tmp_path / "a.png").stat().st_size > 10_000


def test_libradtrans_400_wavelengths_go_through_one_solve_and_agree_with_a_peer(cli, formats, tmp_path):
    xarray = pytest.importorskip("xarray")
    assert (
        cli(
            "solve",
            formats / MOLTAU,
            "--use",
            "aerosol.tau=0.002,ssa=0.9,g=0.5",
            *SUN,
            "-o",
            tmp_path / "a.nc",
        ).status
        == 0
    )
    with xarray.open_dataset(formats / MOLTAU) as given, xarray.open_dataset(tmp_path / "a.nc") as found:
        np.testing.assert_array_equal(found.wavelength, given.wvl)
        np.testing.assert_array_equal(found.altitude, given.z)
        moments = np.tile(0.5 ** np.arange(STREAMS), (44, 1))
        for i in range(0, 400, 57):
            tau = given.tau.values[:, i] + 0.002
            expected = peers_fluxes(tau, 0.0018 / tau, moments)
            np.testing.assert_allclose([found.flux_up[i], found.flux_down[i]], expected, rtol=1e-10)


def test_iprts_profile_by_level_is_its_table_by_layer(formats):
    use = {"omega": "0.787581", "g": "0.8"}
    by_level = read_column(formats / "iprt_b3_taur_taug_taua.txt", use=use)
    by_layer = read_column(formats.parent / "iprt_b_layers.csv", use=use, select={"case": "b3"})
    assert by_level.clouds == by_layer.clouds
    assert by_level.coords == {"altitude (km)": tuple(range(30, -1, -1))}


def test_libradtrans_aerosol_layers_are_their_extinction_times_their_thickness(formats):
    folder = formats / "libradtran_aerosol_files"
    column, rows = read_column(folder / "AERO_FILES"), np.genfromtxt(folder / "AERO_FILES", dtype=str)
    for cloud, thickness, name in zip(
        column.clouds, -np.diff(rows[:, 0].astype(float)), rows[1:, 1], strict=True
    ):
        table = np.loadtxt(folder / name.split("/")[-1])
        np.testing.assert_allclose(cloud.tau, thickness * table[:, 1] if len(table) > 2 else 0, rtol=1e-15)
    moments = read_moments(folder / "AERO_085.LAYER", index=2)
    assert (moments.name, list(moments.phase._table(3))) == ("300 nm", [1, 0.85, 0.7225])


def test_vlidorts_atmosphere(formats):
    clouds = read_column(path := formats / "vlidort_input_atmos.dat").clouds
    assert [[float(c.tau), float(c.omega)] for c in clouds] == np.loadtxt(path, skiprows=3)[:, 2:4].tolist()
    assert float(5 * clouds[0].phase.moments(3)[2]) == 0.4920062061


def test_shdoms_older_header(formats):
    moments = read_moments(formats / "libradtran_IC.001.mie", index=1)
    assert (moments.name, moments.convention, moments.phase._terms) == ("radius 0.5000", "beta", 7)


@pytest.mark.parametrize(
    "name",
    [MOLTAU, "iprt_b3_taur_taug_taua.txt", "vlidort_input_atmos.dat", "libradtran_aerosol_files/AERO_FILES"],
)
def test_layers_are_no_phase_function(formats, name):
    with pytest.raises(InputError, match="give it to --column"):
        read_moments(formats / name)
