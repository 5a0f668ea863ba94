"""What came of giving a solver one case."""

import reprlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..cases.case import Case, Column, Solver, labels

_LONGEST = 300  # characters of a solver's message that are kept
# Warnings that say nothing about the answer.
_HOUSEKEEPING = (DeprecationWarning, FutureWarning, ImportWarning, PendingDeprecationWarning, ResourceWarning)


class Outcome(NamedTuple):
    """Its status is "answered", "skipped", "not run", or the kind of a failure."""

    status: str
    values: tuple[float, ...] = ()
    message: str = ""  # the failure or, with an answer, the warning that came with it
    blur: tuple[float, ...] = (0.0, 0.0, 0.0)  # of each value, by the rounding of a file
    names: tuple[str, ...] = ()  # of the values, if the solver chooses which to give


Reader = Callable[[Any], Outcome]  # of what a solver returns; it raises TypeError or ValueError at junk


def call(solver: Solver, case: Any, read: Reader | None = None) -> Outcome:
    """Run the solver, whatever it raises or returns. Without `read`, the case is a `Case` or a `Column`."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            answer = solver(case)
        except NotImplementedError:
            return Outcome("skipped")
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # SystemExit too
            return Outcome("exception", message=describe(error))
    try:
        outcome = read(answer) if read else _outcome(answer, case)
    except (TypeError, ValueError, OverflowError):
        return Outcome("bad-return", message=one_line(f"returned {reprlib.repr(answer)}"))
    said = [w.message for w in caught if not issubclass(w.category, _HOUSEKEEPING)]
    return outcome._replace(message=describe(said[0]) if said else "")


def describe(error: object) -> str:
    """An exception or a warning, by its type and its message."""
    return one_line(f"{type(error).__name__}: {error}".removesuffix(": "))


def one_line(text: str) -> str:
    """A solver's words, short, and with nothing that a terminal would obey."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[: 10 * _LONGEST]).split())
    return line if len(line) <= _LONGEST else line[:_LONGEST] + "…"


def _outcome(answer: Any, case: Case | Column) -> Outcome:
    """None stands for a number that the solver does not have."""
    values = _radiances(answer, case) if case.mu else _fluxes(answer)
    given = {key: real_number(x) for key, x in zip(labels(case), values, strict=False) if x is not None}
    if not given:
        raise TypeError
    return Outcome("answered", tuple(given.values()), names=tuple(given))


def _fluxes(answer: Any) -> Sequence[Any]:
    """From R alone, from (R, T, A) or its start, or from a mapping with those keys."""
    if isinstance(answer, Mapping):
        if not answer.keys() <= set("RTA"):
            raise TypeError
        return [answer.get(key) for key in "RTA"]
    values = list(answer) if isinstance(answer, tuple | list) or np.ndim(answer) else [answer]
    if len(values) > 3:
        raise TypeError
    return values


def _radiances(answer: Any, case: Case | Column) -> Sequence[Any]:
    rows = [[None] * len(case.phi) if row is None else list(row) for row in answer]
    if list(map(len, rows)) != [len(case.phi)] * len(case.mu):
        raise TypeError
    return [value for row in rows for value in row]


def real_number(value: Any) -> float:
    """Of any type, or in an array of one element."""
    item = np.asarray(value).item()
    if isinstance(item, str | bytes | bool):
        raise TypeError
    return float(item)
