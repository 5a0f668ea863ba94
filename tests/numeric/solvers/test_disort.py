"""DISORT's 30 test problems as column files. docs/reference/disort.md explains the differences."""

import csv
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from twonstream.numeric import Cloud, Phase, solve
from twonstream.numeric.files import read_column

CASES = [
    f"{number}{letter}"
    for number, letters in enumerate(["abcdef", "abcd", "ab", "abc", "ab", "abc", "abcd", "abc", "abc"], 1)
    for letter in letters
]
OURS = {"dfdt": "heating_rate"} | {name: name for name in ("flux_direct", "flux_down_diffuse", "flux_up")}

STORED_AS_ZERO = {
    ("1d", "32", "flux_direct"),
    ("1d", "32", "flux_down_diffuse"),
    ("1d", "32", "dfdt"),
    ("1e", "32", "flux_direct"),
    ("2d", "5", "flux_direct"),
}
FROM_ITS_PLANCK_SERIES = {("7a", "0", "flux_up")}
LAST_MOMENT = {"3": 32, "5": 298}  # that the intensity correction is given. In the other problems it is NSTR

pytestmark = pytest.mark.filterwarnings("ignore::twonstream.numeric.TruncationWarning")


def rows(shared, table, case):
    with (shared / "reference" / f"disort_{table}.csv").open() as file:
        return [row for row in csv.DictReader(file) if case in (None, row["case"])]


def column_text(shared, case):
    def if_warm(text):
        return text if case["thermal"] == "true" else ""

    text = if_warm(
        f"[spectrum]\nband = [{case['wavenumber_lo']}, {case['wavenumber_hi']}]\n"
        f"c2 = {case['c2']}\nsigma = {case['sigma']}\n"
        f"[[light]]\nkind = 'isotropic'\ntemperature = {case['temp_top']}\n"
    )
    text += f"[[light]]\nkind = 'isotropic'\nintensity = {case['fisot']}\n"
    if case["mu0"]:
        flux = Fraction(case["mu0"]) * Fraction(case["fbeam"])
        text += f"[[light]]\nkind = 'beam'\nmu0 = {case['mu0']}\nflux = '{flux}'\n"
    for layer in rows(shared, "layers", case["case"]):
        named = {"isotropic": "isotropic", "rayleigh": "rayleigh", "hg": f"hg:{layer['g']}"}
        phase = named.get(layer["phase"], shared.resolve() / "reference" / f"gs85_{layer['phase']}_beta.csv")
        text += f"[[layer]]\ntau = {layer['dtau']}\nomega = {layer['omega']}\nphase = '{phase}'\n"
        text += if_warm(f"temperature = [{layer['temp_upper']}, {layer['temp_lower']}]\n")
    text += f"[surface]\nalbedo = {case['surface_albedo']}\n"
    return text + if_warm(f"temperature = {case['temp_surface']}\n")


@pytest.fixture
def problem(shared, tmp_path):
    """A problem's row, its column, and a function that solves a column as the problem asks."""

    def load(name):
        (case,) = rows(shared, "cases", name)
        (tmp_path / "column.toml").write_text(column_text(shared, case))
        grid = {"streams": case["nstr"], "quadrature": "double-gauss", "delta_m": case["delta_m"] == "true"}

        def solved(column, **options):
            return solve(column.clouds, column.light, surface=column.surface, **grid, **options)

        return case, read_column(tmp_path / "column.toml"), solved

    return load


def differences(shared, name, result):
    """The printed values that are not ours, rounded to their six digits."""
    return {
        (name, row["tau"], theirs)
        for row in rows(shared, "fluxes", name)
        for theirs, ours in OURS.items()
        if Decimal(f"{float(getattr(result.at(depth=row['tau']), ours)):.5e}") != Decimal(row[theirs])
    }


def cdisort(cloud, *, fbeam=0.0, mu0=1.0, kelvin=None, kelvin_above=0.0):
    """CDISORT's own answer for one layer in 16 streams."""
    state = pytest.importorskip("nanodisort").DisortState()
    state.nstr = state.nmom = 16
    state.nlyr = 1
    state.lamber = state.onlyfl = state.quiet = True
    state.usrtau = state.usrang = state.intensity_correction = False
    state.planck = kelvin is not None
    state.allocate()
    state.dtauc, state.ssalb = np.array([float(cloud.tau)]), np.array([float(cloud.omega)])
    state.pmom = np.array([cloud.phase.moments(17)], dtype=float).T
    state.fbeam, state.umu0 = fbeam, mu0
    if kelvin is not None:
        state.wvnmlo, state.wvnmhi, state.temis, state.ttemp = 300.0, 800.0, 1.0, kelvin_above
        state.temper = np.array(kelvin, dtype=float)
    state.solve()
    return state


def test_all_thirty_problems_are_covered(shared):
    assert [row["case"] for row in rows(shared, "cases", None)] == CASES
    assert {row["emissivity_top"] for row in rows(shared, "cases", None)} == {"", "1"}


@pytest.mark.parametrize("options", [{}, {"certify": True, "digits": 12}], ids=["float64", "certified"])
@pytest.mark.parametrize("name", CASES)
def test_every_printed_digit_is_reproduced_but_for_the_six_explained(shared, problem, name, options):
    _, column, solved = problem(name)
    explained = {entry for entry in STORED_AS_ZERO | FROM_ITS_PLANCK_SERIES if entry[0] == name}
    assert differences(shared, name, solved(column, **options)) == explained


@pytest.mark.parametrize(("name", "depth", "quantity"), sorted(STORED_AS_ZERO))
def test_where_zero_is_stored_cdisort_itself_computes_our_value(problem, name, depth, quantity):
    case, column, solved = problem(name)
    state = cdisort(column.clouds[0], fbeam=float(case["fbeam"]), mu0=float(case["mu0"]))
    theirs = {"flux_direct": state.rfldir, "flux_down_diffuse": state.rfldn, "dfdt": state.dfdt}[quantity][-1]
    ours = getattr(solved(column, certify=True).at(depth=depth), OURS[quantity])
    assert 0 < theirs == pytest.approx(float(ours), rel=1e-9, abs=0)  # well past the six digits stored


def test_with_cdisorts_planck_intensities_every_digit_of_7a_is_reproduced(shared, problem):
    _, column, solved = problem("7a")
    (cloud,) = column.clouds
    # What CDISORT takes for B shows in the flux that an emitting top sends down.
    theirs = [cdisort(cloud, kelvin=[0, 0], kelvin_above=t).rfldn[0] / math.pi for t in (200.0, 300.0)]
    errors = [b / float(exact) - 1 for b, exact in zip(theirs, cloud.planck, strict=True)]
    assert [f"{error:.1e}" for error in errors] == ["4.6e-07", "7.6e-08"]  # as the page says
    as_theirs = Cloud(cloud.tau, omega=cloud.omega, phase=cloud.phase, planck=theirs)
    assert differences(shared, "7a", solved(replace(column, clouds=(as_theirs,)))) == set()


def with_its_moments(case, column):
    count = 1 + LAST_MOMENT.get(case["case"][0], int(case["nstr"]))
    clouds = (
        Cloud(c.tau, omega=c.omega, phase=Phase.from_moments(c.phase.moments(count)), planck=c.planck)
        for c in column.clouds
    )
    return replace(column, clouds=tuple(clouds))


def second_order(case, cloud, row):
    """Nakajima and Tanaka's IMS for a layer, which DISORT takes off within 10° of the beam's cone."""
    mu, mu0, tau, streams = -float(row["mu"]), float(case["mu0"] or 1), float(row["tau"]), int(case["nstr"])
    if case["delta_m"] != "true" or mu <= 0 or abs(math.acos(mu) - math.acos(mu0)) > math.radians(10):
        return 0
    moments = cloud.phase._table(max(cloud.phase._terms, streams + 1))
    l, peak = np.arange(len(moments)), float(cloud.omega) * moments[streams]
    spike = np.where(l < streams, 1, moments / moments[streams])
    cosine = mu * mu0 + math.sqrt((1 - mu**2) * (1 - mu0**2)) * math.cos(math.radians(float(row["phi"])))
    twice = np.polynomial.legendre.legval(cosine, (2 * l + 1) * spike * (2 - spike))
    with mpmath.workdps(50):  # the path integral cancels along the beam
        slant = mu0 / (1 - mpmath.mpf(peak))
        gap = 1 / mpmath.mpf(mu) - 1 / slant
        path = ((tau - 1 / gap) * mpmath.exp(-tau / slant) + mpmath.exp(-mpmath.mpf(tau) / mu) / gap) / gap
    return float(case["fbeam"]) / (4 * math.pi) * peak**2 / (1 - peak) * twice * float(path / (mu * slant))


def is_printed(value, row):
    return Decimal(f"{float(value):.5e}") == Decimal(row["intensity"])


@pytest.mark.parametrize("options", [{}, {"certify": True, "digits": 9}], ids=["float64", "certified"])
def test_every_printed_intensity_is_reproduced_but_for_six_along_the_beam(shared, problem, options):
    count, traced = 0, []
    for name in CASES:
        case, column, solved = problem(name)
        column = with_its_moments(case, column)
        result = solved(column, nakajima_tanaka=case["delta_m"] == "true", **options)
        for row in rows(shared, "intensities", name):
            value, count = result.at(depth=row["tau"]).intensity(row["mu"], row["phi"]), count + 1
            if not is_printed(value, row):
                assert is_printed(value - second_order(case, column.clouds[0], row), row), row
                traced.append((name, float(row["mu"])))
    assert (count, traced) == (490, [(name, -1) for name in ("3a", "3b", "4a", "4a", "5b", "5b")])
