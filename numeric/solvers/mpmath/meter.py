"""Long work in blocks of columns, each reported when it is done."""

from collections.abc import Iterator

from ..protocol import Progress

_WIDTH = 64  # columns: enough to hide the cost of a numpy call, and of FLINT's set-up for a product


class Meter:
    """Counts blocks. The total grows when a quantity needs more passes over the columns than were planned."""

    def __init__(self, progress: Progress | None, columns: int) -> None:
        self._progress = progress
        self._pass = len(range(0, columns, _WIDTH))
        self._done = self._total = 0

    def plan(self, passes: int) -> None:
        """Expect this many more passes."""
        self._total = self._done + passes * self._pass

    def blocks(self, columns: int) -> Iterator[slice]:
        """One pass."""
        for start in range(0, columns, _WIDTH):
            self._total = max(self._total, self._done + 1)
            self._report()
            yield slice(start, start + _WIDTH)
            self._done += 1

    def finish(self) -> None:
        """Report that all is done, however much of the plan was needed."""
        self._total = self._done
        if self._done:
            self._report()

    def _report(self) -> None:
        if self._progress:
            self._progress(self._done, self._total)
