"""Closures as problems, in float64 and with certified digits."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest
import textbook
from textbook import MP, number

from twonstream.numeric import Cloud, Light, Phase, solve

with (Path(textbook.__file__).parent / "two_stream_faults.csv").open() as file:
    FAULTS = list(csv.DictReader(file))
BOTH = pytest.mark.parametrize(("digits", "tolerance"), [(None, 2e-14), (25, 1e-24)])


def output(name, closure, tau, omega, g, mu0=1, planck=(0, 0), **options):
    """An output of a layer function, from `solve`."""
    cloud = Cloud(tau, omega=omega, phase=Phase.henyey_greenstein(g), planck=planck)
    light = Light.none() if "source" in name else Light.diffuse() if "diffuse" in name else Light.beam(mu0)
    result = solve(cloud, light, streams=2, closure=closure, **options)
    if name == "source_up":
        return MP.mpf(result.at(depth=0).flux_up) / MP.pi
    if name == "source_down":
        return MP.mpf(result.at(height=0).flux_down) / MP.pi
    if name == "t_direct":
        return result.at(height=0).flux_down_diffuse
    return result.reflectance if name.startswith("r_") else result.transmittance


def error(got, true):
    return abs(MP.mpf(got) - true) / (abs(true) or 1)


@pytest.mark.parametrize("row", FAULTS, ids=lambda row: f"{row['code']} {row['quantity']} {row['tau']}")
def test_what_public_codes_get_wrong_comes_out_right(row):
    """The file's inputs are floats, which mean their binary values."""
    x = {key: Fraction(float(row[key] or 1)) for key in list(row)[4:10]}
    planck = x.pop("planck_top"), x.pop("planck_bottom")
    setting = {"planck": planck if row["planck_top"] else (0, 0), "delta_m": row["delta"] == "true", **x}
    right = number(row["right"])
    certified = output(row["quantity"], row["closure"], digits=22, certify=True, **setting)
    assert error(certified, right) < 1e-19  # the file has 20 digits
    assert error(output(row["quantity"], row["closure"], **setting), right) < 1e-13  # kτ is up to 120
