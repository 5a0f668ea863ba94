"""A closure as text, own:G1:G2:G3, which a flag can give and a table can keep. It is never run as code."""

import ast
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...errors import InputError
from ..exact import as_text, exact, quote
from .own import GammaFunction

PREFIX = "own:"
_VARIABLES = ("omega", "g", "mu0")
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_MAX_LENGTH, _MAX_POWER = 600, 8

Formula = Callable[[tuple[Any, ...]], Any]  # of the values of the variables


@dataclass(frozen=True)
class Formulas:
    """γ₁, γ₂ and γ₃ as a function, in whatever arithmetic its arguments have.

    >>> from fractions import Fraction
    >>> [str(x) for x in Formulas("own: 2 - omega : omega : 1/2 - g*mu0**2")(1, Fraction(1, 3), 1)]
    ['1', '1', '1/6']
    """

    text: str

    def __post_init__(self) -> None:
        _parsed(self.text)

    @property
    def __name__(self) -> str:
        return self.text

    def __call__(self, *arguments: Any) -> list[Any]:
        return [formula(arguments) for formula in _parsed(self.text)]


@lru_cache(maxsize=16)
def _parsed(text: str) -> list[Formula]:
    parts = [part.strip() for part in text.removeprefix(PREFIX).replace("−", "-").split(":")]
    if len(text) > _MAX_LENGTH:
        raise InputError(f"the closure's formulas are longer than the limit of {_MAX_LENGTH} characters")
    if len(parts) != 3:
        raise InputError(f"own:G1:G2:G3 has three formulas, for γ₁, γ₂ and γ₃, and {quote(text)} has not")
    try:
        return [_formula(ast.parse(part, mode="eval").body, part) for part in parts]
    except SyntaxError as error:
        raise InputError(f"the closure's formula {quote(error.text or text)} is not arithmetic") from None


def _formula(node: ast.expr, text: str) -> Formula:
    source = ast.get_source_segment(text, node)
    match node:
        case ast.Name(name) if name in _VARIABLES:
            return operator.itemgetter(_VARIABLES.index(name))
        case ast.Constant():
            number = exact(source, "a number in the closure")
            return lambda _: number
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            inner, factor = _formula(operand, text), -1 if isinstance(sign, ast.USub) else 1
            return lambda values: factor * inner(values)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            first, second, apply = _formula(left, text), _formula(right, text), _OPERATORS[type(sign)]
            return lambda values: apply(first(values), second(values))
        case ast.BinOp(left, ast.Pow(), ast.Constant(int(power))) if power <= _MAX_POWER:
            if not any(isinstance(part, ast.Pow) for part in ast.walk(left)):  # a tower would never end
                base = _formula(left, text)
                return lambda values: base(values) ** power
    raise InputError(
        f"a closure's formula is made of omega, g, mu0, numbers, + - * / and whole powers up to "
        f"**{_MAX_POWER}, so it cannot hold {quote(source)}"
    )


class _Trace:
    """A value that records the arithmetic done with it, and refuses to be looked at."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __neg__(self) -> "_Trace":
        return _Trace(f"(-{self.text})")

    def __eq__(self, other: object = None) -> bool:
        raise TypeError("it branches on its arguments")

    __bool__ = __eq__


def _text(value: Any) -> str:
    """A float means the decimal that it prints as, as it does everywhere in a table's spec."""
    if isinstance(value, _Trace):
        return value.text
    return f"({as_text(exact(str(value) if isinstance(value, float | np.floating) else value, 'a number'))})"


for _name, _sign in {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "pow": "**"}.items():
    setattr(_Trace, f"__{_name}__", lambda x, y, sign=_sign: _Trace(f"({_text(x)}{sign}{_text(y)})"))
    setattr(_Trace, f"__r{_name}__", lambda y, x, sign=_sign: _Trace(f"({_text(x)}{sign}{_text(y)})"))


def traced(function: GammaFunction) -> str:
    """A function that does plain arithmetic, as text.

    >>> traced(lambda omega, g, mu0: (2 - omega, omega, 0.5))
    'own:2-omega:omega:0.5'
    """
    try:
        texts = [_text(gamma) for gamma in function(*map(_Trace, _VARIABLES))]
    except Exception as error:
        raise InputError(
            "a table keeps its closure as formulas, so a function of (omega, g, mu0) may use only "
            f"+ - * / and **: {type(error).__name__}: {quote(error)}"
        ) from error
    return PREFIX + ":".join(ast.unparse(ast.parse(text)).replace(" ", "") for text in texts)
