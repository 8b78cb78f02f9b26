"""An engine's cylinders: their state of balance, their firing, their rods and their pistons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from cq_balance.reports.charts import (
    AFTER,
    MARK,
    WHOLE_TURN,
    chart,
    default_settings,
    legend,
    picked,
    svg,
)
from cq_balance.reports.display import TextTable, Units, degrees, number, rotation_name, units_named
from cq_balance.reports.topic import LAST, Results, Section, Topic
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.dynamics.state_of_balance import (
    Finding,
    index_of_unbalance,
    state_of_balance,
)
from cq_balance.solver.engine import kinematics
from cq_balance.solver.engine.firing import firing_warnings
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.records import (
    Record,
)

if TYPE_CHECKING:  # only gas forces and cranks need these, so a plain solve does not load them
    from matplotlib.figure import Figure


_MOTIONS = {"displacement": "length", "velocity": "velocity", "acceleration": "acceleration"}


def _record(results: Results) -> Record:
    solved, mechanism = results.solved, results.solved.mechanism
    record: Record = {"state": list(map(vars, state_of_balance(mechanism)))}
    if solved.cylinders:
        terms = kinematics.piston_coefficients(solved.cylinders, ORDERS, mechanism.two_term)
        record["index_of_unbalance"] = index_of_unbalance(mechanism)
        record["factor"] = solved.factor
        record["cylinders"] = list(map(_cylinder_record, solved.cylinders, terms))
        record["rod_moment"] = {str(n): peak for n, peak in solved.rod_moment.items()}
    if firing := solved.firing:
        keys = ("cycle", "order", "intervals", "numbering")
        record["firing"] = {key: getattr(firing, key) for key in keys}
    return record


def _input_warnings(results: Results) -> Iterable[str]:
    solved, machine = results.solved, results.solved.machine
    return firing_warnings(solved.firing, machine.engine, machine.cylinders, solved.cylinders)


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    yield state_table(results.solution)
    yield from _cylinders_table(results.solution, units)


def _sections(results: Results, units: Units) -> Iterator[Section]:
    state, *others = _tables(results, units)
    tables = [replace(state, title="Before any balancer"), *others]
    yield Section("State of balance", tables=tables)
    if results.solution.cylinders:
        images = [svg(piston_motion(results.solution, m, units=units.system)) for m in _MOTIONS]
        yield Section("Piston motion", "Measured down from top dead centre.", images, rank=LAST)


@default_settings()
def piston_motion(
    solution: BalancedMachine, what: str = "acceleration", cylinder: int = 1, units: str = "metric"
) -> Figure:
    """A piston's "displacement", "velocity" or "acceleration": exact beside two-term."""
    shown, what = units_named(units), picked("what", what, _MOTIONS)
    figure, axes = chart(
        shown.heading(f"Piston {cylinder} {what}", _MOTIONS[what]), "Crank angle θ"
    )
    crank, speed = solution.cylinder(cylinder), solution.machine.speed
    for label, colour, style in (("exact", AFTER, "-"), ("two-term", MARK, "--")):
        motion = kinematics.piston_motion(crank, WHOLE_TURN, speed, two_term=label != "exact")
        values = getattr(motion, what) / shown.size(_MOTIONS[what])
        axes.plot(WHOLE_TURN, values, color=colour, ls=style, label=label)
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90))
    legend(axes)
    return figure


def _cylinder_record(cylinder: SliderCrank, coefficients: dict[int, float]) -> Record:
    keys = ["number", "throw", "z", "crank_angle", "bank_angle", "crank_radius", "offset"]
    keys += ["reciprocating_mass", "rotating_mass"]
    rod = cylinder.rod
    at_small_end, at_percussion = rod.exact_masses
    return {key: getattr(cylinder, key) for key in keys} | {
        "coefficients": {str(n): value for n, value in coefficients.items()},
        "rod": {
            "length": rod.length,
            "big_end": rod.big_end,
            "small_end": rod.small_end,
            "excess_inertia": rod.excess_inertia,
            "exact": {
                "percussion": rod.percussion,
                "at_small_end": at_small_end,
                "at_percussion": at_percussion,
            },
        },
    }


def _remedy(finding: Finding) -> str:
    shafts = " and ".join(map(rotation_name, finding.shafts))
    return {
        "none": "cancels by itself",
        "counterweights": "counterweights cancel it",
        "partly": f"counterweights cancel part; the rest needs a shaft at {shafts}",
        "shafts": f"needs {'shafts' if len(finding.shafts) > 1 else 'a shaft'} at {shafts}",
        "rod-inertia": "remains, unless each rod's inertia is M·a·b",
    }[finding.remedy]


def _firing_notes(solution: BalancedMachine) -> Iterator[str]:
    """The firing intervals, and how the order was read."""

    def listed(intervals: tuple[float, ...]) -> str:
        gaps = [number(round(gap, 2)) + "°" for gap in intervals]
        return ", ".join(gaps if len(set(gaps)) > 1 else gaps[:1])

    if not (firing := solution.firing):
        return
    order = "-".join(map(str, firing.order))
    yield f"{firing.cycle}-stroke, firing {order} at intervals of {listed(firing.intervals)}."
    banks: dict[float, list[str]] = {}
    for c in solution.cylinders:
        banks.setdefault(c.bank_angle, []).append(str(c.number))
    if len(banks) > 1 and any(c.throw > 1 for c in solution.cylinders):
        places = "; ".join(f"{', '.join(names)} at {degrees(at)}" for at, names in banks.items())
        numbering = f'"{firing.numbering}"' if firing.numbering else "as written"
        yield f"The numbering is {numbering}" + (f": {places}." if len(banks) == 2 else ".")
    if firing.mirror_intervals:
        yield (
            f"The engine's mirror image fits the order too, at {listed(firing.mirror_intervals)}; "
            "for that, give [[cylinder]] tables."
        )


def state_table(solution: BalancedMachine) -> TextTable:
    rows = [
        [finding.load.capitalize(), _remedy(finding)]
        for finding in state_of_balance(solution.mechanism)
    ]
    notes = []
    if solution.cylinders:
        index = index_of_unbalance(solution.mechanism)
        notes.append(f"Eraslan's index of unbalance: {index} (0 is best).")
    notes += _firing_notes(solution)
    return TextTable("State of balance, before any balancer", ["", ""], rows, notes, words=(0, 1))


def _cylinders_table(solution: BalancedMachine, units: Units) -> Iterator[TextTable]:
    rows = []
    for c in solution.cylinders:
        (terms,) = kinematics.piston_coefficients([c], ORDERS, solution.mechanism.two_term)
        place = [units.bare(c.z, "length"), degrees(c.crank_angle), degrees(c.bank_angle)]
        masses = map(units.mass, (c.reciprocating_mass, c.rotating_mass))
        coefficients = (number(round(terms[n], 6), 6) for n in (2, 4))
        rows.append([str(c.number), *place, *masses, *coefficients])
    notes = []
    for rod in dict.fromkeys(c.rod for c in solution.cylinders if c.rod.mass):
        ends = (
            f"{units.mass(rod.big_end)} at the big end and {units.mass(rod.small_end)} at the small"
        )
        notes.append(f"A rod of {units.full(rod.length, 'length')} acts as {ends}.")
        if rod.inertia is not None:
            small, far = map(units.mass, rod.exact_masses)
            where = f"{units.full(rod.percussion, 'length')} beyond its centre of mass"
            notes.append(
                f"Exactly: {small} at the small end, {far} at the centre of percussion, {where}."
            )
    header = units.header("Cylinder", ("z", "length"), "Crank", "Bank", "Reciprocating", "Rotating")
    if rows:
        yield TextTable("Cylinders", [*header, "A2", "A4"], rows, notes)


TOPIC = Topic(record=_record, input_warnings=_input_warnings, tables=_tables, sections=_sections)
