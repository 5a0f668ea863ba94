from pathlib import Path

import pytest

TABLE = ["table", "--streams", 2, "--omega", 1, "--tau", "1,2", "--jobs", 1]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_check_points_at_the_digit_and_exits_1(cli):
    assert cli(*TABLE, "--digits", 8, "-o", "t.md").err == "Wrote 2 rows to t.md.\n"
    assert cli("table", "--check", "t.md", "--jobs", 1).status == 0
    Path("t.md").write_text(Path("t.md").read_text().replace("0.46410162", "0.46411162"))
    run = cli("table", "--check", "t.md", "--jobs", 1)
    assert run.status == 1
    assert run.out.splitlines()[1:] == [
        "  in the file  0.46411162",
        "  recomputed   0.46410162",
        "                     ^",
        "Recomputed 2 rows: 1 difference.",
    ]
    assert cli("table", "--check", "t.md", "--jobs", 1, "--json").json["differences"][0]["row"] == "tau 1"


def test_flags_win_over_a_spec_whose_files_lie_beside_it(cli):
    Path("specs").mkdir()
    Path("specs/m.txt").write_text("l a b\n0 1 1\n1 0.1 0.2")
    Path("specs/s.toml").write_text(
        "streams = 2\ntau = [0.1, 1]\nomega = 1\n"
        "phase = 'm.txt'\nphase_convention = 'p'\nphase_index = [1, 2]"
    )
    run = cli("table", "specs/s.toml", "--coalbedo", "1e-30", "--tau", 3, "--tau", 4, "--json", "--jobs", 1)
    assert [(row["phase"], row["coalbedo"], row["tau"]) for row in run.json["rows"]] == [
        (phase, "1e-30", tau) for phase in ("m", "m_2") for tau in "34"
    ]
    assert run.json["problem"]["phases"] == {"m": {"p": ["1", "0.1"]}, "m_2": {"p": ["1", "0.2"]}}
    assert "m.txt: 2 moments (b) read as p_l" in run.err


def test_a_failed_row_is_named_and_exits_1_with_the_table_written(cli):
    run = cli(*TABLE, "--light", "stream:2:3:1", "-o", "t.csv", "--json")
    assert (run.status, run.json["rows"], run.json["failed"]) == (1, 4, 2)
    assert "2 rows failed: stream 3 does not exist" in run.err
    assert Path("t.csv").exists()


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("-o t.txt", "give the format"),
        ("-o none/t.csv", "no folder none"),
        ("-o . --format csv --force", "not a plain file"),
        ("--json --format csv", "both --json and --format csv"),
        ("--check t.csv", "leave out --streams"),
        ("--jobs 0", "--jobs"),
        ("none.toml", "none.toml: cannot be read"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, extra, cause):
    run = cli(*TABLE, *extra.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
