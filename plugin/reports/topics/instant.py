"""The loads, and each piston's motion and forces, at the crank angle that `solve` is given."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.reports.display import TextTable, Units, degrees, number
from cq_balance.reports.topic import Results, Topic
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.dynamics.loads import Loads
from cq_balance.solver.engine import kinematics
from cq_balance.solver.engine.kinematics import PistonMotion, SliderCrank
from cq_balance.solver.records import Record, vector_record

from .pressure import FORCE_COLUMNS, FORCE_KEYS

if TYPE_CHECKING:
    pass


def _record(results: Results) -> Record:
    solution, angle = results.solution, results.angle
    if angle is None or results.built:
        return {}

    def loads(source: Loads) -> Record:
        at = source.at(angle)
        return {
            "force": vector_record(complex(at.force), "amplitude"),
            "couple": vector_record(complex(at.couple), "amplitude"),
            "torque": float(at.torque),
        }

    pistons = [
        {key: float(value) for key, value in vars(_motion(solution, c, angle)).items()}
        | {key: float(getattr(forces, name)) for name, key in FORCE_KEYS.items()}
        for c, forces in zip(
            solution.cylinders, solution.cycle.forces_at(np.asarray(angle)), strict=True
        )
    ]
    both = {"unbalanced": loads(solution.unbalanced), "residual": loads(solution.residual)}
    return {"instant": {"angle": angle, **both, "pistons": pistons}}


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    if results.angle is not None and not results.built:
        yield from _loads_and_motion(results.solution, results.angle, units)
        yield from _forces(results.solution, results.angle, units)


def _motion(solution: BalancedMachine, cylinder: SliderCrank, angle: float) -> PistonMotion:
    return kinematics.piston_motion(
        cylinder, angle, solution.machine.speed, solution.mechanism.two_term
    )


def _loads_and_motion(solution: BalancedMachine, angle: float, units: Units) -> Iterator[TextTable]:
    both = [source.at(angle) for source in (solution.unbalanced, solution.residual)]
    rows = [
        ["Force", *(units.vector(complex(at.force), "force") for at in both)],
        ["Couple", *(units.vector(complex(at.couple), "moment") for at in both)],
        ["Roll torque", *(units.full(round(float(at.torque), 9), "moment") for at in both)],
    ]
    yield TextTable(f"Loads at θ = {degrees(angle)}", ["", "Before", "After"], rows)
    kinds = {"displacement": "length", "velocity": "velocity", "acceleration": "acceleration"}
    rows = []
    for c in solution.cylinders:
        motion = _motion(solution, c, angle)
        values = (round(float(getattr(motion, name)), 7) for name in kinds)
        rows.append([str(c.number), *map(units.bare, values, kinds.values())])
    if rows:
        header = units.header("Piston", *((n.capitalize(), kind) for n, kind in kinds.items()))
        yield TextTable("Piston motion, down from top dead centre", header, rows)


def _forces(solution: BalancedMachine, angle: float, units: Units) -> Iterator[TextTable]:
    rows, kinds = [], ("force",) * 5 + ("moment",)
    for n, f in enumerate(solution.cycle.forces_at(np.asarray(angle)), 1):
        floor = 1e-7 * np.abs(solution.cycle.forces[n - 1].effort).max()
        values = (float(x) for x in (f.gas, f.inertia, f.effort, f.rod, f.side, f.torque))
        rows.append([str(n), *map(units.bare, (x * (abs(x) > floor) for x in values), kinds)])
    columns = ("Gas", "force"), ("Inertia", "force"), *FORCE_COLUMNS, ("Torque", "moment")
    turn = f"{number(angle % (180 * solution.cycle.strokes))}° of the cycle"
    if rows:
        title = f"Forces at θ = {turn if solution.machine.pressure else degrees(angle)}"
        yield TextTable(title, units.header("Piston", *columns), rows)


TOPIC = Topic(record=_record, tables=_tables)
