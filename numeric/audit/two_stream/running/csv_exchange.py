"""Two-stream cases and results as CSV, for codes in other languages."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ....errors import InputError
from ....files.rows import Record
from ....files.text import FilePath, blaming
from ....problem.closure import Named, Own
from ....problem.exact import quote
from ...running.calling import Outcome
from ...running.cells import (
    SKIPPED,
    Rounding,
    case_number,
    cell_value,
    digits_note,
    echo,
    one_answer,
    write_cases,
)
from ...searching import Point
from ..cases.model import Model
from ..cases.response import INPUTS, OUTPUTS, Layers
from ..cases.space import Ranges, Space
from ..cases.suite import distinct, resonances, survey
from ..judging.evidence import Attempt
from ..judging.identifying import STANDARD

_SAMPLES, _RESONANCES = 3000, 120  # a program gets more, since nothing can be asked of it afterwards
# Case 3120042 is the 42nd in float32, and 12 is a checksum of the ranges. It is exact in float32 itself.
_SINGLE, _DOUBLE, _PER_LIST = 3_000_000, 6_000_000, 10_000
_CHECKSUMS = 100


class Results(NamedTuple):
    """A file's attempts, in the order of the cases, and the inputs that it repeats, where they differ."""

    attempts: list[Attempt]
    echoes: dict[int, Point]  # by place in `attempts`
    space: Space
    float32: bool
    notes: list[str]
    strays: set[str]  # the columns that are neither inputs nor outputs

    def blurred(self, model: Model) -> list[Attempt]:
        """The inputs were rounded either before the solver read them or after: both must pass."""
        attempts, places = list(self.attempts), list(self.echoes)
        if places:
            exact, echoed = [attempts[i].point for i in places], list(self.echoes.values())
            shifts = abs(model.estimate(Layers.of(echoed)) - model.estimate(Layers.of(exact))).tolist()
            for i, row in zip(places, shifts, strict=True):
                outcome = attempts[i].outcome
                blur = (
                    x + row[OUTPUTS.index(name)] for name, x in zip(outcome.names, outcome.blur, strict=False)
                )
                attempts[i] = attempts[i]._replace(outcome=outcome._replace(blur=tuple(blur)))
        return attempts


def export_layers(path: FilePath, closure: Named | Own | None, float32: bool, ranges: Ranges | None) -> int:
    """Write the cases, and return their count."""
    cases = _cases(Space.of(ranges, float32), closure, float32)
    write_cases(path, ["case", *INPUTS], ({"case": number, **point} for number, point in cases.items()))
    return len(cases)


def read_layers(
    path: FilePath, records: Sequence[Record], closure: Named | Own | None, ranges: Ranges | None
) -> Results:
    """An attempt for every case that was exported. The records have some of the outputs."""
    with blaming(path):
        names = [name for name in OUTPUTS if name in records[0].cells]
        rows = _by_case(records)
        float32 = min(rows) < _DOUBLE
        space = Space.of(ranges, float32)
        cases = _cases(space, closure, float32)
        _check_numbers(rows, cases)
        rounding = {name: Rounding(record.cells[name] for record in records) for name in names}
        outcomes = {
            number: one_answer(number, found, lambda cells: _answer(cells, rounding))
            for number, found in rows.items()
        }
        echoes = {i: _echoed(cases[n], rows[n][0], space) for i, n in enumerate(cases) if n in rows}
    strays = records[0].cells.keys() - {"case", *INPUTS, *OUTPUTS}
    missing = Outcome("missing", message="no row")
    attempts = [Attempt(point, outcomes.get(number, missing), number) for number, point in cases.items()]
    echoes = {i: point for i, point in echoes.items() if point != attempts[i].point}
    return Results(
        attempts,
        echoes,
        space,
        float32,
        digits_note((c for c in rounding.values() if c.digits > 1), float32),
        strays,
    )


def _cases(space: Space, closure: Named | Own | None, float32: bool) -> dict[int, Point]:
    """The closure is not known yet, so the beams aim at the resonances of each."""
    other = [closure] if closure and closure not in STANDARD else []
    models = [Model(aim, delta) for aim in (*STANDARD, *other) for delta in (False, True)]
    aimed = (point for model in models for point in resonances(space, model, _RESONANCES))
    settings = repr([*((axis.low, axis.high) for axis in space.axes.values()), *map(str, other)])
    first = (_SINGLE if float32 else _DOUBLE) + _PER_LIST * (zlib.crc32(settings.encode()) % _CHECKSUMS) + 1
    return dict(enumerate(distinct([*survey(space, _SAMPLES), *aimed]), first))


def _by_case(records: Sequence[Record]) -> dict[int, list[Record]]:
    rows = defaultdict(list)
    for record in records:
        with blaming(f"line {record.line}"):
            rows[case_number(record.cells["case"])].append(record)
    return rows


def _check_numbers(rows: dict[int, list[Record]], cases: dict[int, Point]) -> None:
    for number in sorted(rows.keys() - cases.keys()):
        if (
            number > _SINGLE
            and number // _PER_LIST != min(cases) // _PER_LIST
            and not rows.keys() & cases.keys()
        ):
            raise InputError(
                "its cases were exported with other ranges or another closure: give the same again"
            )
        raise InputError(
            f"line {rows[number][0].line}: there is no case {quote(number)}: copy each number from the cases"
        )


def _answer(cells: dict[str, str], rounding: dict[str, Rounding]) -> Outcome | None:
    given = {name: cells[name] for name in rounding if cells[name].lower() not in SKIPPED}
    if not given:
        return None
    blur = tuple(rounding[name].blur(cell) for name, cell in given.items())
    return Outcome("answered", tuple(map(cell_value, given.values())), blur=blur, names=tuple(given))


def _echoed(point: Point, record: Record, space: Space) -> Point:
    with blaming(f"line {record.line}"):
        echoed = {name: echo(record.cells, name, exact) for name, exact in point.items()}
    return echoed | {name: axis.inside(echoed[name]) for name, axis in space.axes.items()}
