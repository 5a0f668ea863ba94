"""`twonstream figures`."""

from pathlib import Path

import click

from ..proofs.figures import FORMATS, NUMBERS, save
from ..proofs.paper import LABELS
from .terminal import progress_bar

_NAMES = {
    name.lower(): number
    for number in NUMBERS
    for name in (str(number), f"fig{number}", f"fig{number:02}", LABELS[f"fig{number}"])
}


def _number(name: str) -> int:
    if name.lower() not in _NAMES:
        raise click.UsageError(f"the paper has figures 1 to {NUMBERS[-1]}, and no figure {name!r}")
    return _NAMES[name.lower()]


@click.command("figures")
@click.argument("names", nargs=-1, metavar="[FIGURE]...")
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="figures",
    show_default=True,
    help="The folder for fig01.png and the rest, which replace files of those names.",
)
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), default="png", show_default=True)
def command(names: tuple[str, ...], output: Path, format: str) -> int:
    """Redraw the paper's figures from the float64 solver.

    A FIGURE is 3, fig3 or its label muv2. The default is all 15. Needs the extra `plot`.
    """
    numbers = sorted({_number(name) for name in names} or NUMBERS)
    paths = []
    with progress_bar("Drawing") as report:
        for number in numbers:
            paths.append(save(number, output, format))
            report(len(paths), len(numbers))
    click.echo("\n".join(map(str, paths)))
    return 0
