"""The tables in tables/ are what their specs make."""

import csv
import io
import json
from pathlib import Path

import pytest

from twonstream.numeric.tables import check_table, make_table
from twonstream.numeric.tables.loading import load_spec

FOLDER = Path(__file__).parents[3] / "tables"


@pytest.mark.parametrize("spec", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_each_table_holds_the_problem_of_its_spec(spec):
    assert load_spec(spec.with_suffix(".csv")).document() == load_spec(spec).document()


@pytest.mark.parametrize("name", ["paper", "ladder"])
def test_the_certified_tables_recompute_to_the_last_digit(name):
    assert check_table(FOLDER / f"{name}.csv").differences == []


@pytest.mark.parametrize("name", ["isotropic", "rayleigh", "henyey-greenstein"])
def test_a_row_of_each_table_in_the_limit_recomputes(name):
    """One row only, since each takes a second."""
    row = {"omega": "0.9", "tau": "1", "light": "beam:0.5"}
    make_table(FOLDER / f"{name}.toml", text := io.StringIO(), changes=row, format="json")
    shipped = csv.DictReader(
        line for line in (FOLDER / f"{name}.csv").read_text().splitlines() if line[0] != "#"
    )
    assert json.loads(text.getvalue())["rows"][0] in list(shipped)
