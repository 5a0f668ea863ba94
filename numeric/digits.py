"""mpmath numbers as decimal text. Nothing here reads or sets the caller's precision."""

from typing import Any

from mpmath.ctx_mp import MPContext
from mpmath.libmp import to_str

_WORK = MPContext()
_WORK.prec = 16_000  # past the most digits that can be asked for, by more than any solver's guard


def decimal_text(value: Any, digits: int) -> str:
    """`digits` significant digits, trailing zeros included. Zero is "0"."""
    if not value:
        return "0"
    text: str = to_str(value._mpf_, digits, strip_zeros=False, min_fixed=-5, max_fixed=digits + 1)
    return text.replace(".e", "e").replace("e+", "e").removeprefix("+").removesuffix(".")


def settled_text(value: Any, error: Any, digits: int) -> str:
    """As many digits, up to `digits`, as leave `error` within a tenth of the last. "unsettled" if none do."""
    if error:
        ratio = abs(_WORK.convert(value)) / _WORK.convert(error)
        digits = min(digits, int(_WORK.floor(_WORK.log10(ratio))) - 1) if ratio > 1 else 0
    return decimal_text(value, digits) if digits > 0 else "unsettled"


def radius_text(value: Any, radius: Any, digits: int) -> str:
    """A bound on the distance from `decimal_text(value, digits)` to all within `radius` of `value`."""
    if _WORK.isinf(value):  # a penetration length at ω̃ = 1, which is exact
        return "0"
    total = abs(_WORK.mpf(decimal_text(value, digits)) - _WORK.convert(value)) + _WORK.convert(radius)
    # Rounding to three digits moves a number by 0.5% at most, so 0.6% keeps the text a bound.
    return decimal_text(total * _WORK.mpf("1.006"), 3)
