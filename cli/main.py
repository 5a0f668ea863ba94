"""The entry point: finds the command, and turns errors into one line and an exit status."""

import io
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module

import click

# Each command is `command` in the module of its name, imported only when it runs.
COMMANDS = {
    "verify": "Check the paper, or claims of your own.",
    "derive": "Derive the model's matrices and modes exactly.",
    "solve": "Solve a layer or a column.",
    "crosscheck": "Check the solvers against each other.",
    "table": "Make or check a reference table.",
    "audit": "Find where a solver loses digits.",
    "figures": "Redraw the paper's figures.",
}


class LazyGroup(click.Group):
    """A group whose help needs none of its commands' imports."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"twonstream.cli.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if close := [name for name in get_close_matches(args[0], COMMANDS, 1) if name != args[0]]:
            raise click.UsageError(f"there is no command {args[0]!r}: did you mean {close[0]}?")
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            ctx.meta["repeats"] = list(_repeats(command, rest))
        return name, command, rest

    def invoke(self, ctx: click.Context) -> object:
        status = super().invoke(ctx)
        for repeat in ctx.meta.get("repeats", ()):  # last, so that bad input gets its one line alone
            _say("warning", repeat)
        return status

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="twonstream")
def twonstream() -> None:
    """Verify 2n-stream radiative transfer, exactly and numerically.

    Exit status: 0 if all holds, 1 if a check failed, 2 for bad input.
    """


def _say(kind: str, message: object) -> None:
    click.echo(f"{kind}: {' '.join(str(message).split())}", err=True)


def _repeats(command: click.Command, args: list[str]) -> Iterator[str]:
    """Of a flag that takes one value, click keeps the last in silence."""
    with suppress(click.UsageError):  # the real parse will name it
        values, _, order = command.make_parser(click.Context(command)).parse_args(list(args))
        for flag, count in Counter(order).items():
            if count > 1 and isinstance(flag, click.Option) and not (flag.multiple or flag.is_flag):
                times = "twice" if count == 2 else f"{count} times"
                name = max(flag.opts, key=len)
                yield f"{name} is given {times}: the last, {values[flag.name or '']}, is used"


def _is_ours(error: Exception) -> bool:
    """Told by its module, since importing the layers' error classes would load sympy and numpy."""
    return type(error).__module__.startswith("twonstream.")


def run(args: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            return int(twonstream.main(args, "twonstream", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return 2
    except click.ClickException as error:
        _say("error", error.format_message())
        return 2
    except click.Abort:
        _say("error", "interrupted")
        return 130
    except MemoryError:
        _say("error", "out of memory: ask for fewer streams, layers, wavelengths, levels or digits at a time")
        return 2
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 2
    except (ValueError, ArithmeticError) as error:
        if not _is_ours(error):
            raise
        _say("error", error)
        return 2 if isinstance(error, ValueError) else 1


def main() -> None:
    """The console script. It writes UTF-8, even where a Windows pipe would have a code page."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.exit(run())
