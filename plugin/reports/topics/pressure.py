"""What `[pressure]` gives: the forces through a cycle, the torque, the power and the flywheel."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.reports.charts import AFTER, BEFORE, MARK, chart, default_settings, legend, svg
from cq_balance.reports.display import TextTable, Units, percent, units_named
from cq_balance.reports.topic import Columns, Results, Section, Topic
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.errors import InputError
from cq_balance.solver.records import (
    Record,
)
from cq_balance.solver.unbalance import Reals

if TYPE_CHECKING:  # only gas forces and cranks need these, so a plain solve does not load them
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from cq_balance.solver.shaft.cycle import TurningMoment


# The JSON's name for each of a piston's forces.
FORCE_KEYS = {
    "effort": "piston_effort",
    "rod": "rod_force",
    "side": "side_thrust",
    "torque": "torque",
}

FORCE_COLUMNS = ("Piston effort", "force"), ("Rod force", "force"), ("Side thrust", "force")


def solved_turning_moment(solution: BalancedMachine) -> TurningMoment | None:
    """None without `[pressure]`, and then the gas model is not even loaded."""
    if not solution.machine.pressure:
        return None
    from cq_balance.solver.shaft.cycle import turning_moment_of

    return turning_moment_of(solution.cycle, solution.residual)


def _record(results: Results) -> Record:
    def extremes(values: Reals) -> Record:
        return {"min": float(values.min()), "max": float(values.max())}

    if not (moment := solved_turning_moment(results.solved)):
        return {}
    cycle = results.solved.cycle
    keys = ("mep", "mean_torque", "power", "energy_swing", "fluctuation", "flywheel_inertia")
    orders = {f"{order:g}": size for order, size in moment.roll_orders.items()}
    cylinders = [
        {"number": n, "fires_at": angle}
        | {key: extremes(getattr(forces, name)) for name, key in FORCE_KEYS.items()}
        for n, (angle, forces) in enumerate(zip(cycle.firing_angles, cycle.forces, strict=True), 1)
    ]
    record = {
        "peak": moment.peak_pressure,
        **{key: getattr(moment, key) for key in keys},
        "torque": extremes(moment.torque),
        "roll_torque": extremes(moment.roll) | {"orders": orders},
        "cylinders": cylinders,
    }
    return {"pressure": record}


def _columns(record: Record) -> Columns:
    keys = ("mean_torque", "power", "energy_swing", "flywheel_inertia")
    return {key: record["pressure"][key] for key in keys if "pressure" in record}


def _input_warnings(results: Results) -> Iterable[str]:
    return results.solved.cycle.warnings() if results.solved.machine.pressure else ()


def _sections(results: Results, units: Units) -> Iterator[Section]:
    if tables := list(_tables(results, units)):
        images = [
            svg(plot(results.solution, units=units.system))
            for plot in (turning_moment, piston_forces)
        ]
        yield Section("Gas force", images=images, tables=tables)


def _range(values: Reals, kind: str, units: Units) -> str:
    least, most = (units.bare(round(float(x), 6), kind, 4) for x in (values.min(), values.max()))
    return f"{least} to {most}"


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    solution = results.solution
    if not (found := solved_turning_moment(solution)):
        return
    flywheel = f"Flywheel for a speed fluctuation of {percent(found.fluctuation)}"
    rows = [
        ["Peak pressure", units.full(found.peak_pressure, "pressure", 4)],
        ["Mean effective pressure", units.full(found.mep, "pressure", 3)],
        ["Mean torque", units.full(found.mean_torque, "moment", 4)],
        ["Power", units.full(found.power, "power", 4)],
        ["Turning moment", f"{_range(found.torque, 'moment', units)} {units.name('moment')}"],
        ["Roll torque, with gas", f"{_range(found.roll, 'moment', units)} {units.name('moment')}"],
        ["Energy swing", units.full(found.energy_swing, "energy", 4)],
        [flywheel, units.full(found.flywheel_inertia, "flywheel", 4)],
    ]
    notes = ["There is no friction. The flywheel's inertia includes all that turns with the shaft."]
    if found.mean_torque < 0:
        notes.append("The torque and the power are negative: the machine must be driven.")
    yield TextTable("Torque and flywheel", ["", ""], rows, notes)

    alike: dict[tuple[str, ...], list[str]] = {}
    for n, forces in enumerate(solution.cycle.forces, 1):
        sizes, unit = (forces.effort, forces.rod, forces.side), units.size("force")
        ends = ((s.min() / unit, s.max() / unit) for s in sizes)
        rounded = (unit * np.array([float(f"{x:.3g}") for x in pair]) for pair in ends)
        alike.setdefault(tuple(_range(r, "force", units) for r in rounded), []).append(str(n))
    rows = [["all" if len(alike) == 1 else ", ".join(ns), *cells] for cells, ns in alike.items()]
    note = "Effort is positive towards the shaft, and a rod's force in compression."
    yield TextTable(
        "Forces through a cycle", units.header("Cylinder", *FORCE_COLUMNS), rows, [note]
    )


@default_settings()
def turning_moment(solution: BalancedMachine, units: str = "metric") -> Figure:
    """The torque that the pistons give the shaft through a cycle."""
    shown, cycle = units_named(units), solution.cycle
    if not solution.cylinders:
        raise InputError("the turning moment needs cylinders, and this machine has none")
    from cq_balance.solver.shaft.cycle import shaft_torque

    figure, axes = chart(shown.heading("Turning moment", "moment"), "Crank angle θ")
    torque = shaft_torque(cycle.forces) / shown.size("moment")
    label = "gas and inertia" if solution.machine.pressure else "inertia alone"
    axes.plot(cycle.angles, torque, color=AFTER, lw=1.3, label=label)
    axes.fill_between(cycle.angles, torque, torque.mean(), color=AFTER, alpha=0.1, lw=0)
    axes.axhline(torque.mean(), color=MARK, lw=1, label="mean")
    _through_a_cycle(axes, cycle.angles)
    return figure


@default_settings()
def piston_forces(solution: BalancedMachine, cylinder: int = 1, units: str = "metric") -> Figure:
    """A piston's effort, the gas and inertia forces that make it up, and its side thrust."""
    shown, angles = units_named(units), solution.cycle.angles
    forces = solution.cycle.forces[solution.cylinder(cylinder).number - 1]
    figure, axes = chart(shown.heading(f"Forces on piston {cylinder}", "force"), "Crank angle θ")
    lines = [("effort", forces.effort, AFTER, "-"), ("side", forces.side, MARK, "-")]
    if solution.machine.pressure:
        lines[:0] = [("gas", forces.gas, BEFORE, "-"), ("inertia", forces.inertia, BEFORE, "--")]
    for label, force, colour, style in lines:
        axes.plot(angles, force / shown.size("force"), style, color=colour, lw=1.3, label=label)
    _through_a_cycle(axes, angles)
    return figure


def _through_a_cycle(axes: Axes, angles: Reals) -> None:
    period = round(angles[-1] + angles[1])
    axes.set(xlim=(0, period), xticks=range(0, period + 1, period // 4))
    legend(axes)


TOPIC = Topic(
    record=_record,
    columns=_columns,
    input_warnings=_input_warnings,
    tables=_tables,
    sections=_sections,
)
