"""Calling a layer function, in the worker's process, with the arguments that it names."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ....errors import InputError
from ....problem.exact import quote
from ...running.calling import Outcome, call, real_number
from ..cases.response import INPUTS, OUTPUTS

ARGUMENTS, FORM = "arguments", "form"  # the questions that are no case
# The forms in which a number may be passed: as it is written in a snippet, and as a function.
_FORMS: dict[str, Callable[[float], Any]] = {
    "{}": float,
    "np.float64({})": np.float64,
    "np.array([{}])": lambda x: np.array([x]),
    "np.float32({})": np.float32,
    "np.float32([{}])": lambda x: np.array([x], np.float32),
}
_DOUBLE, _SINGLE = list(_FORMS)[:3], [*list(_FORMS)[3:], "{}"]
_PYTHONS_OWN = ("ZeroDivisionError", "OverflowError")


class LayerCaller:
    """Answers a layer, a mapping of arrays of layers, or a question about the function."""

    def __init__(self, function: Callable[..., Any], float32: bool) -> None:
        self._function, self._float32 = function, float32
        self._by_place, self._by_name = _parameters(function)
        self._forms = _SINGLE if float32 else _DOUBLE

    def __call__(self, case: Any) -> Outcome:
        if isinstance(case, str):
            names = (*self._by_place, *self._by_name) if case == ARGUMENTS else (self._forms[0],)
            return Outcome("answered", names=names)
        if isinstance(case["tau"], np.ndarray):
            real = np.float32 if self._float32 else np.float64
            return self._call(case, partial(np.array, dtype=real), partial(_arrays, len(case["tau"])))
        return self._single(case)

    def _single(self, case: Mapping[str, float]) -> Outcome:
        """The first form that is answered is kept. Until then, a failure is told as it is for the first."""
        first = None
        for form in self._forms:
            outcome = self._call(case, _FORMS[form], _numbers)
            if outcome.status in ("answered", "skipped"):
                self._forms = [form] if outcome.status == "answered" else self._forms
                return outcome
            first = first or outcome
        assert first is not None
        if first.message.startswith(_PYTHONS_OWN) and self._forms == ["{}"]:
            # Code for numpy may divide by zero in a branch that `where` drops. Python's floats forbid it.
            again = self._call(case, np.float64, _numbers)
            if again.status == "answered" and np.isfinite(again.values).all():
                return again
        return first

    def _call(self, case: Any, convert: Callable[[Any], Any], read: Callable[[Any], Outcome]) -> Outcome:
        placed = [convert(case[name]) for name in self._by_place]
        named = {name: convert(case[name]) for name in self._by_name}
        return call(lambda _: self._function(*placed, **named), None, read)


def _parameters(function: Callable[..., Any]) -> tuple[list[str], list[str]]:
    """Those of our inputs that it takes by their place alone, and those that it takes by name."""
    wanted = f"a layer function names its arguments out of {', '.join(INPUTS)}"
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        raise InputError(f"{wanted}, and this one shows no names: wrap it in a function that does") from None
    for p in parameters:
        if p.name not in INPUTS and p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            raise InputError(f"{wanted}, not {quote(p.name)}")
    by_place = [p.name for p in parameters if p.kind == p.POSITIONAL_ONLY and p.name in INPUTS]
    takes_all = any(p.kind == p.VAR_KEYWORD for p in parameters)
    names = INPUTS if takes_all else [p.name for p in parameters if p.name in INPUTS]
    if "tau" not in names:
        raise InputError(f"{wanted}, and this one has no tau")
    return by_place, [name for name in names if name not in by_place]


def _given(answer: Any) -> dict[str, Any]:
    """A mapping, a named tuple or a dataclass, without what is None."""
    if dataclasses.is_dataclass(answer):
        answer = {field.name: getattr(answer, field.name) for field in dataclasses.fields(answer)}
    mapping = answer._asdict() if hasattr(answer, "_asdict") else answer
    if not isinstance(mapping, Mapping) or not any(name in mapping for name in OUTPUTS):
        raise TypeError
    return {str(name): value for name, value in mapping.items() if value is not None}


def _numbers(answer: Any) -> Outcome:
    """A name that is no output is kept, for the report to mention."""
    given = _given(answer)
    values = tuple(real_number(value) if name in OUTPUTS else 0.0 for name, value in given.items())
    return Outcome("answered" if given.keys() & OUTPUTS else "skipped", values, names=tuple(given))


def _arrays(count: int, answer: Any) -> Outcome:
    """An output may be a constant, but not all: then the function has taken the arrays for something else."""
    given = {name: np.squeeze(np.asarray(x, float)) for name, x in _given(answer).items() if name in OUTPUTS}
    if all(values.shape != (count,) for values in given.values()):
        raise TypeError
    columns: Any = tuple(np.broadcast_to(values, count).copy() for values in given.values())
    return Outcome("answered", columns, names=tuple(given))
