"""The command line. Each command imports what it needs, so that `solve` starts quickly."""

import atexit
import gc
import io
import sys

import typer

from cq_balance.output.disk import describe
from cq_balance.solver.errors import BalanceError, InputError

from . import batch, inspect, machines
from .options import say

app = typer.Typer(
    help="Balance an engine, compressor or rotor, and draw parts that are proved to match.",
    epilog="Exit status: 0 done; 1 the design cannot be met, or a check failed; 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    machines.new,
    machines.solve,
    machines.build,
    machines.compare,
    machines.search,
    inspect.inspect,
    batch.batch,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print("cq-balance", metadata.version("cq-balance"))
        raise typer.Exit


@app.callback()
def _common(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    atexit.register(gc.freeze)  # collecting garbage on the way out would add a tenth to a solve
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a narrow code page must not lose the results
            stream.reconfigure(errors="replace", encoding=None if stream.isatty() else "utf-8")
    try:
        app(arguments, prog_name="cq-balance")
    except BalanceError as error:
        for problem in error.args:
            say("error", problem)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        say("error", describe(error))
        sys.exit(1)
