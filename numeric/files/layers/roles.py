"""Which variable is which: as the user says, or else as its name does. What is in doubt is asked."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from ...errors import InputError
from ...problem.exact import quote
from ..rows import is_number
from .constituents import Part, constituents
from .headers import (
    ALBEDOS,
    OF_COLUMN,
    OF_PART,
    PHASES,
    SETTINGS,
    SIZES,
    Meaning,
    meaning,
    order_of,
    part_name,
    split_unit,
)
from .variables import ROW, Contents, Variable, constant, listing

_RIVALS = ("tau", "cumulative", "extinction"), ALBEDOS, PHASES


@dataclass(frozen=True)
class Roles:
    """The variables that are used. A layer without constituents is the one part named ""."""

    parts: dict[str, Part]
    column: Part
    unused: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[tuple[str, Variable]]:
        """Each role as `use` would spell it, with its variable."""
        for name, part in self.parts.items():
            yield from ((str(Meaning(role, name)), variable) for role, variable in part.items())
        yield from self.column.items()


def assign(contents: Contents, use: Mapping[str, str]) -> Roles:
    """`use` maps a role, or PART.ROLE, to a variable's name, to a value, or to "none"."""
    said, implied = _resolved(use, contents), _resolved(contents.implied, contents)
    variables = _with_rows_of_moments(contents.variables)
    spoken = {key: variable for key, variable in said.items() if variable}
    taken = {variable.name for variable in spoken.values()}
    implied = {
        key: variable for key, variable in implied.items() if not variable or variable.name not in taken
    }
    found = _recognised(variables, implied | said) | implied
    groups: dict[str, Part] = defaultdict(dict)
    for key, variable in (found | said).items():
        if variable and (key in said or not _is_overruled(key, spoken)):
            groups[key.part][key.role] = variable
    column = {role: groups[""].pop(role) for role in OF_COLUMN if role in groups[""]}
    if not (parts := constituents(groups, spoken)):
        raise InputError(
            f"none of its columns ({listing(v.name for v in variables)}) is named as an optical thickness: "
            "say which is which, as in --use tau=NAME --use omega=NAME --use g=NAME"
        )
    used = {name for _, variable in Roles(parts, column) for name in (variable.name, *variable.joined)}
    return Roles(parts, column, tuple(variable.name for variable in variables if variable.name not in used))


def _is_overruled(key: Meaning, spoken: Mapping[Meaning, Variable]) -> bool:
    """Whether the user has said the same in another way. A column of phases may still need one of g."""
    rivals = next((rivals for rivals in _RIVALS if key.role in rivals), ())
    others = {role: spoken[Meaning(role, key.part)] for role in rivals if Meaning(role, key.part) in spoken}
    return any(not (key.role == "g" and role == "phase" and other.name) for role, other in others.items())


def _resolved(use: Mapping[str, str], contents: Contents) -> dict[Meaning, Variable | None]:
    return {(key := _key(text)): _variable(key.role, value, contents) for text, value in use.items()}


def _key(text: str) -> Meaning:
    part, _, name = text.strip().rpartition(".")
    roles = (*OF_PART, *SETTINGS, *(() if part else OF_COLUMN))
    known = Meaning(name) if name in roles else meaning(name)
    if not known or known.part or known.role not in roles:
        close = get_close_matches(name.lower(), roles, 1)
        hint = f"did you mean {close[0]}?" if close else f"the roles are {', '.join(roles)}"
        raise InputError(f"--use does not know {quote(text)}: {hint}")
    return Meaning(known.role, part_name(part))


def _variable(role: str, value: str, contents: Contents) -> Variable | None:
    if value.lower() == "none":
        return None
    variable = None if role in SETTINGS else contents.find(value)
    if role == "moments" and not (variable and variable.axes != (ROW,)):
        variable = _moments_from(variable, value, contents.variables)
    if variable:
        return _with_unit(variable)
    if role in ("phase", "layer", *SETTINGS) or (role != "moments" and all(map(is_number, value.split("/")))):
        return constant(value)
    names = listing(variable.name for variable in contents.variables)
    raise InputError(f"it has no column {quote(value)} to use for {role}, only {names}")


def _recognised(
    variables: list[Variable], said: Mapping[Meaning, Variable | None]
) -> dict[Meaning, Variable]:
    taken = {name for variable in said.values() if variable for name in (variable.name, *variable.joined)}
    found: dict[Meaning, Variable] = {}
    for variable in variables:
        known = (None if variable.joined else meaning(variable.name)) or meaning(variable.description)
        if not known or known in said or taken & {variable.name, *variable.joined}:
            continue
        empty = variable.axes == (ROW,) and not any(variable.array) and known.role not in SIZES
        if not empty and (known.role, *variable.axes) != ("moments", variable.name):  # which only counts them
            found[known] = _with_unit(_better(found[known], variable, known) if known in found else variable)
    return found


def _better(first: Variable, second: Variable, known: Meaning) -> Variable:
    """Of two variables for one role: values at the levels say more than values for the layers."""
    if known.role in ("case", "layer", "pressure"):
        return first
    if known.role in ("height", "temperature") and first.values.size != second.values.size:
        return max(first, second, key=lambda variable: int(variable.values.size))
    raise InputError(
        f"{quote(first.name)} and {quote(second.name)} may each be {known}: say which, by --use {known}=NAME"
    )


def _with_unit(variable: Variable) -> Variable:
    return replace(variable, unit=variable.unit or split_unit(variable.name)[1])


def _with_rows_of_moments(variables: list[Variable]) -> list[Variable]:
    """Columns such as p1, p2, p3 as one variable. A lone g0 is the asymmetry, and stays."""
    rows = []
    for stem in dict.fromkeys(order[0] for v in variables if (order := order_of(v.name))):
        known = meaning(re.sub(r"(?<![a-z])[pg]l?(?![a-z])", "moments", stem))
        row = _numbered(variables, stem)
        if known and known.role == "moments" and min(row) < 2 and list(row) != [0]:
            rows.append(_joined(row, f"moments {known.part}"))
    joined = {name for row in rows for name in row.joined}
    return [variable for variable in variables if variable.name not in joined] + rows


def _moments_from(first: Variable | None, name: str, variables: list[Variable]) -> Variable | None:
    """The numbered columns of this name, or else this column and all after it."""
    stem = (order_of(first.name) or [""])[0] if first else name.lower()
    if stem != "col" and (row := _numbered(variables, stem)):
        return _joined(row)
    places = [place for place, variable in enumerate(variables) if variable is first]
    return _joined(dict(enumerate(variables[places[0] :], 1))) if places else None


def _numbered(variables: list[Variable], stem: str) -> dict[int, Variable]:
    return {order[1]: v for v in variables if (order := order_of(v.name)) and order[0] == stem}


def _joined(row: dict[int, Variable], description: str = "") -> Variable:
    """Moments that are numbered from 1 start at l = 0 if those are all 1, and otherwise at l = 1."""
    names, arrays = [row[l].name for l in sorted(row)], [row[l].array for l in sorted(row)]
    if missing := set(range(1, max(row))) - set(row):
        raise InputError(f"its columns of moments, {listing(names)}, skip the number {min(missing)}")
    first = [float(cell) for cell in map(str, arrays[0].flat) if is_number(cell)]
    if 0 not in row and not np.allclose(first, 1, atol=1e-4):
        arrays.insert(0, np.full_like(arrays[0], "1"))
    name, axes = " … ".join(dict.fromkeys([names[0], names[-1]])), (*row[min(row)].axes, "l")
    return Variable(name, axes, np.stack(arrays, axis=-1), description=description, joined=tuple(names))
