"""From rows to layers, top first: which rows are levels, and each constituent's τ and ω̃."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...problem.exact import exact
from ...problem.sizes import MAX_LAYERS
from .axes import Frame
from .headers import PLACES, SETTINGS, SIZES, SPECTRAL, Meaning, is_per_length
from .roles import Roles
from .units import length_ratio, per
from .variables import Variable, floats

Array = NDArray[Any]  # by member and layer: floats, or exact numbers as objects

_AT_LEVELS = ("height", "height_bottom", "depth", "pressure", "temperature", "planck", "cumulative")
_NOT_ARRAYS = (*SETTINGS, *SPECTRAL, "case")
_BLANKS = ("", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none")


@dataclass
class Stack:
    """The arrays of a table's roles, top first. Those at the levels are one longer than the rest."""

    roles: Roles
    arrays: dict[Meaning, Array]
    lines: Array | None  # in text, of each layer
    count: int = 0
    ordered: bool = False  # whether heights or their like said which row is the top
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, roles: Roles, frame: Frame, lines: Variable | None) -> "Stack":
        """Put the rows in order, and tell the levels from the layers."""
        variables = {Meaning(*reversed(f".{key}".split(".")[-2:])): variable for key, variable in roles}
        arrays = {
            key: frame(variable, moments=key.role == "moments")
            for key, variable in variables.items()
            if key.role not in _NOT_ARRAYS and (variable.name or key.role != "layer")
        }
        stack = cls(roles, arrays, frame(lines) if lines else None)
        stack._order()
        stack._drop_the_row_of_a_face()
        stack._count()
        stack._check_faces()
        return stack

    def variable(self, key: Meaning) -> Variable:
        """The variable that has a role."""
        return dict(self.roles)[str(key)]

    def numbers(self, role: str, part: str = "", *, needed: Array | bool = True) -> Array:
        """A role's numbers. Where they are not `needed`, a blank is 0."""
        array = self.arrays[key := Meaning(role, part)]
        blank = _blank(array)
        if (lacking := blank & needed).any():
            raise InputError(f"{self._place(lacking)} lacks a number for {self.variable(key).name}")
        if array.dtype != object:
            return np.where(blank, 0.0, array)
        numbers, name = np.full(array.shape, Fraction(0)), self.variable(key).name or role
        for index in zip(*np.nonzero(~blank), strict=True):
            try:
                numbers[index] = exact(array[index], name)
            except InputError as error:
                raise InputError(f"{self.where(*index[:2])}: {error}") from None
        return numbers

    def moments(self, part: str, scatters: Array) -> Array:
        """By member, layer and l. A row may stop early; one that scatters nothing is isotropic."""
        blank = _blank(self.arrays[Meaning("moments", part)])
        needed = np.flip(np.logical_or.accumulate(np.flip(~blank, -1), -1), -1)
        needed[..., 0] = False
        moments = self.numbers("moments", part, needed=needed)
        if (lacking := (moments[..., 0] == 0) & scatters).any():
            raise InputError(f"{self._place(lacking)} scatters, but has no moments that start with 1")
        empty = moments[..., 0] == 0
        moments[empty] *= 0
        moments[empty, 0] += 1
        return moments

    def where(self, member: int, row: int) -> str:
        """A layer's place, for a message."""
        if self.lines is None:
            return f"layer {row + 1}"
        return f"line {self.lines[min(member, len(self.lines) - 1), min(row, self.lines.shape[1] - 1)]}"

    def faces(self, role: str) -> tuple[Array, Array] | None:
        """The values at each layer's top and bottom."""
        top, bottom = (Meaning(f"{role}_{face}") in self.arrays for face in ("top", "bottom"))
        if top != bottom:
            raise InputError(
                f"it gives {role} at only one face of each layer: --use {role}=NAME takes it for both"
            )
        if top:
            return self.numbers(f"{role}_top"), self.numbers(f"{role}_bottom")
        if Meaning(role) not in self.arrays:
            return None
        values = self.numbers(role)
        return (values[:, :-1], values[:, 1:]) if values.shape[1] > self.count else (values, values)

    def heights(self) -> tuple[Array, str] | None:
        """The height of each level, None for one face if the file does not say, and their unit."""
        given = {
            role: self.numbers(role)[0].astype(object)
            for role in PLACES[:3]
            if Meaning(role) in self.arrays and self.arrays[Meaning(role)].shape[1] >= self.count
        }
        for role, values in given.items():
            if len(values) > self.count:
                return values, self.variable(Meaning(role)).unit
        tops, bottoms = given.get("height_top"), given.get("height_bottom")
        if tops is None and bottoms is None:
            return None
        unit = self.variable(Meaning("height_top" if bottoms is None else "height_bottom")).unit
        if tops is not None and bottoms is not None:  # with gaps between the layers, a level has two heights
            return (np.append(tops[:1], bottoms), unit) if (tops[1:] == bottoms[:-1]).all() else None
        thick = Meaning("thickness") in self.arrays and self.variable(Meaning("thickness")).unit in ("", unit)
        steps = self.numbers("thickness")[0] if thick else None
        if tops is not None:
            return np.append(tops, np.array([None if steps is None else tops[-1] - steps[-1]])), unit
        assert bottoms is not None
        return np.append(np.array([None if steps is None else bottoms[0] + steps[0]]), bottoms), unit

    def tau(self, part: str) -> Array | None:
        """A constituent's optical thickness, from whichever role gives it."""
        has = {role for role in SIZES if Meaning(role, part) in self.arrays}
        if "tau" in has:
            return self.numbers("tau", part)
        if "cumulative" in has:
            depths = self.numbers("cumulative", part)
            return np.diff(depths, prepend=0 * depths[:, :1])[:, -self.count :]
        return self.optical("extinction", part)

    def optical(self, role: str, part: str) -> Array | None:
        """The optical thickness of "extinction", "scattering" or "absorption", if the table has it."""
        if (key := Meaning(role, part)) not in self.arrays:
            return None
        variable, numbers = self.variable(key), self.numbers(role, part)
        per_length = role == "extinction" or is_per_length(variable.name, variable.unit)
        return numbers * self._paths(variable) if per_length else numbers

    def _paths(self, coefficient: Variable) -> Array:
        """Each layer's thickness, in the unit of length of a coefficient."""
        if Meaning("thickness") in self.arrays:
            paths, unit = self.numbers("thickness"), self.variable(Meaning("thickness")).unit
        elif faces := self._own_faces():
            paths, unit = faces[0] - faces[1], self.variable(Meaning("height_top")).unit
        elif (heights := self.heights()) and None not in list(heights[0]):
            paths, unit = -np.diff(heights[0])[None], heights[1]
        else:
            raise InputError(
                f"{coefficient.name} is per length, and needs each layer's thickness: give columns z_top and "
                "z_bottom, or dz, or add --use thickness=VALUE"
            )
        length = per(coefficient.unit) or coefficient.unit
        if not (length and unit):
            self.notes.append(
                f"{coefficient.name} is taken to be per {length or unit or 'unit'} of thickness"
            )
            return paths
        return np.asarray(paths * length_ratio(unit, length))

    def _own_faces(self) -> tuple[Array, Array] | None:
        """The heights of each layer's top and bottom, if the table gives both."""
        keys = Meaning("height_top"), Meaning("height_bottom")
        if not all(key in self.arrays and self.arrays[key].shape[1] == self.count for key in keys):
            return None
        return self.numbers("height_top"), self.numbers("height_bottom")

    def _check_faces(self) -> None:
        if not (faces := self._own_faces()):
            return
        top, bottom = (self.variable(Meaning(f"height_{face}")) for face in ("top", "bottom"))
        if top.unit and bottom.unit and top.unit != bottom.unit:
            raise InputError(f"{top.name} and {bottom.name} must have one unit")
        if (sunk := faces[0] < faces[1]).any():
            raise InputError(
                f"{self._place(sunk)}: {top.name} is less than {bottom.name}. If they are depths, add "
                f"--use depth={top.name} --use height_bottom=none"
            )

    def _place(self, marked: Array) -> str:
        return self.where(*np.argwhere(marked)[0][:2])

    def _order(self) -> None:
        """Heights, or else pressures, decide. Without them the first row is the top."""
        key = next(
            (Meaning(role) for role in PLACES if self.arrays.get(Meaning(role), _ONE).shape[1] > 1), None
        )
        if key is None:
            numbers = floats(self.arrays.get(Meaning("layer"), _ONE))[0]
            self.notes += ["the first row is the top, whatever the layers' numbers"] * bool(
                (np.diff(numbers) < 0).any()
            )
            return
        name, self.ordered = self.variable(key).name, True
        down = self.numbers(key.role)
        down = down.astype(float) * (1 if key.role in ("depth", "pressure") else -1)
        order = np.argsort(down[0], kind="stable")
        if (same := np.diff(down[:, order]) <= 0).any():
            member, place = np.argwhere(same)[0]
            where = self.where(member, order[place + 1])
            raise InputError(
                f"{where} repeats a value of {name}, or breaks its order: is it one column of layers?"
            )
        if (np.diff(order) == 1).all():
            return
        turned = (np.diff(order) == -1).all()
        if not turned and {array.shape[1] for array in self.arrays.values()} - {1, len(order)}:
            raise InputError(f"{name} must rise or fall steadily")
        self._take(self.arrays, slice(None, None, -1) if turned else order)
        self.notes.append(f"{'turned over' if turned else 'sorted'} by {name}, to put the top first")

    def _drop_the_row_of_a_face(self) -> None:
        """In text, a row for each level leaves one without a layer: blank or, as libRadtran has it, zero."""
        sizes = {key: array for key, array in self.arrays.items() if key.role in SIZES and array.shape[1] > 1}
        if self.lines is None or not sizes:
            return
        by_level = {"height", "height_bottom"} & set(self.roles.column) or any(
            k.role == "cumulative" for k in sizes
        )
        by_level = by_level and not {"height_top", "thickness"} & set(self.roles.column)
        if all(_blank(array[:, -1]).all() for array in sizes.values()):
            row, kept = -1, slice(0, -1)
        elif all((_blank(a[:, 0]) | ((floats(a[:, 0]) == 0) & bool(by_level))).all() for a in sizes.values()):
            row, kept = 0, slice(1, None)
        else:
            return
        if not set(_AT_LEVELS) & {key.role for key in self.arrays}:
            return  # the blank is a fault, and will be named
        self.notes.append(f"rows are levels, each with the layer {'below' if row else 'above'} it")
        levels = {
            k for k, array in self.arrays.items() if k.role in _AT_LEVELS and not _blank(array[:, row]).all()
        }
        self._take(set(self.arrays) - levels, kept)

    def _take(self, keys: Iterable[Meaning], rows: Any) -> None:
        for key in list(keys):
            if self.arrays[key].shape[1] > 1:
                self.arrays[key] = self.arrays[key][:, rows]
        self.lines = None if self.lines is None else self.lines[:, rows]

    def _count(self) -> None:
        lengths = {key: array.shape[1] for key, array in self.arrays.items() if key.role != "layer"}
        sizes = [length for key, length in lengths.items() if key.role in SIZES]
        self.count = max(sizes) if self.lines is None else self.lines.shape[1]
        if self.count > MAX_LAYERS:
            raise InputError(f"{self.count} layers are more than the limit of {MAX_LAYERS}")
        for key, length in lengths.items():
            if length not in (1, self.count, self.count + (key.role in _AT_LEVELS)):
                raise InputError(f"{self.variable(key).name} has {length} values, for {self.count} layers")


_ONE = np.zeros((1, 1))


def _blank(array: Array) -> NDArray[np.bool_]:
    if array.dtype != object:
        return np.isnan(array)
    return np.array([str(cell).lower() in _BLANKS for cell in array.flat], dtype=bool).reshape(array.shape)
