"""Run the benchmarks. Nothing else should be running on the machine."""

import importlib
import os
import platform
from importlib.metadata import version

import click

PARTS = ("columns", "speed", "scaling", "precise", "limit", "accuracy", "two_stream")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--threads", default=1, show_default=True, help="For every solver in the race with the peers.")
def main(parts, threads):
    """Run PARTS, or all of them."""
    packages = "numpy", "mpmath", "python-flint", "PythonicDISORT", "nanodisort", "disortpp"
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    for part in parts or PARTS:
        importlib.import_module(part).main(*[threads] * (part in ("columns", "speed")))


if __name__ == "__main__":
    main()
