"""`twonstream derive`."""

import sys

import click

from ..symbolic.derivations import DERIVATIONS, derive
from ..symbolic.display import as_latex, as_strings, as_text
from .terminal import console, json_option, print_json

_LIST = "\b\nWHAT is one of:\n" + "\n".join(
    f"  {name:<13} {what.title}" for name, what in DERIVATIONS.items()
)


@click.command(epilog=_LIST)
@click.argument("what", type=click.Choice(list(DERIVATIONS)), metavar="WHAT")
@click.option("--streams", type=int, required=True, help="The number of streams, 2n.")
@click.option("--omega", metavar="X", help="The single-scattering albedo, such as 0.9 or 9/10.")
@click.option(
    "--moments", metavar="1,P1,P2,…", help="Phase moments without 2l+1, in place of the symbols η_l."
)
@click.option("--absorbing", is_flag=True, help="Modes of the whole of κ, for ω̃ < 1, not those of κᴰ.")
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@json_option
def command(
    what: str,
    streams: int,
    omega: str | None,
    moments: str | None,
    absorbing: bool,
    latex: bool,
    as_json: bool,
) -> int:
    """Derive the model's matrices and modes exactly."""
    derived = derive(
        what, streams, omega, None if moments is None else moments.split(","), absorbing=absorbing
    )
    sys.set_int_max_str_digits(0)  # The limits on the input bound the length of these integers.
    if as_json:
        extra = {"latex": as_latex(derived.value)} if latex else {}
        print_json(
            {"what": what, "streams": streams, "title": derived.title, "result": as_strings(derived.value)}
            | extra
        )
    elif latex:
        click.echo(as_latex(derived.value))
    else:
        click.echo(f"{derived.title}\n\n{as_text(derived.value, derived.labels, console().width)}")
    return 0
