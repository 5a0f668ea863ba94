"""`twonstream solve`."""

from collections.abc import Sequence
from typing import Any

import click

from twonstream.numeric import solve
from twonstream.numeric.files.parameters import (
    column_of_flags,
    directions_of,
    levels_of,
    warn_of_default_light,
)
from twonstream.numeric.files.synonyms import with_synonyms

from .options import given, problem_options
from .solve_report import EXTRAS, report, report_lines
from .terminal import json_option, print_json, progress_bar


@click.command("solve")
@problem_options(repeatable=("light", "depth", "height", "mu", "phi", "mode"))
@click.option(
    "--show",
    metavar="NAME",
    type=click.Choice(EXTRAS),
    multiple=True,
    help=f"Also give: {', '.join(EXTRAS)}.",
)
@json_option
def command(show: Sequence[str], as_json: bool, **all_flags: Any) -> int:
    """Solve a layer or a column. Every number that you type is exact.

    --light, --depth, --height, --mu, --phi, --mode and --show may be repeated; lights add. A LIST is A,B,C
    or START:STOP:STEP.

    \b
    twonstream solve --streams 10 --tau 20 --omega 1 --phase rayleigh
    twonstream solve --streams 16 --column air.toml --digits 30 --certify
    """
    flags = with_synonyms(given(all_flags))
    if "closure" in flags:
        flags.setdefault("streams", "2")
    if "streams" not in flags:
        raise click.UsageError("give --streams: an even number, or inf")
    column, extras = column_of_flags(flags), [name.replace("-", "_") for name in show]
    levels, directions = levels_of(flags, column), directions_of(flags)
    options = {
        key: flags[key]
        for key in ("streams", "quadrature", "closure", "digits", "certify", "delta_m", "nakajima_tanaka")
        if key in flags
    }
    with progress_bar("Solving") as progress:
        result = solve(column.clouds, column.light, surface=column.surface, progress=progress, **options)
        answer = report(result, column.notes, extras, levels, directions)
    warn_of_default_light(flags)
    if as_json:
        print_json(answer)
    else:
        for line in report_lines(answer):
            click.echo(line)
    return 0
