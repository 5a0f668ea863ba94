"""The accuracy that the float64 solver promises."""

import math

UNDERFLOW = 1e-290  # a smaller value may come out as anything from 0 to this
_FREE_DECAY = 50  # e-foldings that the plain budget covers


def budget(streams: int, quadrature: str, value: float = 1.0) -> float:
    """The relative error allowed in a reflectance, transmittance or absorptance of about `value`.

    A value e⁻ˣ has the condition number x with respect to τ, so past x = 50 the budget grows in step with x.
    """
    if streams <= 256:
        allowed = 2e-12 if quadrature == "gauss" else 2e-11
    else:
        allowed = 1e-10 if streams <= 1024 else 4e-10
    decay = -math.log(max(abs(value), UNDERFLOW)) if value else 0
    return allowed * max(1, decay / _FREE_DECAY)
