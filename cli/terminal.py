"""What every command shows in the same way: text, JSON and progress."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click
from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def console(*, stderr: bool = False) -> Console:
    """A console that shows strings as they are. Style with `rich.text.Text`, never with markup."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(data: object) -> None:
    """Strict JSON on standard output: NaN and infinity must already be strings or null."""
    click.echo(json.dumps(data, indent=2, allow_nan=False))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield `report(done, total)`, drawn with the time left on standard error, if that is a terminal."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        yield lambda done, total: None
        return
    columns = TextColumn(title, markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    left = TextColumn("left"), TimeRemainingColumn()
    with Progress(*columns, *left, console=errors, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)

        def report(done: int, total: int) -> None:
            if done < bar.tasks[0].completed:  # a finer solve has begun, at a pace of its own
                bar.reset(task)
            bar.update(task, completed=done, total=total)

        yield report
