"""A bound on the work of sympy's algorithms, some of which never give up."""

import sys
from collections.abc import Callable
from itertools import count
from typing import Any, TypeVar

Answer = TypeVar("Answer")

_MAX_CALLS = 6_000_000  # A few seconds. Calls are counted, so a busy machine gives the same verdict.


class _Exhausted(BaseException):
    """Not an Exception, which sympy would catch."""


def attempted(algorithm: Callable[..., Answer], *args: Any) -> Answer | None:
    """What it returns, or None if it fails in any way or takes too long."""
    calls = count()

    def counting(*_: object) -> None:
        if next(calls) > _MAX_CALLS:
            raise _Exhausted

    tracer = sys.gettrace()
    sys.settrace(counting)
    try:
        return algorithm(*args)
    except (Exception, _Exhausted):
        return None
    finally:
        sys.settrace(tracer)
