"""Options and messages that the commands share."""

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from cq_balance.solver.errors import one_line

MachineFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A machine file.", readable=False)
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, always in mm, kg and degrees.")]
UnitsName = Annotated[str, typer.Option("--units", metavar="metric|inch", help="Units to show.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
Report = Annotated[bool, typer.Option("--report/--no-report", help="Write report.html.")]
Drawings = Annotated[bool, typer.Option("--drawings", help="Write drawings, as PDF and DXF.")]


def say(kind: str, text: str) -> None:
    print(f"{kind}: {one_line(text)}", file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        say("warning", text)


@contextlib.contextmanager
def progress_bar(things: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and the function that tells it how many are done, of how many."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, columns = Console(stderr=True), (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(things, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
