"""Cases and results as CSV, for solvers in other languages."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...files.rows import Record
from ...files.text import FilePath, blaming
from ..cases.case import Column, Layer, is_plain, labels, scheme_of
from ..cases.nodes import NodeRule
from ..cases.radiances import AZIMUTHS
from ..cases.scheme import Scheme
from ..cases.suite import Probe, Streams, probe_numbered, select
from ..cases.truth import estimate
from .calling import Outcome
from .cells import SKIPPED, Rounding, case_number, cell_value, digits_note, echo, one_answer, write_cases


def export_columns(
    path: FilePath, streams: Streams, name: str, columns: bool, scheme: Scheme, radiances: bool
) -> int:
    """Write the cases, a row to a layer, and return their count."""
    probes = select(streams, name, columns, scheme, radiances)
    width = max(probe.column.streams for probe in probes)
    rows = [row for probe in probes for row in _rows(probe, columns)]
    write_cases(path, _header(columns, radiances, width), rows)
    return len(probes)


def read_results(
    path: FilePath, records: Sequence[Record], own: NodeRule | None = None
) -> tuple[dict[Probe, Outcome], list[str]]:
    """An outcome for every case of each number of streams that the file has, and notes on its digits."""
    with blaming(path):
        rows: dict[Probe, list[Record]] = defaultdict(list)
        for record in records:
            with blaming(f"line {record.line}"):
                rows[probe_numbered(case_number(record.cells["case"]), own)].append(record)
        kinds = {(p.column.quadrature, scheme_of(p.column), bool(p.column.mu)) for p in rows}
        if len(kinds) != 1:
            mixed = "quadratures" if len({kind[0] for kind in kinds}) > 1 else "audits"
            raise InputError(f"it mixes the cases of two {mixed}" if rows else "it has no rows of results")
        keys = {key for probe in rows for key in labels(probe.column) if key.lower() in records[0].cells}
        rounding = {key: Rounding(record.cells[key.lower()] for record in records) for key in keys}
        outcomes = {probe: _outcome(probe, found, rounding) for probe, found in rows.items()}
    (quadrature, scheme, radiances), whole = kinds.pop(), not all(is_plain(probe.column) for probe in rows)
    probes = select({probe.column.streams for probe in rows}, quadrature, whole, scheme, radiances)
    missing = Outcome("missing", message="no row")
    return {probe: outcomes.get(probe, missing) for probe in probes}, digits_note(
        each for key, each in rounding.items() if key != "A"
    )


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


def _outcome(probe: Probe, records: list[Record], rounding: dict[str, Rounding]) -> Outcome:
    """From a case's rows: repeats of one answer or, for a stack, a row to a layer."""
    received = probe.column
    for line, cells in records:
        with blaming(f"line {line}"):
            received = _echoed(received, cells)
    outcome = one_answer(probe.number, records, lambda cells: _answer(cells, probe.column, rounding))
    if received == probe.column:
        return outcome
    # The inputs were rounded, either before the solver read them or after: both must pass.
    changes = abs(np.subtract(estimate(received), estimate(probe.column))).tolist()
    shifts = dict(zip(labels(received), changes, strict=True))
    return outcome._replace(
        blur=tuple(x + shifts[key] for key, x in zip(outcome.names, outcome.blur, strict=True))
    )


def _answer(cells: dict[str, str], column: Column, rounding: dict[str, Rounding]) -> Outcome | None:
    """`rounding` has the file's columns of answers. A row that lacks one, but for A, was cut short."""
    given = {key: cells[key.lower()] for key in labels(column) if key in rounding}
    given = {key: cell for key, cell in given.items() if cell.lower() not in SKIPPED}
    if not given:
        return None
    if not (needed := rounding.keys() - {"A"}) <= given.keys():
        names = "both R and T" if len(needed) == 2 else ", ".join(sorted(needed))
        raise InputError(f"give {names}, or leave the row's answers empty to skip its case")
    blur = tuple(rounding[key].blur(cell) for key, cell in given.items())
    return Outcome("answered", tuple(map(cell_value, given.values())), blur=blur, names=tuple(given))


def _echoed(column: Column, cells: dict[str, str]) -> Column:
    """The column with the inputs that a row repeats, which may have been rounded."""
    read = partial(echo, cells)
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
