"""The quick formulas and the certified values, against the textbook at 700 bits and the published faults."""

import csv
from pathlib import Path

import numpy as np
import pytest
from layer_codes import OUTPUTS, exact
from textbook import CLOSURES

from twonstream.numeric.audit.judging.allowance import Allowance
from twonstream.numeric.audit.running.calling import Outcome
from twonstream.numeric.audit.two_stream.cases.model import Model
from twonstream.numeric.audit.two_stream.cases.response import INPUTS
from twonstream.numeric.audit.two_stream.cases.space import Space
from twonstream.numeric.audit.two_stream.cases.suite import resonances, survey
from twonstream.numeric.audit.two_stream.judging.evidence import Answers, Attempt, Evidence
from twonstream.numeric.problem.closure import named_closure

with (Path(__file__).parents[3] / "two_stream_faults.csv").open() as file:
    FAULTS = list(csv.DictReader(file))


def judged(model, answers, float32=False):
    attempts = [
        Attempt(x, Outcome("answered", tuple(y.values()), blur=(), names=tuple(y))) for x, y in answers
    ]
    return Evidence(Answers(attempts), model, Allowance(None, float32, fixed_slack=True))


@pytest.mark.parametrize("closure", CLOSURES)
def test_the_quick_formulas_err_by_a_hundredth_of_the_allowance(closure):
    space, model = Space.of(None, False), Model(named_closure(closure))
    points = [*survey(space, 200)[CLOSURES.index(closure) :: 7], *resonances(space, model, 0)]
    evidence = judged(model, [(point, exact(closure)(**point)) for point in points])
    nudged = evidence.errors < 1e-50  # the textbook steps around its poles by 2⁻²⁰⁰
    assert (nudged | (evidence.errors < 0.01 * evidence.allowed)).all()


@pytest.mark.parametrize("row", FAULTS, ids=lambda row: f"{row['code']}-{row['tau']}-{row['quantity']}")
def test_each_published_fault_is_wrong_and_its_right_value_is_ours(row):
    model, name = Model(named_closure(row["closure"]), row["delta"] == "true"), row["quantity"]
    point, right = {key: float(row[key] or 0.5) for key in INPUTS}, float(row["right"])
    assert model.certified(point)[OUTPUTS.index(name)] == pytest.approx(right, rel=4e-16, abs=0)
    got = np.nan if row["got"].endswith("Error") else float(row["got"])
    evidence = judged(model, [(point, {name: right}), (point, {name: got})], row["bits"] == "32")
    assert evidence.wrong.any(axis=1).tolist() == [False, not np.isnan(got)]


@pytest.mark.parametrize("float32", [False, True])
def test_every_layer_is_exact_in_its_type_and_within_the_stated_range(float32):
    space = Space.of({"tau": (0.1, 7.3), "ssa": (None, 0.999999), "g": (-0.3, 0.3)}, float32)
    points = survey(space, 300) + resonances(space, Model(named_closure("pifm")), 30)
    values = np.array([list(point.values()) for point in points])
    assert (values.astype(np.float32) == values).all() == float32
    assert values.min(axis=0)[:3] == pytest.approx([0.1, 0, -0.3])
    assert ((values[:, :3] >= [0.1, 0, -0.3]) & (values[:, :3] <= [7.3, 0.999999, 0.3])).all()
