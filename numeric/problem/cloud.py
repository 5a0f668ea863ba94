"""What the light meets: layers, and the surface under them."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .exact import Floats, Number, floats_among, quote, refuse_masked, within
from .phase import Phase
from .planck import Planck, Radiance, radiance
from .sizes import MAX_TAU

_ISOTROPIC = Phase.isotropic()
_COLD = (Fraction(0), Fraction(0))


@dataclass(frozen=True, init=False)
class Cloud:
    """A uniform layer of optical thickness `tau`. Give `omega` (ω̃) or `coalbedo` (1−ω̃), never both.

    `planck` is B of (1): one value, or the pair (top, bottom) for a B that is linear in τ.
    `tau`, `omega` and `coalbedo` are kept as fractions, or as float64 arrays if they came as arrays.

    >>> Cloud(tau=20, coalbedo="0.001").omega
    Fraction(999, 1000)
    """

    tau: Any
    omega: Any
    coalbedo: Any
    phase: Phase
    planck: tuple[Radiance, Radiance]
    _floats: Floats = field(compare=False, repr=False)

    def __init__(
        self,
        tau: Number | ArrayLike,
        *,
        omega: Number | ArrayLike | None = None,
        coalbedo: Number | ArrayLike | None = None,
        phase: Phase = _ISOTROPIC,
        planck: Number | Planck | tuple[Number | Planck, Number | Planck] | None = None,
    ) -> None:
        if (omega is None) == (coalbedo is None):
            raise InputError("give exactly one of omega and coalbedo")
        if not isinstance(phase, Phase):
            raise InputError(f"phase must be a Phase, such as Phase.rayleigh(), not {quote(phase)}")
        floats = floats_among(tau=tau, omega=omega, coalbedo=coalbedo)
        if coalbedo is None:
            omega, coalbedo = _with_complement(omega, "omega")
        else:
            coalbedo, omega = _with_complement(coalbedo, "coalbedo")
        faces: tuple[Radiance, ...] = _COLD
        if planck is not None:
            pair = planck if isinstance(planck, tuple | list) else (planck, planck)
            if len(pair) != 2:
                raise InputError(f"planck is one value or the pair (top, bottom), not {quote(planck)}")
            floats += floats_among(planck=pair[0]) + floats_among(planck=pair[1])
            faces = tuple(radiance(value, "planck") for value in pair)
        self.__dict__.update(
            tau=_rounded(_in_range(tau, "tau", MAX_TAU)),
            omega=omega,
            coalbedo=coalbedo,
            phase=phase,
            planck=faces,
            _floats=floats,
        )


@dataclass(frozen=True, init=False)
class Surface:
    """A Lambertian surface. It reflects `albedo` of the flux, and emits (1 − albedo)·`planck`."""

    albedo: Fraction
    planck: Radiance
    _floats: Floats = field(compare=False, repr=False)

    def __init__(self, albedo: Number = 0, *, planck: Number | Planck = 0) -> None:
        self.__dict__.update(
            albedo=within(albedo, "the surface's albedo", 0, 1),
            planck=radiance(planck, "the surface's planck"),
            _floats=floats_among(albedo=albedo, planck=planck),
        )


def _with_complement(value: Any, name: str) -> tuple[Any, Any]:
    """x and 1 − x. Each is rounded, if at all, from the exact x."""
    number = _in_range(value, name, 1)
    return _rounded(number), _rounded(1 - number)


def _in_range(value: Any, name: str, high: int) -> Any:
    """A fraction, or an array of floats or fractions, in [0, high]."""
    if isinstance(value, float | str) or not (isinstance(value, list | tuple | range) or np.ndim(value)):
        return within(value, name, 0, high)
    refuse_masked(value, name)
    try:
        array = np.array(value)
    except ValueError:
        raise InputError(f"{name} must be a rectangular array") from None
    if array.dtype.kind not in "fiu":
        items = np.array(value, dtype=object)
        return np.array([within(item, name, 0, high) for item in items.flat]).reshape(items.shape)
    # A narrow float cannot hold the bound, and a long one must keep its digits until 1 − x is formed.
    array = array.astype(np.promote_types(array.dtype, float), copy=False)
    outside = ~((array >= 0) & (array <= high))
    if outside.any():
        index = tuple(np.argwhere(outside)[0].tolist())
        raise InputError(f"{name} must lie in [0, {high:g}], not {array[index]} at index {list(index)}")
    return array


def _rounded(value: Any) -> Any:
    if isinstance(value, Fraction):
        return value
    array: NDArray[np.float64] = value.astype(float, copy=False)
    array.flags.writeable = False
    return array
