"""The import rules on which the independence of the evidence rests."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ["symbolic", "numeric", "proofs", "cli"]
SOLVERS = ["float64", "mpmath", "ball"]


def imports(path):
    """Every name that a file imports, anywhere in it, in full."""
    package = ".".join(["twonstream", *path.relative_to(ROOT).parts[:-1]])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def importers(folder, module):
    """The files under a folder that import a module or a part of it."""
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    found = (path for path in paths if any(f"{name}.".startswith(f"{module}.") for name in imports(path)))
    return [path.relative_to(ROOT).as_posix() for path in found]


@pytest.mark.parametrize(
    ("folder", "module"),
    [
        *(("symbolic", f"twonstream.{layer}") for layer in ("numeric", "proofs", "cli")),
        *(("numeric", f"twonstream.{layer}") for layer in ("symbolic", "proofs", "cli")),
        ("numeric", "sympy"),
        ("proofs", "twonstream.cli"),
    ],
)
def test_a_layer_imports_nothing_above_or_beside_it(folder, module):
    assert importers(folder, module) == []


@pytest.mark.parametrize("other", [*(f"solvers.{name}" for name in SOLVERS), "solving", "solve"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_solvers_share_no_code(solver, other):
    """The one exception hands a whole problem over, and the result then names the ball solver."""
    if other != f"solvers.{solver}":
        allowed = (
            ["numeric/solvers/float64/solution.py"] if (solver, other) == ("float64", "solvers.ball") else []
        )
        assert importers(f"numeric/solvers/{solver}", f"twonstream.numeric.{other}") == allowed


@pytest.mark.parametrize("peer", ["PythonicDISORT", "nanodisort", "disortpp"])
def test_no_peer_is_imported_outside_its_adapter(peer):
    assert [path for layer in LAYERS for path in importers(layer, peer) if "/adapters/" not in path] == []


@pytest.mark.parametrize("command", ["--help", "solve --streams 16 --tau 1 --omega 0.9 --light beam:0.5"])
def test_help_and_a_float64_solve_load_no_heavy_library(command):
    script = (
        "import sys; from twonstream.cli.main import run; assert run(sys.argv[1:]) == 0; "
        "sys.exit(', '.join({'sympy', 'matplotlib', 'mpmath', 'flint'} & set(sys.modules)) or None)"
    )
    done = subprocess.run([sys.executable, "-c", script, *command.split()], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
