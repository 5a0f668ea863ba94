"""Cases and results as CSV, for solvers in other languages."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...files.rows import Record, is_number, read_records
from ...files.text import FilePath, blaming
from ...problem.exact import quote
from ..cases.case import Column, Layer, is_plain, labels, scheme_of
from ..cases.nodes import NodeFunction, NodeRule
from ..cases.radiances import AZIMUTHS
from ..cases.suite import Probe, Streams, probe_numbered, select
from ..cases.truth import estimate
from .calling import Outcome
from .loading import stated_scheme

# NaN and infinity as C, Fortran and spreadsheets print them, and Fortran's field that overflowed.
_NOT_FINITE = re.compile(r"[+-]?([qs]?nan.*|inf(inity)?|1\.#.*|∞)|\*+|#(NUM|DIV|VALUE|N/A).*", re.IGNORECASE)
_SKIPPED = ("", "skip", "skipped", "na")
_ECHO = 0.01  # an input that was printed with three digits is still within this of the case's


def export_cases(
    path: FilePath,
    *,
    streams: Streams = None,
    quadrature: str | NodeFunction = "double-gauss",
    columns: bool = False,
    delta_m: str | None = None,
    radiances: bool = False,
) -> int:
    """Write the cases, a row to a layer, and return their count. A file that differs is never overwritten."""
    name, scheme = stated_scheme(quadrature, delta_m)
    probes = select(streams, name, columns, scheme, radiances)
    width = max(probe.column.streams for probe in probes)
    rows = [row for probe in probes for row in _rows(probe, columns)]
    text = io.StringIO()
    writer = csv.DictWriter(text, _header(columns, radiances, width), restval=0.0, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    content = text.getvalue().encode()
    if Path(path).is_file() and Path(path).read_bytes() != content:
        raise InputError(f"{path} exists and holds something else: remove it, or choose another name")
    Path(path).write_bytes(content)
    return len(probes)


def read_results(path: FilePath, own: NodeRule | None = None) -> tuple[dict[Probe, Outcome], list[str]]:
    """An outcome for every case of each number of streams that the file has, and notes on its digits."""
    records = read_records(path, ["case"], one_of=("R", "T", "I1", "I4"))
    with blaming(path):
        rows: dict[Probe, list[Record]] = defaultdict(list)
        for record in records:
            with blaming(f"line {record.line}"):
                rows[probe_numbered(_case_number(record.cells["case"]), own)].append(record)
        kinds = {(p.column.quadrature, scheme_of(p.column), bool(p.column.mu)) for p in rows}
        if len(kinds) != 1:
            mixed = "quadratures" if len({kind[0] for kind in kinds}) > 1 else "audits"
            raise InputError(f"it mixes the cases of two {mixed}" if rows else "it has no rows of results")
        keys = {key for probe in rows for key in labels(probe.column) if key.lower() in records[0].cells}
        rounding = {key: _Rounding(record.cells[key.lower()] for record in records) for key in keys}
        outcomes = {probe: _outcome(probe, found, rounding) for probe, found in rows.items()}
    (quadrature, scheme, radiances), whole = kinds.pop(), not all(is_plain(probe.column) for probe in rows)
    probes = select({probe.column.streams for probe in rows}, quadrature, whole, scheme, radiances)
    missing = Outcome("missing", message="no row")
    return {probe: outcomes.get(probe, missing) for probe in probes}, _notes(rounding)


def _header(columns: bool, radiances: bool, width: int) -> list[str]:
    extra = ["layers", "layer", "albedo", "planck_top", "planck_bottom", "surface_planck"] if columns else []
    views = ["mu", *(f"phi{place + 1}" for place in range(len(AZIMUTHS)))] if radiances else []
    return ["case", "streams", "tau", "omega", "mu0", *views, *extra, *(f"p{l}" for l in range(width))]


def _rows(probe: Probe, columns: bool) -> Iterator[dict[str, float]]:
    """Fortran needs a number in every cell, so diffuse light is μ₀ = 0, and a cold layer has B = 0."""
    column = probe.column
    planck = column.planck or [0.0] * (len(column.layers) + 1)
    for index, layer in enumerate(column.layers):
        row = {"case": probe.number, "streams": column.streams, "mu0": column.mu0 or 0.0}
        row |= {"tau": layer.tau, "omega": layer.omega} | {f"p{l}": p for l, p in enumerate(layer.moments)}
        if column.mu:
            row |= {"mu": column.mu[-1]} | {f"phi{place}": phi for place, phi in enumerate(column.phi, 1)}
        if columns:
            row |= {"layers": len(column.layers), "layer": index + 1, "albedo": column.albedo}
            row |= {"planck_top": planck[index], "planck_bottom": planck[index + 1]}
            row |= {"surface_planck": column.surface_planck}
        yield row


class _Rounding:
    """What printing has done to a column of numbers, judged from the longest: trailing zeros may be gone.

    Numbers are judged apart by the length of their exponent, which in a spreadsheet takes room from digits.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self._digits: dict[int, int] = defaultdict(int)
        self._place: dict[int, int] = defaultdict(int)
        for cell in filter(is_number, cells):
            _, digits, place = Decimal(cell).as_tuple()
            form = _exponent_length(cell)
            self._digits[form] = max(self._digits[form], len(digits))
            self._place[form] = min(self._place[form], int(place))

    @property
    def digits(self) -> int:
        """The most significant digits that any number has."""
        return max(self._digits.values(), default=0)

    def blur(self, cell: str) -> float:
        """One unit in the last place that a cell was printed to. A column of 0 and 1 tells nothing."""
        if self.digits < 2 or not math.isfinite(value := _value(cell)):
            return 0.0
        if not value:
            return 10.0 ** min(self._place.values())
        form = _exponent_length(cell)
        return 10.0 ** max(Decimal(cell).adjusted() + 1 - self._digits[form], self._place[form])


def _exponent_length(cell: str) -> int:
    return len(cell.lower().partition("e")[2])


def _case_number(cell: str) -> int:
    if not is_number(cell) or not float(cell).is_integer():
        raise InputError(f"the case must be a number from the file of cases, not {quote(cell)}")
    return int(float(cell))


def _value(cell: str) -> float:
    if is_number(cell):
        return float(cell)
    if _NOT_FINITE.fullmatch(cell):
        return math.nan
    raise InputError(f"{quote(cell)} is not a number")


def _outcome(probe: Probe, records: list[Record], rounding: dict[str, _Rounding]) -> Outcome:
    """From a case's rows: repeats of one answer or, for a stack, a row to a layer."""
    answers: dict[str, tuple[int, Outcome]] = {}
    received = probe.column
    for line, cells in records:
        with blaming(f"line {line}"):
            received = _echoed(received, cells)
            if outcome := _answer(cells, probe.column, rounding):
                answers.setdefault(repr(outcome.values), (line, outcome))
    if len(answers) > 1:
        first, second, *_ = (line for line, _ in answers.values())
        raise InputError(f"lines {first} and {second} give different answers to case {probe.number}")
    if not answers:
        return Outcome("skipped")
    ((_, outcome),) = answers.values()
    if received == probe.column:
        return outcome
    # The inputs were rounded, either before the solver read them or after: both must pass.
    changes = abs(np.subtract(estimate(received), estimate(probe.column))).tolist()
    shifts = dict(zip(labels(received), changes, strict=True))
    return outcome._replace(
        blur=tuple(x + shifts[key] for key, x in zip(outcome.names, outcome.blur, strict=True))
    )


def _answer(cells: dict[str, str], column: Column, rounding: dict[str, _Rounding]) -> Outcome | None:
    """`rounding` has the file's columns of answers. A row that lacks one, but for A, was cut short."""
    given = {key: cells[key.lower()] for key in labels(column) if key in rounding}
    given = {key: cell for key, cell in given.items() if cell.lower() not in _SKIPPED}
    if not given:
        return None
    if not (needed := rounding.keys() - {"A"}) <= given.keys():
        names = "both R and T" if len(needed) == 2 else ", ".join(sorted(needed))
        raise InputError(f"give {names}, or leave the row's answers empty to skip its case")
    blur = tuple(rounding[key].blur(cell) for key, cell in given.items())
    return Outcome("answered", tuple(map(_value, given.values())), blur=blur, names=tuple(given))


def _echoed(column: Column, cells: dict[str, str]) -> Column:
    """The column with the inputs that a row repeats, which may have been rounded."""

    def read(name: str, exact: float) -> float:
        if not is_number(cell := cells.get(name, "")):
            return exact
        place = float(Decimal(cell).as_tuple().exponent)
        if abs(float(cell) - exact) > max(_ECHO * abs(exact), 0.5 * 10 ** min(place, -2 * bool(exact))):
            raise InputError(
                f"{name} is {cell}, but {exact!r} in case {cells['case']}: were the rows mixed up, "
                "or the cases exported by another version?"
            )
        return float(cell)

    read("streams", column.streams)
    layers = list(column.layers)
    if len(layers) == 1 or cells.get("layer", "") in map(str, range(1, len(layers) + 1)):
        index = int(cells["layer"]) - 1 if len(layers) > 1 else 0
        layers[index] = _echoed_layer(layers[index], read)
    views = [math.copysign(min(1.0, read("mu", abs(mu))) or mu, mu) for mu in column.mu]
    return replace(column, layers=layers, mu0=read("mu0", column.mu0 or 0.0) or column.mu0, mu=views)


def _echoed_layer(layer: Layer, read: Callable[[str, float], float]) -> Layer:
    rounded = (read(f"p{l}", p) for l, p in enumerate(layer.moments))
    moments = [new if abs(new) < 1 else old for old, new in zip(layer.moments, rounded, strict=True)]
    return Layer(abs(read("tau", layer.tau)), min(1.0, abs(read("omega", layer.omega))), moments)


def _notes(rounding: dict[str, _Rounding]) -> list[str]:
    digits = min((each.digits for key, each in rounding.items() if key != "A"), default=0)
    if not 2 <= digits < 15:
        return []
    return [f"The file gives at most {digits} digits, and is judged no more finely: print 17."]
