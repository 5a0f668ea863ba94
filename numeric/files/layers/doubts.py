"""Where a likely misreading of a table would still give a plausible answer."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ...errors import InputError
from .axes import Frame
from .headers import PHASES, PLACES, Meaning, meaning, split_unit
from .stacking import Stack
from .units import PRESSURE, metres
from .variables import Variable, floats, listing

_MOST_LOOKED_AT = 10**6  # values of a variable that is not used
_LIKE_HEIGHT = re.compile(r"z(?!en)|h(?!2|um|g$|eat)|.*(height|alt|gph|top|bot|base)")
_LIKE_PRESSURE = re.compile(r"p(?!ha|r?o|mom)|sigma|eta$|l(og|n)_?p|.*pres")


def doubts(
    stack: Stack, frame: Frame, unused: list[Variable], use: Mapping[str, str], isotropic: bool
) -> Iterator[str]:
    """Each says what settles it. `isotropic` is whether layers were left so for want of a phase function."""
    unused = [variable for variable in unused if variable.values.size <= _MOST_LOOKED_AT]
    if isotropic and (spare := [variable.name for variable in unused if _may_be_g(variable)]):
        yield (
            "nothing gives the phase function, so the layers scatter isotropically. "
            f"If it is in {listing(spare)}, add --use g=NAME; if not, --use phase=isotropic"
        )
    if "tau" not in use:
        yield from _of_depths(stack)
    if not (stack.ordered or set(use) & set(PLACES)):
        yield from [doubt for variable in unused for doubt in _of_order(variable, frame, stack.count)][:1]


def _may_be_g(variable: Variable) -> bool:
    """By its values or, if they are blank or another constituent's, by its name."""
    known = meaning(variable.name)
    return bool((known and known.role in PHASES) or (abs(floats(variable.array)) < 1).all())


def _of_depths(stack: Stack) -> Iterator[str]:
    given = stack.roles.parts.get("", {}).get("tau")
    if given and not given.name.lower().startswith(("d", "δ")):
        tau = floats(stack.arrays[Meaning("tau")][0])
        if len(tau) > 2 and tau[0] == 0 and (np.diff(tau) > 0).all():
            yield (
                f"{given.name} rises from 0, and is read as each layer's own thickness. If it is the depth "
                f"of each level, add --use cumulative={given.name}; if not, --use tau={given.name}"
            )


def _of_order(variable: Variable, frame: Frame, count: int) -> Iterator[str]:
    """A column that looks like heights and rises, or like pressures and falls."""
    try:
        steps = np.diff(floats(frame(variable)[0]))
    except InputError:  # it does not run through the layers
        return
    name, unit = split_unit(variable.name)
    unit = variable.unit or unit
    for role, alike, upward in (
        ("height", _LIKE_HEIGHT.match(name) or (metres(unit) or 0) > 0.1, steps > 0),
        ("pressure", _LIKE_PRESSURE.match(name) or PRESSURE.fullmatch(unit), steps < 0),
    ):
        if alike and len(steps) >= count - 1 > 0 and upward.all():
            yield (
                f"the first row is read as the top. If {variable.name} is a {role}, it is the bottom: "
                f"add --use '{role}={variable.name}'; if not, --use {role}=none"
            )
