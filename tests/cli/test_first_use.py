"""The words and slips of someone who comes from another code."""

import os
from decimal import Context, Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import twonstream.cli.solve.solving
from twonstream.numeric.files import read_column

SLAB = "solve --streams 4 --tau 1 --json"
WIDE = Context(prec=60)
TABLE = "table --jobs 1 --streams 4"
SEA = "[spectrum]\nband = [800, 1200]\n[[layer]]\ntau = 1\nssa = 0.5\ng = 0.2\ntemperature = [270, 280]\n"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sea.toml").write_text(SEA + "[[light]]\nkind = 'beam'\nmu0 = 0.5\nflux = 10\n")
    Path("spec.toml").write_text(
        "streams = 4\ntau = 1\nssa = 0.5\ntemperature = [270, 280]\nband = [800, 1200]\nlight = 'none'"
    )
    Path("layers.csv").write_text("tau,ssa,g\n1,0.5,0.2\n")
    return lambda line: cli(*line.split())


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (f"{SLAB} --ssa 0.9 --g 0.2 --mu0 0.5", f"{SLAB} --omega 0.9 --phase hg:0.2 --light beam:0.5"),
        (f"{SLAB} --ssa 1 --sza 60", f"{SLAB} --omega 1 --light beam:0.5"),
        (f"{SLAB} --ssa 1 --phase Henyey-Greenstein:0.2", f"{SLAB} --omega 1 --phase hg:0.2"),
        (f"{SLAB} --ssa 1 --quadrature double_gauss", f"{SLAB} --omega 1 --quadrature double-gauss"),
        (
            "solve sea.toml --streams 4 --json",
            f"{SLAB} --omega 0.5 --g 0.2 --mu0 0.5 --flux 10 --temperature 270:280 --band 800,1200",
        ),
        ("solve sea.toml --json", "solve --column sea.toml --streams 16 --json"),
        (f"{TABLE} --tau 1 --ssa 1 --format md", f"{TABLE} --tau 1 --omega 1 --format markdown"),
        (f"{TABLE} --tau 1 --ssa 1 --phase hg:0.5,0.7", f"{TABLE} --tau 1 --omega 1 --phase hg:0.5,hg:0.7"),
        (f"{TABLE} sea.toml", f"{TABLE} --column sea.toml"),
        (f"{TABLE} layers.csv", f"{TABLE} --column layers.csv"),
    ],
)
def test_their_words_mean_what_ours_do(run, theirs, ours):
    done = run(theirs)
    assert (done.status, done.out) == (0, run(ours).out)


def test_a_zenith_angle_holds_for_all_the_digits_asked_for(run):
    answer = run(f"{SLAB} --ssa 0 --sza 45 --digits 40").json
    assert answer["transmittance"] == f"{Decimal(2).sqrt(WIDE).copy_negate().exp(WIDE):.40f}"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"{SLAB} --tau 2 --ssa 1", "--tau is given twice: the last, 2, is used"),
        (f"{SLAB} --omega 0 --ssa 1", "--omega is given twice"),
        (f"{TABLE} --tau 1 --ssa 1 --title a --title b", "--title is given twice"),
        (
            "solve sea.toml --streams 4 --light beam:0.3",
            "replaces the column's own (beam:0.5 of flux 10), with its flux",
        ),
        ("solve sea.toml", "16 streams are used"),
        ("table spec.toml --jobs 1", "makes two uniform layers"),
    ],
)
def test_what_may_not_be_meant_is_done_and_said(run, line, said):
    done = run(line)
    assert (done.status, done.err.count("warning:")) == (0, 1)
    assert said in done.err


def test_a_flag_that_may_be_repeated_gets_no_warning(run):
    assert run(f"{TABLE} --tau 1 --tau 2 --ssa 1").err == ""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{SLAB} --ssa 1 --light beam:60", "cosine"),
        (f"{SLAB} --ssa 1 --sza 90", "[0, 90)"),
        (f"{SLAB} --ssa 1 --sza 30,60", "`twonstream table` takes lists"),
        (f"{SLAB} --ssa 0,9", "a point for its decimals"),
        (f"{SLAB} --ssa 1 --g 0.5 --phase rayleigh", "g or phase"),
        (f"{SLAB} --ssa 1 --temperature 270,280 --band 1:2", "TOP:BOTTOM"),
        ("solve spec.toml", "give it to `twonstream table`"),
        ("slove", "did you mean solve?"),
    ],
)
def test_a_slip_gets_one_line_that_shows_the_way(run, line, cause):
    done = run(line)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert cause in done.err


@pytest.mark.parametrize("command", [f"{SLAB} --ssa 1", f"{TABLE} --tau 1 --ssa 1"])
def test_a_read_only_folder_is_named_before_the_work(run, monkeypatch, command):
    monkeypatch.setattr(os, "access", lambda *_: False)  # no mode stops the superuser
    done = run(f"{command} -o out.csv")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert "read-only" in done.err


def test_a_lack_of_memory_gets_one_line(run, monkeypatch):
    monkeypatch.setattr(twonstream.cli.solve.solving, "solve", lambda *_, **__: bytearray(2**62))
    done = run(f"{SLAB} --ssa 1")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert "out of memory" in done.err


@pytest.mark.parametrize("precision", ["", "--digits 40"])
def test_an_angle_in_a_column_file_is_the_angle_of_the_flag(run, precision):
    Path("c.toml").write_text("[[layer]]\ntau = 1\nssa = 0\n[[light]]\nsza = 45")
    answer = run(f"{SLAB} --ssa 0 --sza 45 {precision}").json
    assert run(f"solve c.toml --streams 4 --json {precision}").json == answer
    assert run(f"{TABLE} c.toml -o t.csv {precision}").status == 0
    assert f"mu0 = '{answer['problem']['light'].removeprefix('beam:')}'" in Path("t.csv").read_text()
    assert abs(read_column("c.toml").light.sources[0].mu0 ** 2 - Fraction(1, 2)) < Fraction(1, 10**1000)
