"""Taking a solver through the cases, without waiting for ever on one that keeps hanging."""

import time
from collections import Counter
from collections.abc import Generator, Sequence

from ..cases.case import Column, Solver, as_case
from ..cases.suite import Probe
from .calling import Outcome
from .worker import Worker

TIMEOUT = 10.0  # seconds for one case of up to 32 streams
_FIRST_CALL = 3  # times as long, since it may compile
_STRIKES = 3  # hangs or crashes, and no other outcome, after which a value of an input is tried no more
_MOST_HANGS = 30


def run_cases(
    solver: str | Solver, probes: Sequence[Probe], columns: bool, timeout: float | None
) -> Generator[Outcome, None, None]:
    """An outcome for each probe. The solver is given each as a `Column`, or else as a `Case`."""
    patience = _Patience(timeout)
    with Worker(solver) as worker:
        for column in (probe.column for probe in probes):
            if patience.is_spent(column):
                yield Outcome("not run")
                continue
            worker.start()
            began = time.monotonic()
            outcome = worker.run(column if columns else as_case(column), patience.seconds(column))
            patience.note(column, outcome.status, time.monotonic() - began)
            yield outcome


class _Patience:
    """How long to wait for a case, and whether to try it at all."""

    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout
        self._slowest = 0.0  # of the calls that ended, over their `_size`
        self._hangs = 0
        self._strikes: Counter[object] = Counter()
        self._survived: set[object] = set()

    def seconds(self, column: Column) -> float:
        """Once the solver is known to hang, the wait shrinks to 20 times its slowest answer."""
        if self._timeout is not None:
            return self._timeout
        if not self._survived and not self._strikes:
            return _FIRST_CALL * TIMEOUT * _size(column)
        if self._hangs and self._survived:
            return min(TIMEOUT * _size(column), max(1.0, 20 * self._slowest * _size(column)))
        return TIMEOUT * _size(column)

    def is_spent(self, column: Column) -> bool:
        untried = _traits(column) - self._survived
        return self._hangs >= _MOST_HANGS or any(self._strikes[trait] >= _STRIKES for trait in untried)

    def note(self, column: Column, status: str, seconds: float) -> None:
        self._hangs += status == "hang"
        if status in ("hang", "crash"):
            self._strikes.update(_traits(column))
        else:
            self._survived |= _traits(column)
            self._slowest = max(self._slowest, seconds / _size(column))


def _size(column: Column) -> float:
    return max(1.0, column.streams / 32) ** 2


def _traits(column: Column) -> set[object]:
    """What a hang might be due to. The first is shared by all cases."""
    top = column.layers[0]
    inputs = column.streams, len(column.layers), top.tau, top.omega, column.mu0, column.mu0 is None
    return {"any", *enumerate(inputs)}
