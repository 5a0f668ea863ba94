"""flint's working precision, which is one for all the threads of a process."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

_TURN = RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute with so many bits while other threads wait, and then restore the caller's precision."""
    from flint import ctx

    with _TURN, ctx.workprec(bits):
        yield
