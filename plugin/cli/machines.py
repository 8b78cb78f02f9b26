"""The commands that start from a machine file: new, solve, build, compare and search."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cq_balance.files.template import machine_text
from cq_balance.files.toml import load
from cq_balance.loading import load_cad
from cq_balance.output.disk import require_folder
from cq_balance.output.folder import json_text, write_file
from cq_balance.reports.display import TextTable, Units, print_tables, units_named
from cq_balance.reports.results import answer_of, record_of, tables_of
from cq_balance.reports.topic import Results
from cq_balance.reports.topics.parts import weighing_summary
from cq_balance.solution import Solution
from cq_balance.solution import solve as solve_machine
from cq_balance.solver.balance.as_built import unbuilt_warnings
from cq_balance.solver.engine.layouts import LAYOUTS
from cq_balance.solver.errors import BalanceError, DesignError, InputError
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.fields import FORMAT, read_angle

from .options import Drawings, Json, MachineFile, Output, Report, UnitsName, progress_bar, warn


def new(
    layout: Annotated[
        str | None, typer.Argument(metavar="[LAYOUT]", help="Leave out for a list.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write it to a new file, as UTF-8."),
    ] = None,
) -> None:
    """Print a commented machine file to start from."""
    if output:
        if layout is None:
            raise InputError("-o needs a layout; `cq-balance new` lists them")
        write_file(output, machine_text(layout).encode())
        print(f"Wrote {output}", file=sys.stderr)
    elif layout is None:
        rows = [[name, shape.title] for name, shape in LAYOUTS.items()]
        print_tables([TextTable("Layouts", ["", ""], rows, words=(0, 1))], sys.stdout)
    else:
        print(machine_text(layout), end="")


def solve(
    file: MachineFile,
    as_json: Json = False,
    units: UnitsName = "metric",
    angle: Annotated[
        str | None, typer.Option(metavar="DEG", help="Also give the loads at this crank angle.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="HTML", help="Also write a report.")
    ] = None,
) -> None:
    """Give the weights, and the loads before and after them."""
    shown, at = units_named(units), None if angle is None else read_angle("--angle", angle)
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report = {report}: give a name that ends in .html")
    solution = _solved(load(file), file)
    shown = shown.keeping(solution.machine)
    warn(f"{file}: {shown.prose(text)}" for text in solution.warnings)
    if report:
        from cq_balance.reports.page import save

        if kept := save(solution, report, shown):
            warn([f"{report} was an earlier release's, and may hold changes; a copy is in {kept}"])
    results = Results(solution, at)
    if as_json:
        warn(f"{file}: {text}" for text in unbuilt_warnings(solution))  # the table has it as a note
        print(json_text(record_of(results)), end="")
    else:
        print_tables([*_answer(results, shown), *tables_of(results, shown)], sys.stdout)


def _solved(machine: Machine, file: Path) -> Solution:
    try:
        return solve_machine(machine)
    except InputError as error:  # its unknowns cannot be found
        raise error.within(file) from None


def _answer(results: Results, units: Units) -> list[TextTable]:
    return [TextTable(results.solution.machine.name, [], []), *answer_of(results, units).tables()]


def build(
    file: MachineFile,
    output: Output,
    as_json: Json = False,
    units: UnitsName = "metric",
    angle: Annotated[
        str, typer.Option(metavar="DEG", help="The crank angle of the assembly.")
    ] = "0",
    report: Report = True,
    drawings: Drawings = False,
    verbose: Annotated[
        bool,
        typer.Option("--verbose", "-v", help="Also print the loads, lobes, bearings and checks."),
    ] = False,
) -> None:
    """Solve, draw the parts, export them, and weigh the files."""
    shown, at = units_named(units), read_angle("--angle", angle)
    solution = _solved(load(file), file)
    require_folder(output)
    shown = shown.keeping(solution.machine)
    warn(f"{file}: {shown.prose(text)}" for text in solution.warnings)
    from cq_balance.reports.page import begin_sections
    from cq_balance.second_process import second_process

    with second_process(report and "cadquery" not in sys.modules):
        begin_sections(Results(solution), shown)  # they are drawn while CadQuery loads
        load_cad()
        from cq_balance import design

        try:
            built = design.build(solution)
        except (InputError, DesignError) as error:
            raise type(error)(*map(shown.prose, error.args)).within(file) from None
        warn(f"{file}: {shown.prose(text)}" for text in built.warnings[len(solution.warnings) :])
        manifest, results = design.export_design(built, output, at, shown, report, drawings)
    warn(f"{output}: {text}" for text in manifest["warnings"][len(built.warnings) :])
    if as_json:
        print(json_text(manifest), end="")
        return
    details = tables_of(results, shown) if verbose else []
    print_tables([*_answer(results, shown), *details], sys.stdout)
    if results.proofs:
        print(weighing_summary(results.proofs))
    if not verbose:
        print("Add --verbose for the other tables.")
    sys.stdout.flush()
    start = f"; start with {output / 'report.html'}" if report else ""
    print(f"Wrote {len(manifest['files'])} files to {output}{start}", file=sys.stderr)


def compare(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Machine files.", readable=False)
    ],
    as_json: Json = False,
    units: UnitsName = "metric",
    speed: Annotated[
        str | None, typer.Option(metavar="RPM", help="Run them all at this speed.")
    ] = None,
) -> None:
    """Set several machines side by side."""
    from cq_balance.reports.comparison import comparison

    shown, machines = units_named(units), []
    problems: list[str] = []
    for file in files:
        try:
            machines.append(load(file))
        except InputError as error:
            problems += error.args
    if problems:
        raise InputError(*problems)
    machines = [m.with_changes({"speed": speed}) if speed else m for m in machines]
    solutions = list(map(_solved, machines, files))
    for file, solution in zip(files, solutions, strict=True):
        warnings = (*solution.warnings, *unbuilt_warnings(solution))
        warn(f"{file}: {shown.keeping(solution.machine).prose(text)}" for text in warnings)
    if as_json:
        print(json_text({"format": FORMAT, "machines": [s.to_dict() for s in solutions]}), end="")
    else:
        print_tables([comparison(solutions, files, shown)], sys.stdout)


def search(
    file: MachineFile,
    by: Annotated[
        str,
        typer.Option(
            metavar="LOAD",
            help="Such as force.2, couple.1, torque.3 or bending; by default, what is left after "
            "counterweights.",
            show_default=False,
        ),
    ] = "left",
    top: Annotated[int, typer.Option(metavar="N", help="How many cranks to give.")] = 10,
    as_json: Json = False,
    units: UnitsName = "metric",
) -> None:
    """Rank the cranks that fire the file's cylinders evenly."""
    from cq_balance.reports.comparison import ranking_tables
    from cq_balance.solver.quantities.table import read_table
    from cq_balance.solver.search.ranking import SearchOptions, rank_cranks

    options, shown = read_table(SearchOptions, {"by": by, "top": top}), units_named(units)
    machine = load(file)
    try:
        with progress_bar("Cranks") as advance:
            ranking = rank_cranks(machine, options, advance)
    except BalanceError as error:
        raise error.within(file) from None
    warn(f"{file}: {shown.keeping(machine).prose(text)}" for text in ranking.warnings)
    if as_json:
        print(json_text(ranking.to_dict()), end="")
        return
    print_tables(ranking_tables(ranking, shown), sys.stdout)
    for number, crank in enumerate(ranking.cranks, 1):  # as they are, for a table would fold them
        print(f"# {number}", *crank.lines, sep="\n")
