"""The layer's steps as Python, C or Fortran. The files in templates/ hold all that is not a formula."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from ..errors import SymbolicError
from .closing import GammaFunction, closure_steps
from .layer import CLOSE, OUTPUTS, Branch, Expr, Program, Step, bend, layer, q, rational_bend, splitter

LANGUAGES = ("python", "c", "fortran")
_WIDTH = 108  # and two columns to continue a line


class Precision(NamedTuple):
    bits: int
    digits: int  # that tell all its numbers apart

    @property
    def splitter(self) -> int:
        return (1 << -(-self.bits // 2)) + 1


SINGLE, DOUBLE = Precision(24, 9), Precision(53, 17)


@dataclass(frozen=True)
class Syntax:
    """How a language spells things in one precision. Each field is a format."""

    precision: Precision
    number: str
    call: str
    comment: str
    assignment: str
    branch: tuple[str, str, str] | None = None  # if, else and end. None: arrays take both routes, and choose
    continuation: str = ""
    absolute: str = "abs"


class _Printer(StrPrinter):  # type: ignore[misc]
    """Products keep their factors as they are, but for one constant in front."""

    def __init__(self, syntax: Syntax) -> None:
        super().__init__()
        self.syntax = syntax

    def _print(self, expr: Any, **settings: Any) -> str:
        if isinstance(expr, sympy.Expr) and expr.is_number and not expr.is_Integer:
            return self.syntax.number.format(repr(float(f"{float(expr):.{self.syntax.precision.digits}g}")))
        return str(super()._print(expr, **settings))

    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.as_coeff_Mul()[0].is_negative)

    def _print_Mul(self, expr: Expr) -> str:
        constant, rest = expr.as_independent(*expr.free_symbols, as_Add=False)
        factors = rest.as_ordered_factors()
        over = [self._factor(x, "Mul") for x in factors if not (x.is_Pow and x.exp < 0)]
        under = [self._factor(1 / x, "Pow") for x in factors if x.is_Pow and x.exp < 0]
        if abs(constant) != 1 or not over:
            over.insert(0, self._print(abs(constant)))
        return "-" * bool(constant < 0) + "/".join(["*".join(over), *under])

    def _print_Pow(self, expr: Expr) -> str:
        if expr.exp == sympy.S.Half:
            return self.syntax.call.format("sqrt", self._print(expr.base))
        if expr.exp < 0:
            return f"(1/{self._factor(1 / expr, 'Pow')})"
        return "*".join([self._factor(expr.base, "Mul")] * expr.exp)

    def _print_Function(self, expr: Expr) -> str:
        if isinstance(expr, AppliedUndef):  # a function of the template
            return str(super()._print_Function(expr))
        name = self.syntax.absolute if expr.func is sympy.Abs else str(expr.func)
        return self.syntax.call.format(name, self._print(expr.args[0]))

    def _factor(self, expr: Expr, beside: str) -> str:
        return str(self.parenthesize(expr, PRECEDENCE[beside]))


def two_stream_source(closure: GammaFunction, language: str, name: str | None = None) -> str:
    """A layer routine for the closure (omega, g, mu0) ↦ (γ₁, γ₂, γ₃), which is called with sympy symbols."""
    if language not in LANGUAGES:
        raise SymbolicError(f"the language must be one of {', '.join(LANGUAGES)}, not {language!r}")
    steps = closure_steps(closure)
    code = {"python": _python, "c": _c, "fortran": _fortran}[language](steps)
    title = f"the closure {name}" if name else "a closure of your own"
    about = _template("about.txt", closure=title).splitlines()
    mark = {"python": "#", "c": "//", "fortran": "!"}[language]
    return "".join(f"{mark} {line}".rstrip() + "\n" for line in about) + "\n" + code


def _python(closure: Sequence[Step]) -> str:
    syntax = Syntax(DOUBLE, "{}", "np.{}({})", "# {}", "{} = {}", continuation=" \\")
    single, double = (_body([Step(bend, rational_bend(p.bits)(q))], syntax, 2) for p in (SINGLE, DOUBLE))
    body = _body([*closure, *layer(sympy.Function("_bend"))], syntax, 1)
    return _template("layer.py.txt", body=body, single=single, double=double, close=str(CLOSE))


def _c(closure: Sequence[Step]) -> str:
    def function(precision: Precision, real: str, f: str) -> str:
        branch = "if ({}) {{", "} else {", "}"
        syntax = Syntax(precision, "{}" + f, "{}" + f + "({})", "// {}", "{} = {};", branch, absolute="fabs")
        return _routine("routine.c.txt", closure, syntax, 1, f"{real} {{}};", real=real, suffix=f and "_f")

    return _template(
        "layer.c.txt", double=function(DOUBLE, "double", ""), single=function(SINGLE, "float", "f")
    )


def _fortran(closure: Sequence[Step]) -> str:
    def routine(precision: Precision, kind: str) -> str:
        branch = "if ({}) then", "else", "end if"
        syntax = Syntax(precision, "{}_wp", "{}({})", "! {}", "{} = {}", branch, " &")
        return _routine("routine.f90.txt", closure, syntax, 2, "real(wp) :: {}", kind=kind)

    return _template("layer.f90.txt", double=routine(DOUBLE, "real64"), single=routine(SINGLE, "real32"))


def _routine(
    file: str, closure: Sequence[Step], syntax: Syntax, depth: int, declare: str, **more: str
) -> str:
    """One precision of a compiled language, with its variables declared."""
    program = [*closure, *layer(rational_bend(syntax.precision.bits))]
    steps = (step for part in program for step in ([part] if isinstance(part, Step) else part.close))
    names = [name for name in dict.fromkeys(step.name.name for step in steps) if name not in OUTPUTS]
    variables = "\n".join(_wrapped(declare.format(", ".join(names)), syntax, depth))
    fields = {"variables": variables, splitter.name: str(syntax.precision.splitter)}
    return _template(file, body=_body(program, syntax, depth), **fields, **more).rstrip()


def _body(program: Program, syntax: Syntax, depth: int) -> str:
    return "\n".join(_lines(program, syntax, depth)).strip("\n")


def _lines(program: Program, syntax: Syntax, depth: int) -> Iterator[str]:
    margin, show = "    " * depth, _Printer(syntax).doprint
    for part in program:
        if part.note:
            yield "\n" * isinstance(part, Step) + margin + syntax.comment.format(part.note)
        if isinstance(part, Step):
            yield from _wrapped(syntax.assignment.format(part.name, show(part.value)), syntax, depth)
        elif syntax.branch:
            opening, otherwise, end = syntax.branch
            yield margin + opening.format(f"{show(part.distance)} < {CLOSE}")
            yield from _lines(part.close, syntax, depth + 1)
            yield margin + otherwise
            yield from _lines(part.far, syntax, depth + 1)
            yield margin + end
        else:
            yield f"{margin}close = _mask({show(part.distance)})"
            yield from _lines(_both_routes(part), syntax, depth)


def _both_routes(branch: Branch) -> list[Step]:
    """The close route, and then each step of the far one as a choice between the two."""
    where, close = sympy.Function("_where"), sympy.Symbol("close")
    chosen = (Step(step.name, where(close, step.name, step.value)) for step in branch.far)
    return [*branch.close, *chosen]


def _wrapped(statement: str, syntax: Syntax, depth: int) -> list[str]:
    margin = "    " * depth
    lines = textwrap.wrap(
        statement, _WIDTH, initial_indent=margin, subsequent_indent=margin + "    ", break_on_hyphens=False
    )
    return [line + syntax.continuation for line in lines[:-1]] + lines[-1:]


def _template(file: str, **fields: str) -> str:
    return Template((files(__package__) / "templates" / file).read_text("utf-8")).substitute(fields)
