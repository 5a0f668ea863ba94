"""What an audit leaves unjudged, since the solver skipped it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..judging.judged import Judged
from .wording import spread_of

_UNJUDGED = ("skipped", "not run")


def uncovered(
    trials: Sequence[Judged],
    sorts: Mapping[str, Callable[[Any], bool]],
    inputs: Mapping[str, Callable[[Any], float | None]],
) -> Iterator[str]:
    """The `sorts` of trial of which none was judged, and the values of `inputs` beyond those that were."""
    judged = [trial for trial in trials if trial.status not in _UNJUDGED]
    if not judged or len(judged) == len(trials):
        return
    yield from (name for name, test in sorts.items() if any(map(test, trials)) and not any(map(test, judged)))
    for name, read in inputs.items():
        if seen := {x for x in map(read, judged) if x is not None}:
            unseen = {x for x in map(read, trials) if x is not None} - seen
            low, high = min(seen), max(seen)
            for side in [x for x in unseen if x < low], [x for x in unseen if x > high]:
                if side:
                    yield spread_of(name, side).replace("\0", " ")
