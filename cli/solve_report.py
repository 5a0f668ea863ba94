"""What `twonstream solve` shows: one object for JSON, and the same as lines for a person."""

import math
import shutil
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import click
import numpy as np

from twonstream.numeric import Cloud, Field, Planck, Result
from twonstream.numeric.files.parameters import Direction
from twonstream.numeric.files.text import printable
from twonstream.numeric.problem.closure import DIRECTIONAL
from twonstream.numeric.problem.exact import as_text
from twonstream.numeric.problem.planck import Radiance
from twonstream.numeric.solvers.protocol import ENERGIES

Report = dict[str, Any]

_MATRICES = ("scattering_matrix", "albedo_matrix", "emissivity_matrix")
_LISTS = ("cosines", "weights", "penetration_lengths")
_LISTS_INSIDE = ("intensities", "moments")
_INSIDE = (
    "flux_up",
    "flux_down",
    "flux_direct",
    "flux_down_diffuse",
    "flux_net",
    "k_integral",
    "heating_rate",
)
EXTRAS = [name.replace("_", "-") for name in (*_MATRICES, *_LISTS, *_LISTS_INSIDE)]

_ERROR_KEYS = {"ball": "radius", "limit": "estimated_error"}
_STATUS = {
    "float64": "The last few digits are rounding error, unless you add --digits or --certify.",
    "mpmath": "{digits} digits, confirmed at a higher precision. To prove them, add --certify.",
    "ball": "{digits} digits, certified: each true value is proved to lie within its radius (±).",
    "limit": "The error is estimated from convergence, not proved. "
    "Of the {digits} digits asked for, only those that have settled are shown.",
}


def report(
    result: Result,
    notes: Sequence[str],
    extras: Sequence[str],
    levels: Sequence[tuple[str, Fraction]],
    directions: Sequence[Direction],
) -> Report:
    """The answer, with numbers in float64 and decimal strings otherwise."""
    if not levels and (directions or result.problem.emits or set(extras) & set(_LISTS_INSIDE)):
        levels = [("depth", Fraction(0)), ("height", Fraction(0))]
    usual = [name for name in _INSIDE if not (result.problem.closure and name in DIRECTIONAL)]
    fields = [(result.at(**{name: level}), result.problem.locate(name, level)) for name, level in levels]
    answer = _quantities(result, [*ENERGIES, *(name for name in extras if name not in _LISTS_INSIDE)])
    inside = [
        {"depth": as_text(point.depth), "height": as_text(point.height)}
        | _quantities(field, [*usual, *(name for name in extras if name in _LISTS_INSIDE)])
        | {"directions": [_direction(field, direction) for direction in directions]}
        for field, point in fields
    ]
    about = {"solver": result.solver, "digits": result.digits, "status": _status(result)}
    return answer | about | {"problem": _problem(result), "notes": list(notes), "levels": inside}


def report_lines(answer: Report) -> Iterator[str]:
    """The problem, the numbers, and how far to trust them."""
    facts = [*answer["problem"].items(), *(("moments", note) for note in answer["notes"])]
    yield from _paragraphs(facts)
    if answer["reflectance"] is not None:
        yield ""
        yield from (f"{name:15}{_cells(answer, name)}" for name in ENERGIES)
    if lists := {name: _cells(answer, name) for name in _LISTS if name in answer}:
        yield from _grid("i", range(1, len(next(iter(lists.values()))) + 1), lists)
    for name in (name for name in _MATRICES if name in answer):
        columns = {f"j = {j}": cells for j, cells in enumerate(zip(*_cells(answer, name), strict=True), 1)}
        yield from _grid("i", range(1, len(columns) + 1), columns, name)
    if answer["levels"]:
        yield from _inside(answer["levels"])
    yield ""
    yield from _paragraphs([("solver", f"{answer['solver']}. {answer['status']}")])


def _status(result: Result) -> str:
    """How far the digits can be trusted, and of what they are the digits."""
    problem = result.problem
    status = _STATUS["float64" if result.digits is None else result.solver].format(digits=result.digits)
    if problem.streams == math.inf:
        return status
    model = "this closure" if problem.closure else f"these {problem.streams} streams"
    return f"{status} The numbers are those of {model}, not of the limit (--streams inf)."


def _direction(field: Field, direction: Direction) -> Report:
    """A `phi` of null stands for the mean over azimuth."""
    mu, phi, mode = direction
    entry: Report = {"mu": as_text(mu), "phi": None if phi is None else as_text(phi)}
    return (
        entry
        | ({} if mode is None else {"mode": mode})
        | _quantities(field, ["intensity"], **direction._asdict())
    )


def _quantities(owner: Result | Field, names: Sequence[str], **view: Any) -> Report:
    if owner.digits is None:
        return {
            name: _floats(getattr(owner, name)(**view) if view else getattr(owner, name)) for name in names
        }
    texts = {name: owner.text(name, **view) for name in names}
    if owner.solver not in _ERROR_KEYS:
        return texts
    return texts | {_ERROR_KEYS[owner.solver]: {name: owner.error_text(name, **view) for name in names}}


def _floats(value: Any) -> Any:
    """JSON has no infinity, so that is a string."""
    if isinstance(value, np.ndarray):
        return [_floats(item) for item in value]
    return None if value is None else float(value) + 0.0 if math.isfinite(value) else str(value)


def _problem(result: Result) -> dict[str, str]:
    problem = result.problem
    total = f"{len(problem.clouds)} layers, of tau {as_text(problem.bottoms[-1])} in all"
    facts = {"cloud": _cloud(problem.clouds[0]) if len(problem.clouds) == 1 else total}
    if problem.surface.albedo or problem.surface.planck:
        facts["surface"] = f"albedo {as_text(problem.surface.albedo)}{_emission([problem.surface.planck])}"
    streams = (
        "the limit of infinitely many"
        if problem.streams == math.inf
        else f"{problem.streams}, {f'closure {problem.closure}' if problem.closure else problem.quadrature}"
    )
    streams += ", delta-M" * problem.delta_m + ", Nakajima–Tanaka correction" * problem.nakajima_tanaka
    return facts | {"light": str(problem.light), "streams": streams}


def _cloud(cloud: Cloud) -> str:
    albedo = min(f"omega {as_text(cloud.omega)}", f"coalbedo {as_text(cloud.coalbedo)}", key=len)
    return f"tau {as_text(cloud.tau)}, {albedo}, {cloud.phase}{_emission(cloud.planck)}"


def _emission(faces: Iterable[Radiance]) -> str:
    texts = (f"{as_text(b.temperature)} K" if isinstance(b, Planck) else f"B = {as_text(b)}" for b in faces)
    return f", {' to '.join(dict.fromkeys(texts))}" if any(faces) else ""


def _inside(levels: list[Report]) -> Iterator[str]:
    depths = [level["depth"] for level in levels]
    names = [name for name in _INSIDE if name in levels[0]]
    yield from _grid("depth", depths, {name: [_cells(level, name) for level in levels] for name in names})
    titles = [f"depth {depth}" for depth in depths]
    if levels[0]["directions"]:
        yield from _intensities(levels, titles)
    for name, index, first in ("intensities", "i", 1), ("moments", "l", 0):
        if name in levels[0]:
            lists = {title: _cells(level, name) for title, level in zip(titles, levels, strict=True)}
            yield from _grid(index, range(first, first + len(levels[0][name])), lists, name)


def _intensities(levels: list[Report], titles: list[str]) -> Iterator[str]:
    """A row for each μ. The columns are the levels or, in a grid for each level, the azimuths and modes."""
    grids: defaultdict[str, defaultdict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    for title, level in zip(titles, levels, strict=True):
        for one in level["directions"]:
            azimuth = ", ".join(f"{key} {one[key]}" for key in ("phi", "mode") if one.get(key) is not None)
            grid = grids[f"intensity at {title}" if azimuth else "intensity"]
            grid[azimuth or title][one["mu"]] = _cells(one, "intensity")
    for title, grid in grids.items():
        columns = {name: cells.values() for name, cells in grid.items()}
        yield from _grid("mu", next(iter(grid.values())), columns, title)


def _cells(owner: Report, name: str) -> Any:
    """A quantity's text, or nested lists of them, each with its radius if it has one."""

    def join(value: Any, error: Any) -> Any:
        if isinstance(value, list):
            return list(map(join, value, error or [None] * len(value)))
        return str(value) if error in (None, "0") else f"{value} ± {error}"

    return join(owner[name], owner.get("radius", {}).get(name))


def _paragraphs(facts: Iterable[tuple[str, str]]) -> Iterator[str]:
    for name, text in facts:
        lines = textwrap.wrap(
            printable(text), max(_width() - 9, 20), break_long_words=False, break_on_hyphens=False
        )
        yield f"{name:9}" + ("\n" + " " * 9).join(lines)


def _grid(corner: str, labels: Iterable[object], columns: dict[str, Any], title: str = "") -> Iterator[str]:
    """Columns side by side, in as many blocks as the terminal's width demands. No digit is ever cut."""

    def padded(cells: list[str]) -> list[str]:
        width = max(map(len, cells)) + 2
        return [cell.ljust(width) for cell in cells]

    stub, blocks = padded([corner, *map(str, labels)]), list[list[str]]()
    for name, cells in columns.items():
        column = padded([name, *cells])
        if not blocks or len(blocks[-1][0] + column[0]) - 2 > _width():
            blocks.append(stub)
        blocks[-1] = [line + cell for line, cell in zip(blocks[-1], column, strict=True)]
    for number, (header, *rows) in enumerate(blocks):
        yield ""
        if title and not number:
            yield click.style(title, bold=True)
        yield click.style(header.rstrip(), bold=True)
        yield from (row.rstrip() for row in rows)


def _width() -> int:
    return shutil.get_terminal_size().columns
