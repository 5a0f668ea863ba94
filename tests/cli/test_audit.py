import subprocess
import sys

import pytest

SOLVER = """
import argparse
from dataclasses import replace
from sibling import right

print("loading")
argparse.ArgumentParser().parse_args()

def clamped(case):
    print(case)
    return right(replace(case, omega=min(case.omega, 1 - 1e-6)))

def refusing(case):
    raise ValueError("<script>[bold]no")

if __name__ == "__main__":
    raise SystemExit("run as a script")
"""


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "code").mkdir()
    (tmp_path / "code" / "mine.py").write_text(SOLVER)
    (tmp_path / "code" / "sibling.py").write_text(
        "from twonstream.numeric.audit import load_solver\nright = load_solver('float64')"
    )
    monkeypatch.chdir(tmp_path)


def test_a_finding_exits_1_with_one_json_object_and_a_snippet_that_runs(cli):
    run = cli("audit", "code/mine.py:clamped", "--streams", "2", "--json")
    assert run.status == 1
    (finding,) = run.json["findings"]
    assert (finding["kind"], finding["case"]["streams"]) == ("clamped-omega", 2)
    quantity = finding["quantity"]
    assert abs(finding["got"][quantity] - finding["expected"][quantity]) > finding["allowed_error"]
    pasted = subprocess.check_output([sys.executable, "-c", finding["snippet"]], cwd="code", text=True)
    assert pasted.splitlines()[-1] == str(tuple(finding["got"].values()))


def test_a_module_is_found_in_the_current_folder(cli):
    run = cli("audit", "sibling:right", "--streams", "2")
    assert (run.status, "No module named 'sibling'" in run.err) == (2, True)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("code")
        run = cli("audit", "sibling:right", "--streams", "2, 4")
    assert run.status == 0
    assert "PASSED" in run.out


def test_accepted_findings_are_listed_and_pass(cli):
    run = cli("audit", "code/mine.py:clamped", "--streams", "2", "--accept", "nan,clamped-omega")
    assert run.status == 0
    assert "accepted clamped-omega" in run.out


def test_the_text_fits_80_columns(cli):
    lines = cli("audit", "code/mine.py:clamped", "--streams", "2").out.splitlines()
    assert max(len(line) for line in lines if "load_solver(" not in line) <= 80


def test_a_report_holds_the_maps_and_keeps_the_solvers_words_as_text(cli, tmp_path):
    pytest.importorskip("matplotlib")
    assert cli("audit", "code/mine.py:refusing", "--streams", "2", "--report", "r.html").status == 1
    page = (tmp_path / "r.html").read_text()
    assert "data:image/png" in page
    assert "&lt;script&gt;[bold]no" in page
    assert cli("audit", "float64", "--streams", "2", "--report", "r.png").status == 0
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


def test_cases_go_out_and_results_come_back(cli, tmp_path):
    count = cli("audit", "--export", "cases.csv", "--streams", "2", "--json").json["cases"]
    (tmp_path / "results.csv").write_text("case,R,T\n2001,NaN,1\n")
    run = cli("audit", "--results", "results.csv", "--json")
    assert {f["kind"]: f["count"] for f in run.json["findings"]} == {"nan": 1, "missing": count - 1}


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("", "give one of"),
        ("float64 --export c.csv", "give one of"),
        ("disort", "names no solver"),
        ("code/mine.py", "names no solver"),
        ("absent.py:solve", "no such file"),
        ("code/mine.py:solve --streams 2", "no function 'solve'"),
        ("float64 --streams 7", "even"),
        ("float64 --streams 8,many", "whole number"),
        ("float64 --streams 1024", "from 2 to 512"),
        ("float64 --tolerance nan", "relative error"),
        ("float64 --tolerance -1", "relative error"),
        ("float64 --timeout 0", "timeout"),
        ("float64 --report maps.doc", "must end in"),
        ("float64 --report absent/maps.png", "no such folder"),
        ("--results absent.csv", "absent.csv"),
        ("--results r.csv --streams 8", "--streams has no use"),
        ("--export c.csv --tolerance 1e-4", "--tolerance has no use"),
    ],
)
def test_bad_input_gets_one_line(cli, args, words):
    run = cli("audit", *args.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert words in run.err
