"""Phase functions from files of moments, with or without the factor 2l+1."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InputError
from ..problem.exact import Number, exact, quote, whole
from ..problem.phase import Phase
from ..problem.sizes import MAX_MOMENTS
from .layouts import Series, find_series
from .text import FilePath, blaming, read_lines

CONVENTIONS = {"p": "p_l, without the factor 2l+1", "beta": "beta_l, with the factor 2l+1"}

# "moment", "coefficient" and "chi" are left out: authors use each of them both ways.
_HEADERS = {"p": r"(p|pmom)l?|gl", "beta": r"(beta|β)l?|2l\+1[pg]l?"}


@dataclass(frozen=True)
class Moments:
    """A phase function from a file, and how the file was read."""

    phase: Phase
    convention: str  # "p" or "beta"
    reason: str  # for that convention
    name: str = ""  # of the phase function, in a file with several

    def __str__(self) -> str:
        which = f" ({self.name})" if self.name else ""
        return f"{self.phase}{which} read as {CONVENTIONS[self.convention]}, since {self.reason}"


def read_moments(path: FilePath, *, convention: str | None = None, index: int | str | None = None) -> Moments:
    """Read a plain list, a CSV, or a file in the format of SHDOM or PolRadtran.

    `convention` is "beta" if the numbers include the factor 2l+1, and "p" if not. It is needed unless the
    format, a header or the numbers settle it. `index`, from 1, chooses among several phase functions.
    """
    if convention not in (None, *CONVENTIONS):
        raise InputError(f"phase_convention must be 'p' or 'beta', not {quote(convention)}")
    with blaming(path):
        lines = list(read_lines(path))
        if len(lines) > 2 * MAX_MOMENTS:
            raise InputError(f"it has more lines than the limit of {2 * MAX_MOMENTS}")
        found = find_series(lines)
        series = _chosen(found, index)
        values = _values(series.values)
        convention, reason = _convention(series, values, convention, lines)
        return Moments(phase_of(values, convention), convention, reason, series.name * (len(found) > 1))


def phase_of(coefficients: Sequence[Number], convention: str) -> Phase:
    """The phase function of p_l or of beta_l = (2l+1) p_l."""
    values = _values(coefficients)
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
    values = [exact(value, f"the moment of l = {l}") for l, value in enumerate(coefficients)]
    if values[:1] != [1]:
        first = quote(values[0]) if values else "nothing"
        raise InputError(
            f"the moments must start at l = 0 with exactly 1, not {first}: "
            "is that line or column missing, or are they not normalised?"
        )
    return values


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


def _convention(
    series: Series, values: list[Fraction], given: str | None, lines: list[str]
) -> tuple[str, str]:
    """The convention and the reason for it. A guess would be a silent error, so there is none."""
    if series.format:
        if given == "p":
            raise InputError(
                f"the format of {series.format} includes the factor 2l+1: its convention is not p"
            )
        return "beta", f"that is the format of {series.format}"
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
    if re.search("henyey", "\n".join(lines), re.IGNORECASE) and _are_powers(values):
        return "p", f"the file names Henyey-Greenstein, and its numbers are the powers of {quote(values[1])}"
    raise InputError(
        "nothing tells whether its numbers include the factor 2l+1: add --phase-convention beta if they do, "
        "or --phase-convention p if not (phase_convention in TOML)"
    )


def _are_powers(values: list[Fraction]) -> bool:
    """Whether they start 1, g, g², g³. The 1% allows for rounding: (2l+1)gˡ would be off by 44%."""
    return len(values) > 3 and all(abs(values[l] - values[1] ** l) < abs(values[l]) / 100 for l in (2, 3))
