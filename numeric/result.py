"""What `solve` returns."""

from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from .errors import InputError
from .problem.exact import Number, quote, within
from .problem.posing import Problem
from .solvers.protocol import ENERGIES, Query, Reading, Solution


class _Quantity:
    """An attribute that the solver computes when it is first read."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: "_Quantities | None", owner: type) -> Any:
        return self if instance is None else instance._reading(self.name).value


@dataclass(frozen=True, eq=False, repr=False)
class _Quantities:
    """Quantities by name, each with its text and its error."""

    problem: Problem
    digits: int | None
    _solution: Solution
    _level: tuple[str, Any] | None = None
    _readings: dict[object, Reading] = field(default_factory=dict)

    @property
    def solver(self) -> str:
        """The solver that answered: "float64", "mpmath", "ball" or "limit"."""
        return self._solution.solver

    def text(self, name: str, mu: Number | None = None) -> Any:
        """A quantity in decimals: the digits asked for or, in the limit, those that have settled."""
        value, error = self._reading(name, mu)
        if self.digits is None:
            return _each(lambda x: repr(float(x)), value)
        from .digits import decimal_text, settled_text

        if self.solver == "limit":
            return _each(settled_text, value, error, self.digits)
        return _each(decimal_text, value, self.digits)

    def error(self, name: str, mu: Number | None = None) -> Any:
        """The proved radius of a quantity from the ball solver, or its estimated error in the limit.

        None from the other solvers.
        """
        return self._reading(name, mu).error

    def error_text(self, name: str, mu: Number | None = None) -> Any:
        """`error` in decimals. A proved radius is widened to hold about `text`, whose digits are rounded."""
        value, error = self._reading(name, mu)
        if error is None:
            return None
        from .digits import decimal_text, radius_text

        if self.solver == "limit":
            return _each(decimal_text, error, 2)
        return _each(radius_text, value, error, self.digits)

    def _reading(self, name: str, mu: Number | None = None) -> Reading:
        key = name if mu is None else (name, mu)
        if key not in self._readings:
            reading = self._read(name, mu)
            if isinstance(reading.value, np.ndarray):
                reading.value.flags.writeable = False
            self._readings[key] = reading
        return self._readings[key]

    def _read(self, name: str, mu: Number | None) -> Reading:
        if name == "intensity" and self._level:
            return self._solution.read(Query(name, self._level, within(mu, "mu", -1, 1)))
        if mu is not None or not isinstance(getattr(type(self), name, None), _Quantity):
            raise InputError(f"{quote(name)} is not a quantity of a {type(self).__name__}")
        return self._solution.read(Query(name, self._level))

    def _shown(self) -> tuple[str, ...]:
        raise NotImplementedError

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(name, self.text(name) if self.digits else getattr(self, name)) for name in self._shown()]
        return [(name, str(value)) for name, value in rows] + [("solver", repr(self.solver))]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self._rows())})"

    def _repr_html_(self) -> str:
        cell = '<tr><th>{}</th><td style="text-align:left;font-family:monospace">{}</td></tr>'
        return f"<table>{''.join(cell.format(name, escape(value)) for name, value in self._rows())}</table>"


@dataclass(frozen=True, eq=False, repr=False)
class Field(_Quantities):
    """The light at one level, from the incident light and from emission. μ > 0 is upward."""

    flux_up = _Quantity("The whole upward flux, 2π∫μI dμ.")
    flux_down = _Quantity("The whole downward flux, as a positive number.")
    flux_direct = _Quantity("The part of `flux_down` in beams from the top, dimmed by the unscaled depth.")
    flux_down_diffuse = _Quantity("The rest of `flux_down`.")
    flux_net = _Quantity("Up minus down: the paper's Z (38).")
    moments = _Quantity("I_l of (4) for l < 2n, beams included.")
    k_integral = _Quantity("K of (40), ½∫μ²I dμ, beams included.")
    intensities = _Quantity("I(μ_i) of each stream, unweighted (10), in ascending μ. Beams are not in it.")
    heating_rate = _Quantity("4π(1−ω̃)(I_0 − B) of (44), for a unit of unscaled τ.")

    def intensity(self, mu: Number) -> Any:
        """The intensity at any μ in [−1, 1], averaged over azimuth, without unscattered beams and streams.

        At μ = 0 it is the source function: on a face, the limit of the light that leaves.
        """
        return self._reading("intensity", mu).value

    def _shown(self) -> tuple[str, ...]:
        return "flux_up", "flux_down", "flux_net"


@dataclass(frozen=True, eq=False, repr=False)
class Result(_Quantities):
    """A solved problem. R, T and A are fractions of the incident flux, and None if there is none."""

    reflectance = _Quantity("The light that leaves by the side on which it came.")
    transmittance = _Quantity("The light, direct and diffuse, that crosses the far face outward.")
    absorptance = _Quantity("The light absorbed in the layers. R + (1 − surface albedo)·T + A = 1.")
    scattering_matrix = _Quantity("S of (111), in weighted streams, for the layers without the surface.")
    albedo_matrix = _Quantity("Ω of (114).")
    emissivity_matrix = _Quantity("1 − S, (121).")
    penetration_lengths = _Quantity("λ_1 … λ_2n of (74), ascending, for one layer. At ω̃ = 1 the ends are ∓∞.")
    cosines = _Quantity("μ_1 … μ_2n of (15).")
    weights = _Quantity("w_1 … w_2n of (22), which sum to 2.")

    def at(self, *, height: Number | None = None, depth: Number | None = None) -> Field:
        """The light at a `height` above the bottom (the paper's τ), or at a `depth` below the top."""
        if (height is None) == (depth is None):
            raise InputError("give exactly one of height and depth")
        level = ("depth", depth) if height is None else ("height", height)
        if self.problem.shape is None:
            self.problem.locate(*level)
        return Field(self.problem, self.digits, self._solution, level)

    def _read(self, name: str, mu: Number | None) -> Reading:
        if name in ENERGIES and mu is None:
            return self._solution.read(Query(name)) if self.problem.light.sources else Reading(None)
        if name == "penetration_lengths" and len(self.problem.clouds) > 1:
            raise InputError("penetration lengths belong to one layer: solve that layer alone")
        return super()._read(name, mu)

    def _shown(self) -> tuple[str, ...]:
        return ENERGIES


def _each(function: Any, value: Any, *others: Any) -> Any:
    """Apply a function to a number, or to each number of an array, giving lists."""
    if isinstance(value, np.ndarray):
        return np.frompyfunc(function, 1 + len(others), 1)(value, *others).tolist()
    return None if value is None else function(value, *others)
