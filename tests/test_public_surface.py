"""Whatever a release offered is still offered: each name, argument, default, command and flag.

`public_surface.json` is the record. At a release, add to it with `python tests/test_public_surface.py`.
"""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import click
import pytest

from twonstream.cli.main import COMMANDS, twonstream

RECORD = Path(__file__).with_name("public_surface.json")
PACKAGES = [
    "numeric",
    "numeric.audit",
    "numeric.crosscheck",
    "numeric.files",
    "numeric.tables",
    "proofs",
    "symbolic",
]


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("twonstream")


def call_facts(function):
    """What a caller may rely on. A required argument is told by the absence of "may omit"."""
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        name, kind, default = argument.name, argument.kind, argument.default
        if name.startswith("_") or name == "self":
            continue
        if kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            yield f"takes {kind.description}"
            continue
        if kind != argument.KEYWORD_ONLY:
            yield f"takes {name} at {place}"
        if kind != argument.POSITIONAL_ONLY:
            yield f"takes {name}="
        yield f"needs {name}" if default is argument.empty else f"may omit {name}"
        if isinstance(default, bool | int | float | str):
            yield f"has {name}={default!r}"


def surface_of(name, thing):
    yield name, list(call_facts(thing)) if inspect.isfunction(thing) or inspect.ismethod(thing) else []
    if inspect.isclass(thing) and is_ours(thing):
        if is_ours(thing.__init__) or hasattr(thing, "_fields"):
            yield f"{name}()", list(call_facts(thing))
        members = {member for base in thing.__mro__ if is_ours(base) for member in vars(base)}
        if dataclasses.is_dataclass(thing):
            members |= {field.name for field in dataclasses.fields(thing)}
        for member in sorted(member for member in members if not member.startswith("_")):
            value = getattr(thing, member, None)
            yield from surface_of(f"{name}.{member}", None if inspect.isclass(value) else value)


def flags_of(command):
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            yield from (*parameter.opts, *parameter.secondary_opts)
        if isinstance(parameter.type, click.Choice):
            yield from (f"{parameter.name}={choice}" for choice in parameter.type.choices)


def surface():
    found = {}
    for package in PACKAGES:
        module = import_module(f"twonstream.{package}")
        for name in module.__all__:
            found.update(surface_of(f"{package}.{name}", getattr(module, name)))
    for name in COMMANDS:
        found[f"twonstream {name}"] = list(flags_of(twonstream.get_command(None, name)))
    return found


def breaks(recorded, found):
    """What is lost, and each argument that a caller has newly to give."""
    for name, facts in recorded.items():
        if name not in found:
            yield f"{name} is gone"
            continue
        lost = (fact for fact in facts if fact not in found[name] and not fact.startswith("needs"))
        yield from (f"{name} no longer {fact}" for fact in lost)
        new = (fact for fact in found[name] if fact not in facts and fact.startswith("needs"))
        yield from (f"{name} now {fact}" for fact in new)


def test_nothing_that_was_released_is_lost():
    assert list(breaks(json.loads(RECORD.read_text(encoding="utf-8")), surface())) == []


@pytest.mark.parametrize(
    ("later", "broken"),
    [
        (lambda a, b=1, c=2: 0, False),
        (lambda a=0, b=1: 0, False),
        (lambda a: 0, True),
        (lambda a, b=2: 0, True),
        (lambda a, c=0, b=1: 0, True),
        (lambda a, b=1, *, c: 0, True),
    ],
)
def test_a_change_that_would_break_a_caller_is_seen(later, broken):
    released = {"f": list(call_facts(lambda a, b=1: 0))}
    assert any(breaks(released, {"f": list(call_facts(later))})) == broken


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in sorted(surface().items()))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
