"""The report of `twonstream solve`, as lines for a person."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from twonstream.numeric.outputs.words import RELATIVE, unit_of
from twonstream.numeric.problem.coordinates import Axis
from twonstream.numeric.solvers.protocol import ENERGIES

from .grids import fits, grid, paragraphs
from .report import LISTS, LISTS_INSIDE, MATRICES, Report, part_of

USUAL = ("flux_up", "flux_down", "flux_direct", "actinic_flux", "heating_rate")  # fit in 80 columns
ON_REQUEST = ("flux_down_diffuse", "flux_net", "k_integral")

_ALL, _FEWEST = 17, 4  # digits of a float
_FEW = 20  # members, whose rows are shown in any case
_OF_PLACES = 6  # digits of a depth that is too long to show whole
Stub = dict[str, list[str]]


def report_lines(answer: Report, extras: Sequence[str], *, brief: bool = False) -> Iterator[str]:
    """The problem, the numbers, and how far to trust them. If `brief`, a long batch is only in its file."""
    yield from _problem(answer)
    if "members" not in answer:
        yield from _one(answer, extras)
    elif not brief or len(answer["members"]["values"]) <= _FEW:
        axis, numbers = Axis(**answer["members"]), answer | {"notes": None}
        places = range(len(axis.values))
        yield from _several(
            {axis.title: list(map(axis.text, places))}, [part_of(numbers, i) for i in places], extras
        )
    yield ""
    yield from paragraphs([*_units(answer), ("solver", f"{answer['solver']}. {answer['status']}")])


def convergence_lines(streams: Sequence[str], answers: list[Report], extras: Sequence[str]) -> Iterator[str]:
    """A row for each number of streams."""
    finite = next(answer for count, answer in zip(streams, answers, strict=True) if count != "inf")
    method = finite["problem"]["streams"].partition(", ")[2]
    yield from _problem(
        finite | {"problem": finite["problem"] | {"streams": f"{', '.join(streams)}; {method}"}}
    )
    yield from _several({"streams": list(streams)}, answers, extras, compare=True)
    statuses = {answer["solver"]: answer["status"].partition(" The numbers are")[0] for answer in answers}
    gap = ("gap", f"the largest relative difference from the row of {streams[-1]} streams")
    yield ""
    yield from paragraphs([gap, *_units(finite), *(("solver", ". ".join(one)) for one in statuses.items())])


def _problem(answer: Report) -> Iterator[str]:
    return paragraphs([*answer["problem"].items(), *(("file", note) for note in answer["notes"])])


def _units(answer: Report) -> Iterator[tuple[str, str]]:
    parts = ["reflectance, transmittance and absorptance are fractions of the incident flux"]
    parts, flux = parts * (answer["reflectance"] is not None), answer["flux_unit"]
    if answer["levels"]:
        level = answer["levels"][0]
        unit = f"units of the {flux}" if flux == RELATIVE else flux.replace("unit of", "the unit of")
        parts.append(f"fluxes are in {unit}, and heating_rate is that per unit of depth, which is optical")
        if level["directions"] or set(LISTS_INSIDE) & set(level):
            parts.append(
                f"intensities are {'per sr' if 'unit' in unit else 'in ' + unit_of('intensity', flux)}"
            )
    yield "units", "; ".join(parts)


def _one(answer: Report, extras: Sequence[str]) -> Iterator[str]:
    if answer["reflectance"] is not None:
        yield ""
        yield from (f"{name:15}{_cells(answer, name)}" for name in ENERGIES)
    if lists := {name: _cells(answer, name) for name in LISTS if name in answer}:
        yield from grid(_counted("i", 1, next(iter(lists.values()))), lists)
    for name in (name for name in MATRICES if name in answer):
        columns = {f"j = {j}": cells for j, cells in enumerate(zip(*_cells(answer, name), strict=True), 1)}
        yield from grid(_counted("i", 1, columns), columns, name)
    if not (levels := answer["levels"]):
        return
    yield from _table(_stub(answer), levels, _inside(levels[0], extras))
    titles = [_title(answer, level) for level in levels]
    if levels[0]["directions"]:
        yield from _intensities(levels, titles)
    for name, index, first in ("intensities", "i", 1), ("moments", "l", 0):
        if name in levels[0]:
            lists = {title: _cells(level, name) for title, level in zip(titles, levels, strict=True)}
            yield from grid(_counted(index, first, levels[0][name]), lists, name)


def _several(
    stub: Stub, answers: list[Report], extras: Sequence[str], *, compare: bool = False
) -> Iterator[str]:
    """A row for each answer, in a table for R, T and A and in one or two for each level."""

    def table(rows: list[Report], names: Sequence[str], title: str = "") -> Iterator[str]:
        gaps = [row | {"gap": _gap(row, rows[-1], names)} for row in rows] if compare else rows
        return _table(stub, gaps, [*names, *["gap"] * compare], title)

    if answers[0]["reflectance"] is not None:
        yield from table(answers, ENERGIES)
    for number, first in enumerate(answers[0]["levels"]):
        levels = [answer["levels"][number] for answer in answers]
        alike = len({level["depth"] for level in levels}) == 1 or first.get("altitude") is not None
        title = _title(answers[0], first) if alike else _varying_title(levels, number)
        yield from table(levels, _inside(first, extras), f"at {title}")
        if first["directions"]:
            rows = list(map(_by_direction, levels))
            yield from table(rows, [name for name in rows[0] if name != "radius"], f"intensity at {title}")


def _by_direction(level: Report) -> Report:
    named = {_angles(one, "mu", "phi", "mode"): one for one in level["directions"]}
    radii = {name: one.get("radius", {}).get("intensity") for name, one in named.items()}
    return {name: one["intensity"] for name, one in named.items()} | {"radius": radii}


def _gap(row: Report, last: Report, names: Sequence[str]) -> str:
    pairs = [(Decimal(row[n]), Decimal(last[n])) for n in names if "unsettled" not in (row[n], last[n])]
    gap = max((abs(a - b) / max(abs(a), abs(b)) for a, b in pairs if a != b), default=0)
    return "" if row is last else f"{gap:.1e}" if gap else "0"


def _table(stub: Stub, rows: list[Report], names: Sequence[str], title: str = "") -> Iterator[str]:
    """One table. To fit, floats are rounded and radii left out, but no digit that was asked for is cut."""
    for digits in range(_ALL, _FEWEST - 1, -1):
        columns = {name: [_cells(row, name, digits) for row in rows] for name in names}
        if fits(stub | columns):
            yield from grid(stub, columns, title)
            if digits < _ALL and any(any(row.get("radius", {}).values()) for row in rows):
                yield "Each radius is at most one unit of the last digit: --json gives them."
            return
    if isinstance(rows[0][names[0]], float):
        yield from grid(stub, {name: [_cells(row, name) for row in rows] for name in names}, title)
        return
    long = {
        key: [cell if i == 0 else "" for cell in cells for i in range(len(names))]
        for key, cells in stub.items()
    }
    values = [_cells(row, name) for row in rows for name in names]
    yield from grid(long | {"quantity": [*names] * len(rows)}, {"value": values}, title)


def _intensities(levels: list[Report], titles: list[str]) -> Iterator[str]:
    """A row for each μ. The columns are the levels or, in a grid for each level, the azimuths and modes."""
    grids: defaultdict[str, defaultdict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    for title, level in zip(titles, levels, strict=True):
        for one in level["directions"]:
            azimuth = _angles(one, "phi", "mode")
            columns = grids[f"intensity at {title}" if azimuth else "intensity"]
            columns[azimuth or title][one["mu"]] = _cells(one, "intensity")
    for title, columns in grids.items():
        stub = {"mu": list(next(iter(columns.values())))}
        yield from grid(stub, {name: cells.values() for name, cells in columns.items()}, title)


def _cells(owner: Report, name: str, digits: int = _ALL) -> Any:
    """A quantity's text, or nested lists of them. With all digits, each has its radius if there is one."""

    def join(value: Any, error: Any) -> Any:
        if isinstance(value, list):
            return list(map(join, value, error or [None] * len(value)))
        if digits < _ALL:
            return f"{value:.{digits}g}" if isinstance(value, float) else value
        return str(value) if error in (None, "0") else f"{value} ± {error}"

    return join(owner[name], owner.get("radius", {}).get(name))


def _inside(level: Report, extras: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys([*USUAL, *extras]) if name in level and name not in LISTS_INSIDE]


def _stub(answer: Report) -> Stub:
    levels = answer["levels"]
    depths = {"depth": [_short(level["depth"]) for level in levels]}
    if not any("altitude" in level for level in levels):
        return depths
    altitudes = ["" if level.get("altitude") is None else f"{level['altitude']:g}" for level in levels]
    return {Axis("z", (), answer["altitude_unit"]).title: altitudes} | depths


def _title(answer: Report, level: Report) -> str:
    if level.get("altitude") is not None:
        return f"z {level['altitude']:g} {answer['altitude_unit']}".strip()
    return f"depth {_short(level['depth'])}"


def _varying_title(levels: list[Report], number: int) -> str:
    """For a level whose depth differs from member to member."""
    heights = {level["height"] for level in levels}
    if len(heights) > 1:
        return f"level {number}"
    return f"height {height}" if Fraction(height := heights.pop()) else "the bottom"


def _short(depth: str | float) -> str:
    return (
        str(depth)
        if isinstance(depth, str) and len(depth) <= 10
        else f"{float(Fraction(depth)):.{_OF_PLACES}g}"
    )


def _angles(direction: Report, *names: str) -> str:
    return ", ".join(f"{name} {direction[name]}" for name in names if direction.get(name) is not None)


def _counted(name: str, first: int, items: Any) -> Stub:
    return {name: list(map(str, range(first, first + len(items))))}
