"""Closures as problems, in float64 and with certified digits."""

import csv
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import textbook
from textbook import MP, number

from twonstream.numeric import Cloud, InputError, Light, Phase, Surface, solve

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


def own(omega, g, mu0):
    return 2 - omega * (1 + g), omega * (1 - g), (1 - g * mu0) / 2


def hard_layers(closure, count):
    """τ, ω̃, g and μ₀, with a beam at resonance in every third. Every γ keeps its sign."""
    rng = random.Random(str(getattr(closure, "__name__", closure)))
    for index in range(count):
        omega = rng.choice([1, 1 - 10 ** rng.uniform(-16, -1), rng.uniform(0.5, 1)])
        omega = omega if closure == "eddington" or index % 2 else 10 ** rng.uniform(-12, 0)
        tau, g, mu0 = 10 ** rng.uniform(-9, 2), rng.uniform(-0.5, 0.5), 10 ** rng.uniform(-3, 0)
        k = float(textbook.layer(closure, tau, omega, g)["k"])
        yield tau, omega, g, 1 / k if k > 1 and not index % 3 else mu0


@BOTH
@pytest.mark.parametrize("closure", [*textbook.CLOSURES, own])
def test_a_layer_is_the_textbooks(closure, digits, tolerance):
    for layer in hard_layers(closure, 3 if digits else 12):
        true = textbook.layer(closure, *layer, 1, 3)
        decay = 1 + true.pop("k") * layer[0]
        for name, value in true.items():
            planck = (1, 3) if "source" in name else (0, 0)
            got = output(name, closure, *map(Fraction, layer), planck, digits=digits)
            assert error(got, value) < tolerance * decay, (name, layer)


@pytest.mark.parametrize("closure", ["pifm", own])
@pytest.mark.parametrize("delta_m", [False, True])
def test_float64_agrees_with_certified_digits_inside_a_column(closure, delta_m):
    haze = Phase.henyey_greenstein("0.5")
    clouds = [
        Cloud("1e-9", omega="0.3", planck=(0, 1)),
        Cloud(1000, coalbedo="1e-20", phase=Phase.henyey_greenstein("0.4"), planck=(1, 2)),
        Cloud(2, omega="0.8", phase=haze, planck=(2, 0)),
    ]
    light = Light.beam("0.6", flux=5) + Light.beam("1e-7") + Light.diffuse()
    setting = {"streams": 2, "closure": closure, "surface": Surface("0.9", planck=1), "delta_m": delta_m}
    floats, balls = solve(clouds, light, **setting), solve(clouds, light, digits=18, **setting)
    assert (floats.solver, balls.solver) == ("float64", "ball")
    for name in ("reflectance", "transmittance", "absorptance"):
        assert error(getattr(floats, name), getattr(balls, name)) < 2e-14
    depths = ["1e-10", 1, 1001]
    for name in ("flux_up", "flux_down", "flux_down_diffuse", "flux_net", "heating_rate"):
        got, true = (np.array(getattr(r.at(depth=depths), name), float) for r in (floats, balls))
        np.testing.assert_allclose(got, true, rtol=1e-12, err_msg=name)  # the last two are differences


@pytest.mark.parametrize("closure", ["eddington", own])
def test_every_input_may_be_an_array(closure):
    layers = list(hard_layers("eddington", 12))
    tau, omega, g, mu0 = np.array(layers).T
    cloud = Cloud(tau, omega=omega, phase=Phase.henyey_greenstein(g), planck=(1, np.full(12, 3)))
    lit, dark = (solve(cloud, light, streams=2, closure=closure) for light in (Light.beam(mu0), Light.none()))
    got = {"r_direct": lit.reflectance, "t_total": lit.transmittance}
    got["source_up"] = dark.at(depth=0).flux_up / np.pi
    for index, layer in enumerate(layers):
        true = textbook.layer(closure, *layer, 1, 3)
        for name, values in got.items():
            assert error(values[index], true[name]) < 2e-14 * (1 + true["k"] * layer[0]), (name, layer)


@pytest.mark.parametrize("closure", ["pifm", own])
def test_a_g_that_is_given_exactly_keeps_its_distance_from_one(closure):
    g = Fraction("0.999999999")
    true = textbook.layer(closure, 1, 1, g)["r_diffuse"]
    assert error(output("r_diffuse", closure, 1, 1, g), true) < 2e-14


def test_absorption_keeps_its_digits_where_it_is_tiny():
    cloud = Cloud([1e-8, 1.0, 1e4], coalbedo=1e-20, phase=Phase.henyey_greenstein(0.5))
    result = solve(cloud, Light.beam(0.25), streams=2, closure="pifm")
    for tau, absorbed in zip(cloud.tau, result.absorptance, strict=True):
        true = textbook.layer("pifm", tau, 1 - Fraction(1e-20), 0.5, 0.25)
        assert error(absorbed, 1 - true["r_direct"] - true["t_total"]) < 2e-14


def test_the_penetration_length_is_one_over_k():
    result = solve(Cloud(1, omega=0.5), Light.diffuse(), streams=2, closure="pifm")
    assert error(result.penetration_lengths[1], 1 / textbook.layer("pifm", 1, 0.5, 0)["k"]) < 1e-15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"closure": "delta-eddington"}, "must be eddington, pifm"),
        ({"closure": "diffusivity"}, "needs its factor D"),
        ({"closure": "pifm", "streams": 4}, "has 2 streams"),
        ({"closure": "pifm", "quadrature": "double-gauss"}, "one or the other"),
        ({"closure": "own:1:2"}, "three formulas"),
        ({"closure": "own:exp(g):1:1"}, "cannot hold"),
        ({"closure": lambda omega, g, mu0: (1, 2, 0.5)}, "energy needs"),
        ({"closure": lambda omega, g: (1, 1, 1)}, "must take"),
    ],
)
def test_a_closure_that_cannot_be_used_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(Cloud(1, omega=0.5), Light.diffuse(), **{"streams": 2, **options})


def test_a_closure_has_no_intensities():
    field = solve(Cloud(1, omega=0.5), Light.diffuse(), streams=2, closure="pifm").at(depth=0)
    with pytest.raises(InputError, match="no directions"):
        field.intensity(0.5)


def test_the_shipped_errors_are_the_textbooks_closures_less_the_limit():
    lines = (Path(__file__).parents[3] / "tables" / "closure-errors.csv").read_text().splitlines()
    rows = [
        row for row in csv.DictReader(x for x in lines if x[0] != "#") if row["quantity"] == "reflectance"
    ]
    assert len(rows) == 72
    for row in rows:
        tau, omega, g = (Fraction(row[name]) for name in ("tau", "omega", "g"))
        kept = 1 - omega * g**2
        scaled = tau * kept, omega * (1 - g**2) / kept, g / (1 + g), row["mu0"] or 1
        for closure in textbook.CLOSURES:
            true = textbook.layer(closure, *scaled)["r_direct" if row["mu0"] else "r_diffuse"]
            assert abs(float(row["limit"]) + float(row[closure]) - true) <= 1e-5  # two roundings
