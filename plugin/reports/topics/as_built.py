"""The loads with a crank that cannot carry its solved weights, beside the solved ones."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from cq_balance.reports.display import TextTable, Units, number
from cq_balance.reports.topic import Results, Topic
from cq_balance.solver.balance.as_built import as_built_warnings, crank_limitation
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.records import Record, residual_record

from .shaking import peaks_table


def _record(results: Results) -> Record:
    solution = results.solution
    return {"as_built": residual_record(solution.residual)} if solution.solved else {}


def _warnings(results: Results) -> Iterable[str]:
    return as_built_warnings(results.solution)


def why_as_built(solution: BalancedMachine) -> str:
    lack = crank_limitation(solution.machine)
    crank = f"A crank with {lack}" if lack else "This crank"
    if solution.crank_weights:
        return f"{crank} cannot carry the solved weights."
    return f"{crank} cannot cancel the unbalance of its own metal."


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    """Of the orders, only the first can differ."""
    solution = results.solution
    if solved := solution.solved:
        about = units.full(solution.reference_plane, "length")
        notes = [f"{why_as_built(solution)} Couples are about z = {about}."]
        title = f"Peak loads at {number(solution.machine.speed)} rpm, as solved and as built"
        table = peaks_table(title, (solved.residual, solution.residual), notes, units, "as built")
        yield replace(table, rows=[row for row in table.rows if row[0] in ("1", "all")])


TOPIC = Topic(record=_record, warnings=_warnings, tables=_tables)
