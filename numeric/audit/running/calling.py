"""What came of giving a solver one case."""

import reprlib
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..cases.case import Solver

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
    """Run the solver, whatever it raises or returns. Unless `read` says otherwise, that is R, T and A."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            answer = solver(case)
        except NotImplementedError:
            return Outcome("skipped")
        except BaseException as error:  # SystemExit too
            return Outcome("exception", message=describe(error))
    try:
        outcome = read(answer) if read else Outcome("answered", _numbers(answer))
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


def _numbers(answer: Any) -> tuple[float, ...]:
    if not isinstance(answer, tuple | list | np.ndarray) or len(answer) not in (2, 3):
        raise TypeError
    return tuple(map(real_number, answer[:2] if answer[-1] is None and len(answer) == 3 else answer))


def real_number(value: Any) -> float:
    """Of any type, or in an array of one element."""
    item = np.asarray(value).item()
    if isinstance(item, str | bytes | bool):
        raise TypeError
    return float(item)
