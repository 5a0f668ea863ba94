"""The Planck intensity B of (1), at a wavenumber or over a band."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..errors import InputError
from ..solvers.flint_precision import working_precision
from .exact import Floats, Number, exact, floats_among, quote, within
from .sizes import MAX_FLUX

# Exact by the definition of the SI units.
_H, _C, _K = Fraction("6.62607015e-34"), Fraction(299792458), Fraction("1.380649e-23")
_MAX_KELVIN, _MAX_WAVENUMBER = 10**12, 10**12


@dataclass(frozen=True, init=False)
class Planck:
    """B at a temperature in K: in W/(m² sr cm⁻¹) at a `wavenumber` in cm⁻¹, or in W/(m² sr) over a `band`.

    `c2` (cm K) and `sigma` (W/m²/K⁴) replace today's radiation constants. It stands for the exact value,
    so that a solver can take as many digits of it as it needs.

    >>> round(float(Planck(300, band=(0, 50000))), 6)
    146.199835
    """

    temperature: Fraction
    wavenumbers: tuple[Fraction, ...]
    c2: Fraction
    sigma: Fraction | None
    _floats: Floats = field(compare=False, repr=False)

    def __init__(
        self,
        temperature: Number,
        *,
        wavenumber: Number | None = None,
        band: tuple[Number, Number] | None = None,
        c2: Number | None = None,
        sigma: Number | None = None,
    ) -> None:
        if (wavenumber is None) == (band is None):
            raise InputError("give the Planck intensity either a wavenumber or a band")
        if band is not None and (not isinstance(band, tuple | list) or len(band) != 2):
            raise InputError(f"a band is a pair of wavenumbers, not {quote(band)}")
        given = (wavenumber,) if band is None else band
        wavenumbers = tuple(within(value, "wavenumber", 0, _MAX_WAVENUMBER) for value in given)
        if wavenumbers[0] > wavenumbers[-1]:
            raise InputError(f"a band runs from its lower wavenumber to its higher, not {quote(band)}")
        self.__dict__.update(
            temperature=within(temperature, "temperature", 0, _MAX_KELVIN),
            wavenumbers=wavenumbers,
            c2=100 * _H * _C / _K if c2 is None else _constant(c2, "c2"),
            sigma=None if sigma is None else _constant(sigma, "sigma"),
            _floats=floats_among(temperature=temperature, c2=c2, sigma=sigma)
            + tuple(item for value in given for item in floats_among(wavenumber=value)),
        )

    def __float__(self) -> float:
        return float(enclose(self, 64))

    def __bool__(self) -> bool:
        """False if B is exactly zero."""
        width = self.wavenumbers[-1] - (self.wavenumbers[0] if len(self.wavenumbers) == 2 else 0)
        return bool(self.temperature and width)


Radiance = Fraction | Planck


def radiance(value: Number | Planck, name: str) -> Radiance:
    """An intensity that is given as a number or as a `Planck`."""
    return value if isinstance(value, Planck) else within(value, name, 0, MAX_FLUX)


@lru_cache(maxsize=256)
def enclose(planck: Planck, bits: int) -> Any:
    """A flint ball around B, with at least `bits` correct bits. A narrow band cancels, so they are earned."""
    from flint import arb

    if not planck:
        return arb(0)
    precision = bits + 32
    while True:
        with working_precision(precision):
            value = _intensity(planck)
        if value.rel_accuracy_bits() >= bits:
            return value
        precision *= 2


def _constant(value: Number, name: str) -> Fraction:
    number = exact(value, name)
    if not Fraction(1, 10**30) <= number <= 10**30:
        raise InputError(f"{name} must lie in [1e-30, 1e30], not {quote(value)}")
    return number


def _intensity(planck: Planck) -> Any:
    """15σT⁴/π⁵ · x³/(eˣ − 1) dx, with x = c₂ν/T."""
    from flint import acb, arb

    def ball(number: Fraction) -> Any:
        return arb(number.numerator) / number.denominator

    def tail(x: Any) -> Any:
        """The integral of x³/(eˣ − 1) from x to infinity."""
        if x == 0:
            return arb.pi() ** 4 / 15
        li = [acb((-x).exp()).polylog(s).real for s in (1, 2, 3, 4)]
        return ((li[0] * x + 3 * li[1]) * x + 6 * li[2]) * x + 6 * li[3]

    if planck.sigma is None:
        scale = ball(2 * _K**4 / (_H**3 * _C**2) * planck.temperature**4)
    else:
        scale = ball(15 * planck.sigma * planck.temperature**4) / arb.pi() ** 5
    step = planck.c2 / planck.temperature
    x = [ball(step * wavenumber) for wavenumber in planck.wavenumbers]
    if len(x) == 1:
        return scale * ball(step) * x[0] ** 3 / x[0].expm1()
    return scale * (tail(x[0]) - tail(x[1]))
