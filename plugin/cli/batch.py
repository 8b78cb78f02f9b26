"""The batch command."""

import itertools
from pathlib import Path
from typing import Annotated

import typer

from cq_balance.files.named import file_reader, with_files
from cq_balance.files.toml import load_document
from cq_balance.output.ownership import require_no_input
from cq_balance.reports.display import units_named
from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.table import read_table

from .options import Drawings, Output, Report, UnitsName, progress_bar, say

_SHOWN = 20  # failures and warnings; the summary has them all


def batch(
    output: Output,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE] [TABLE]",
            help="A machine file, and a CSV or xlsx table of changes to it.",
            readable=False,
        ),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=FROM:TO:COUNT",
            help="In place of a table; also KEY=A,B,C. Repeat for a grid.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs", "-j", metavar="N", help="Processes; one for each core unless stated."
        ),
    ] = None,
    solve_only: Annotated[bool, typer.Option("--solve-only", help="Skip the CAD.")] = False,
    report: Report = True,
    drawings: Drawings = False,
    units: UnitsName = "metric",
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For one row.")] = 300,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Build once for each row of a table. Run it again to carry on where it stopped."""
    from cq_balance.batches.batch_folder import EARLIER
    from cq_balance.batches.rows import sweep_rows
    from cq_balance.batches.run import PLOT, SUMMARY, batch_options, run_rows
    from cq_balance.batches.table_rows import table_rows

    options, shown, paths = batch_options(locals()), units_named(units), list(files or ())
    table = paths.pop() if paths and not sweep else None
    if len(paths) > 1 or not (sweep or table) or (table and table.suffix.lower() == ".toml"):
        raise InputError("give a machine file, and then either a table or --sweep")
    require_no_input(output, [SUMMARY, PLOT], files or ())
    base = load_document(paths[0]) if paths else {}
    home = paths[0].parent if paths else Path()
    rows = table_rows(base, table, home) if table else sweep_rows(base, sweep or (), home)
    if paths and not any(row.document for row in rows):
        _blame_the_file(paths[0], base, [row.problem for row in rows])
    kept = set((output / EARLIER).glob("*"))
    with progress_bar("Rows") as show:
        ended = itertools.count(1)
        results = run_rows(
            rows, output, options, lambda _: show(next(ended), len(rows)), bool(sweep)
        )
    if set((output / EARLIER).glob("*")) - kept:
        why = "an earlier release's files cannot be checked for changes of yours"
        say("warning", f"{why}; those that were replaced are kept in {output / EARLIER}")
    failed = [result for result in results if result.status != "ok"]
    warned: dict[str, list[str]] = {}
    for result in results:
        if text := result.figures.get("warnings"):
            warned.setdefault(str(text), []).append(result.name)
    for metric, names in list(warned.items())[:_SHOWN]:
        text = shown.keeping(names).prose(metric)
        say("warning", f"{names[0]}{f' and {len(names) - 1} more' if names[1:] else ''}: {text}")
    for result in failed[:_SHOWN]:
        why = shown.keeping(result.name, output).prose(result.error)
        say("error", f"{table or '--sweep'}: {result.name}: {why}")
    reused = sum(result.reused for result in results)
    done = len(results) - len(failed) - reused
    verb = "solved" if solve_only else "built"
    print(f"{done} {verb}, {reused} up to date, {len(failed)} failed: {output / SUMMARY}")
    raise typer.Exit(1 if failed else 0)


def _blame_the_file(path: Path, base: dict[str, object], problems: list[str]) -> None:
    """A mistake that the machine file has by itself, and that no row mends, is bad input."""
    from cq_balance.solver.model.machine import Machine

    try:
        read_table(Machine, with_files(base, file_reader(path.parent)))
    except InputError as error:
        if shared := [line for line in error.args if all(line in problem for problem in problems)]:
            raise InputError(*shared).within(path) from None
