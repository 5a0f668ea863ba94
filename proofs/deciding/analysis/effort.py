"""A bound on the work of sympy's algorithms, some of which never give up."""

import sys
from collections.abc import Callable
from itertools import count
from math import inf
from typing import Any, TypeVar

Answer = TypeVar("Answer")

_MAX_CALLS = 6_000_000  # A few seconds. Calls are counted, so a busy machine gives the same verdict.


class _Exhausted(BaseException):
    """Not an Exception, which sympy would catch."""


def attempted(algorithm: Callable[..., Answer], *args: Any) -> Answer | None:
    """What it returns, or None if it fails in any way or takes too long."""
    tracer = sys.gettrace()
    calls = getattr(tracer, "calls", None) or count()  # An attempt within another spends its calls.
    allowed = min(next(calls) + _MAX_CALLS, getattr(tracer, "allowed", inf))

    def counting(*_: object) -> None:
        if next(calls) > allowed:
            raise _Exhausted

    vars(counting).update(calls=calls, allowed=allowed)
    sys.settrace(counting)
    try:
        return algorithm(*args)
    except (Exception, _Exhausted):
        return None
    finally:
        sys.settrace(tracer)
