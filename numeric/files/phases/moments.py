"""Phase functions from files: moments, with or without the factor 2l+1, or values by angle."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ...errors import InputError
from ...problem.exact import Number, exact, quote, whole
from ...problem.phase import Phase
from ...problem.sizes import MAX_MOMENTS
from ..binary import binary_kind, table_lines
from ..kinds import holds_layers
from ..text import FilePath, blaming
from .angles import integrate
from .layouts import FORMATS, IS_LAYERS, Series, find_series, is_one

CONVENTIONS = {"p": "p_l, without the factor 2l+1", "beta": "beta_l, with the factor 2l+1"}

# "moment", "coefficient" and "chi" are left out: authors use each of them both ways.
_HEADERS = {"p": r"(p|pmom)l?|gl", "beta": r"(beta|β)l?|2[lk]\+1[pg][lk]?"}
_FLAG = "--normalize (normalize = true in TOML)"
_TABLE_MEAN = 1e-3  # how far from 1 interpolation alone may leave the mean of a table by angle


@dataclass(frozen=True)
class Moments:
    """A phase function from a file, and how the file was read."""

    phase: Phase
    convention: str  # "p", "beta" or "angle"
    reason: str  # for that convention; for "angle", how the moments were made
    name: str = ""  # of the phase function, in a file with several
    factor: Fraction = Fraction(1)  # by which the file's numbers were divided

    def __str__(self) -> str:
        which = f" ({self.name})" if self.name else ""
        if self.convention == "angle":
            return f"{self.phase}{which} {self.reason}"
        divided = f"; all divided by {quote(self.factor)}" * (self.factor != 1)
        return f"{self.phase}{which} read as {CONVENTIONS[self.convention]}, since {self.reason}{divided}"


def read_moments(
    path: FilePath, *, convention: str | None = None, index: int | str | None = None, normalize: bool = False
) -> Moments:
    """Read moments or a table by angle: text, `.npy`, or the format of SHDOM, PolRadtran or libRadtran.

    `convention` is "beta" if the numbers include the factor 2l+1, "p" if not, and "angle" if they are no
    moments. It is needed unless the format, a header or the numbers settle it. `index`, from 1, chooses among
    several phase functions. `normalize` divides the numbers by what makes p_0 = 1.
    """
    if convention not in (None, *CONVENTIONS, "angle"):
        raise InputError(f"phase_convention must be 'p', 'beta' or 'angle', not {quote(convention)}")
    with blaming(path):
        if binary_kind(path) == "netcdf":
            raise InputError("this is netCDF, which is read only as a table of layers: give it to --column")
        lines = table_lines(path, tall=True)
        if len(lines) > 2 * MAX_MOMENTS:
            raise InputError(f"it has more lines than the limit of {2 * MAX_MOMENTS}")
        try:
            return _of_lines(lines, convention, index, normalize)
        except InputError:
            if holds_layers(lines, Path(path).parent):
                raise InputError(IS_LAYERS) from None
            raise


def _of_lines(lines: list[str], convention: str | None, index: int | str | None, normalize: bool) -> Moments:
    found = find_series(lines)
    series = _chosen(found, index)
    name = series.name * (len(found) > 1)
    if _is_by_angle(series, convention):
        return _from_angles(series, name, normalize)
    values, factor = normalized(series.values, normalize)
    convention, reason = find_convention(series, values, convention, "\n".join(lines))
    return Moments(phase_of(values, convention), convention, reason, name, factor)


def normalized(coefficients: Sequence[Number], allowed: bool) -> tuple[list[Fraction], Fraction]:
    """Moments that start with 1, and the factor by which they were divided if that is allowed."""
    values = _values(coefficients)
    if values[:1] != [1] and not (allowed and values and values[0] > 0):
        first = quote(values[0]) if values else "nothing"
        way = f" If it is there, {_FLAG} divides them all by it" if values and values[0] > 0 else ""
        raise InputError(f"the moments must start with exactly 1, not {first}: is l = 0 missing?{way}")
    return [value / values[0] for value in values], values[0]


def phase_of(coefficients: Sequence[Number], convention: str) -> Phase:
    """The phase function of p_l or of beta_l = (2l+1) p_l."""
    values, _ = normalized(coefficients, allowed=False)
    for l, value in enumerate(values[1:], 1):
        if convention == "beta" and abs(value) >= 2 * l + 1:
            raise InputError(f"beta_{l} is {quote(value)}, but (26) requires |beta_l| < 2l+1")
        if convention == "p" and abs(value) >= 1:
            raise InputError(
                f"p_{l} is {quote(value)}, but (26) requires |p_l| < 1: "
                "if the numbers include the factor 2l+1, their convention is beta"
            )
    return Phase.from_moments(v / (2 * l + 1) if convention == "beta" else v for l, v in enumerate(values))


def _values(coefficients: Sequence[Number]) -> list[Fraction]:
    if len(coefficients) > MAX_MOMENTS:
        raise InputError(f"there are more moments than the limit of {MAX_MOMENTS}")
    return [exact(value, f"the moment of l = {l}") for l, value in enumerate(coefficients)]


def _is_by_angle(series: Series, given: str | None) -> bool:
    if series.angles is None:
        if given == "angle":
            raise InputError("it has no column of angles that runs from forward to backward scattering")
        return False
    if given == "angle" or not (series.doubtful or given):
        return True
    if not series.doubtful:
        raise InputError(f"it is tabulated by angle, and holds no {given}_l: leave out --phase-convention")
    first, second, *_, before, last = (float(exact(value, "a value")) for value in series.values)
    if not (given or is_one(series.values[0])) and second < 1.01 * first and last:
        return True  # moments start with 1
    # A phase function does not leap up from 0°, and is level at 180°.
    if not last or second > 1.01 * first or (given and abs(last - before) > last / 100):
        return False
    raise InputError(
        "its first column, 0 to 180, may be l or the angle in degrees: "
        "add --phase-convention angle if it is the angle, or head that column with l"
    )


def _from_angles(series: Series, name: str, normalize: bool) -> Moments:
    angles = [float(angle) for angle in series.angles or ()]
    mean, moments, doubt, unit = integrate(angles, [float(value) for value in series.values])
    if abs(mean - 1) > _TABLE_MEAN and not normalize:
        units = "is it per steradian" if abs(4 * math.pi * mean - 1) < 0.01 else "is it in other units"
        raise InputError(
            f"it is tabulated by angle, and its mean over the sphere is {mean:.6g}, not 1: {units}, "
            f"or too coarse for its peak? {_FLAG} divides it by that mean"
        )
    reason = (
        f"integrated from {len(angles)} angles ({unit}) through a monotone cubic, and divided by their mean "
        f"over the sphere, {mean:.8g}; half of the angles give the same moments to {doubt:.0e}"
    )
    return Moments(Phase.from_moments(moments), "angle", reason, name, Fraction(mean))


def _chosen(found: list[Series], index: int | str | None) -> Series:
    if not found:
        raise InputError("there is no phase function in it")
    number = 1 if index is None else whole(index, "phase_index")
    if 1 <= number <= len(found) and (index is not None or len(found) == 1):
        return found[number - 1]
    choices = [f"{i} ({series.name})" if series.name else str(i) for i, series in enumerate(found, 1)]
    listed = ", ".join(choices if len(choices) <= 6 else [*choices[:3], "…", choices[-1]])
    if index is None:
        raise InputError(
            f"it holds {len(found)} phase functions: choose among {listed} with --phase-index, "
            "or phase_index in TOML"
        )
    raise InputError(f"it has no phase function {number}, only {listed}")


def find_convention(series: Series, values: list[Fraction], given: str | None, text: str) -> tuple[str, str]:
    """The convention and the reason for it. A guess would be a silent error, so there is none."""
    if series.format:
        if given not in (None, fixed := FORMATS[series.format]):
            verb = "includes" if fixed == "beta" else "leaves out"
            raise InputError(
                f"the format of {series.format} {verb} the factor 2l+1: its convention is not {given}"
            )
        return fixed, f"that is the format of {series.format}"
    spelling = re.sub(r"[\s_()*{}$\\]", "", series.name.lower())
    headed = next((name for name, pattern in _HEADERS.items() if re.fullmatch(pattern, spelling)), None)
    if given:
        return given, "you said so" + (
            f", against the header {series.name}" if headed not in (None, given) else ""
        )
    if headed:
        return headed, f"the header is {series.name}"
    if not any(values[1:]):
        return "p", "all but the first are zero, and the factor changes nothing"
    if large := [l for l, value in enumerate(values) if abs(value) > 1]:
        return "beta", f"the number at l = {large[0]} is {series.values[large[0]]}, and no p_l can pass 1"
    if re.search("henyey", text, re.IGNORECASE) and _are_powers(values):
        return "p", f"the file names Henyey-Greenstein, and its numbers are the powers of {quote(values[1])}"
    raise InputError(
        "nothing tells whether its numbers include the factor 2l+1: add --phase-convention beta if they do, "
        "or --phase-convention p if not (phase_convention in TOML)"
    )


def _are_powers(values: list[Fraction]) -> bool:
    """Whether they start 1, g, g², g³. The 1% allows for rounding: (2l+1)gˡ would be off by 44%."""
    return len(values) > 3 and all(abs(values[l] - values[1] ** l) < abs(values[l]) / 100 for l in (2, 3))
