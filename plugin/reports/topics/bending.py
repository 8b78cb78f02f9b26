"""The bending of the shaft, spinning free: as solved, or with a built crank's own metal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

import numpy as np

from cq_balance.reports.charts import AFTER, MARK, chart, default_settings, legend, svg
from cq_balance.reports.display import TextTable, Units, units_named
from cq_balance.reports.topic import Columns, Results, Section, Topic
from cq_balance.solver.balance.rotor import solved_bending
from cq_balance.solver.records import Record
from cq_balance.solver.shaft.beam import Bending

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _bending(results: Results) -> Bending:
    return results.study.bending if results.study else solved_bending(results.solution)


def _record(results: Results) -> Record:
    bending = _bending(results)
    return {"bending": {"peak": bending.peak, "z": bending.z}}


def _columns(record: Record) -> Columns:
    return {"bending": record["bending"]["peak"]}


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    """There is none for solved weights that all lie in one plane."""
    bending, solution = _bending(results), results.solution
    notes = ["Its weights and bobweights are on."] if solution.cylinders else []
    if results.study:
        notes = ["With its bobweights, and each web and lobe as drawn."]
    elif solution.machine.crankshaft:
        notes = ["This is with bobweights and the net weights. A build counts each web and lobe."]
    if bending.held:
        planes = " and ".join(units.full(z, "length", 4) for z in bending.held)
        notes.append(f"It is out of balance, so it is taken as held at z = {planes}.")
    peak = f"{units.full(bending.peak, 'moment', 4)} at z = {units.full(bending.z, 'length', 4)}"
    if bending.peak or results.study:
        rows = [["Peak bending moment", peak if bending.peak else "0"]]
        yield TextTable("The shaft spinning free", ["", ""], rows, notes)


def _sections(results: Results, units: Units) -> Iterator[Section]:
    for table in _tables(results, units):
        yield Section("Bending", images=[svg(_diagram(_bending(results), units))], tables=[table])


class _Bent(Protocol):
    @property
    def bending(self) -> Bending: ...


@default_settings()
def bending_diagram(solution: _Bent, units: str = "metric") -> Figure:
    """The size of the bending moment along the shaft. It takes a design too."""
    return _diagram(solution.bending, units_named(units))


def _diagram(bending: Bending, shown: Units) -> Figure:
    stations = bending.stations
    figure, axes = chart(
        shown.heading("Bending, spinning free", "moment"), shown.heading("z", "length")
    )
    z = np.union1d(stations, np.linspace(stations[0], stations[-1], 200))
    size = np.abs(np.interp(z, stations, bending.moments)) / shown.size("moment")
    axes.plot(z / shown.size("length"), size, color=AFTER)
    axes.fill_between(z / shown.size("length"), size, color=AFTER, alpha=0.1, lw=0)
    peak = bending.z / shown.size("length"), bending.peak / shown.size("moment")
    axes.plot(*peak, "o", color=MARK, ms=4, label=f"peak {shown.full(bending.peak, 'moment', 4)}")
    axes.set_ylim(0, None)
    legend(axes)
    return figure


TOPIC = Topic(
    record=_record, columns=_columns, tables=_tables, sections=_sections, sections_need="crank"
)
