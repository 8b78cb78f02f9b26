"""The search command."""

import sys
from typing import Annotated

import typer

from cq_balance.files.toml import load
from cq_balance.output.folder import json_text
from cq_balance.reports.display import print_tables, units_named
from cq_balance.solver.errors import BalanceError

from .options import Json, MachineFile, UnitsName, progress_bar, warn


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
    from cq_balance.reports.search_tables import ranking_tables
    from cq_balance.solver.quantities.table import read_table
    from cq_balance.solver.search.ranking import Options, rank_cranks

    options, shown = read_table(Options, {"by": by, "top": top}), units_named(units)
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
