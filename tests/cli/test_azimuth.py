"""--phi, --phi0 and --mode, in `solve` and in `table`."""

import math
from pathlib import Path

import pytest

# So faint that the light is scattered once.
FAINT = ["--streams", 4, "--tau", 1, "--omega", "1e-30", "--phase", "rayleigh", "--digits", 12]
SUN = ["--light", "beam:0.6", "--depth", 0]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def reflected(mu, phi, mu0=0.6):
    cosine = -mu * mu0 + math.sqrt((1 - mu**2) * (1 - mu0**2)) * math.cos(math.radians(phi))
    value = 1e-30 * 0.75 * (1 + cosine**2) * -math.expm1(-1 / mu - 1 / mu0) / (4 * math.pi * (mu + mu0))
    return pytest.approx(value, rel=1e-11, abs=0)


def directions(run):
    return run.json["levels"][0]["directions"]


def test_json_has_an_entry_for_each_mu_and_phi(cli):
    found = directions(
        cli("solve", *FAINT, *SUN, "--phi0", 30, "--mu", "0.3,0.8", "--phi", "-60:120:90", "--json")
    )
    assert [(one["mu"], one["phi"]) for one in found] == [
        (m, p) for m in ("0.3", "0.8") for p in ("-60", "30", "120")
    ]
    for one in found:
        assert float(one["intensity"]) == reflected(float(one["mu"]), float(one["phi"]) - 30)
        assert 0 < float(one["radius"]["intensity"]) < 1e-42


def test_the_mean_has_no_phi_and_the_modes_add_up(cli):
    (mean,) = directions(cli("solve", *FAINT, *SUN, "--mu", "0.3", "--json"))
    modes = directions(cli("solve", *FAINT, *SUN, "--mu", "0.3", "--mode", "0:3:1", "--json"))
    assert (mean["phi"], mean["intensity"]) == (None, modes[0]["intensity"])
    assert [one["mode"] for one in modes] == [0, 1, 2, 3]
    assert sum(float(one["intensity"]) for one in modes) == reflected(0.3, 0)


def test_a_person_sees_a_grid_of_mu_and_phi(cli):
    lines = cli("solve", *FAINT, *SUN, "--mu", "0.3,0.8", "--phi", "0,90").out.splitlines()
    header, _, row = lines[lines.index("intensity at depth 0") + 1 :][:3]
    assert header.split() == ["mu", "phi", "0", "phi", "90"]
    assert float(row.split()[4]) == reflected(0.8, 90)


def test_each_beam_of_a_column_file_has_its_own_azimuth(cli):
    Path("c.toml").write_text(
        "light = [{kind = 'beam:0.6', phi0 = 10}, {kind = 'beam', mu0 = 0.9, phi0 = 200}]\n"
        "[[layer]]\ntau = 1\nomega = '1e-30'\nphase = 'rayleigh'\n"
    )
    run = cli(
        "solve", "--column", "c.toml", "--streams", 4, "--certify", "--mu", "0.3", "--phi", 50, "--json"
    )
    assert float(directions(run)[0]["intensity"]) - reflected(0.3, -150, 0.9).expected == reflected(0.3, 40)


@pytest.mark.parametrize("suffix", ["csv", "json", "md", "tex"])
def test_a_table_with_phi_is_made_and_checked(cli, suffix):
    arguments = [*FAINT, *SUN, "--phi0", "0,45", "--mu", "0.3", "--phi", "0,90", "--jobs", 1]
    assert cli("table", *arguments, "-o", f"t.{suffix}").status == 0
    assert cli("table", "--check", f"t.{suffix}", "--jobs", 1).status == 0
    rows = cli("table", f"t.{suffix}", "--json", "--jobs", 1).json["rows"]
    assert [float(row["intensity"]) for row in rows] == [reflected(0.3, phi) for phi in (0, 90, -45, 45)]


@pytest.mark.parametrize("command", ["solve", "table"])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--phi 0", "give mu as well"),
        ("--mode 1", "give mu as well"),
        ("--mu 0.5 --phi north", "phi must be"),
        ("--mu 0.5 --mode 1.5", "mode must be a whole"),
        ("--mu 0.5 --mode -1", "mode must lie"),
        ("--mu 0:1:0.001 --phi 0:360:1", "limit of 10000"),
        ("--phi0 30", "only a beam"),
    ],
)
def test_an_azimuth_that_cannot_be_honoured_is_refused(cli, command, flags, cause):
    run = cli(command, *FAINT, *flags.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
