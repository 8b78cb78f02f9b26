"""From a solution to what each part is asked for. No other geometry reads a solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.balance.carried import bobweights_on, fixed_to_shaft
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import Counterweight, RodCounterweight
from cq_balance.solver.quantities.materials import STEEL
from cq_balance.solver.quantities.standard_sizes import plate_thickness, round_size
from cq_balance.solver.shaft.bearings import Duty
from cq_balance.solver.unbalance import Unbalance, total

from .crank.bare import CrankSpec
from .motion.running_gear import size_unit
from .weights.plates import natural_size
from .weights.specs import CounterweightSpec, OffAxisSpec, OffAxisTable


@dataclass(frozen=True)
class BuildPlan:
    """Each weight, handed to the kind of part that carries it.

    `margin` is the clearance to keep, `middle` the machine's middle plane, and `mass_radius` the
    greatest radius of its masses.
    """

    cylinders: tuple[SliderCrank, ...]
    margin: float
    middle: float
    mass_radius: float
    crank: CrankSpec | None
    rod_tails: tuple[tuple[Weight, RodCounterweight], ...]
    drillings: tuple[tuple[Weight, Counterweight], ...]
    counterweights: CounterweightSpec
    off_axis: tuple[OffAxisSpec, ...]


def plan_build(solution: BalancedMachine) -> BuildPlan:
    machine, cylinders, middle = solution.machine, solution.cylinders, solution.mechanism.middle
    largest = max([weight.mr for weight in solution.weights], default=1.0)
    unit = size_unit(cylinders) if cylinders else natural_size(largest, STEEL)
    margin = machine.clearance or round_size(0.04 * unit)
    on_webs = solution.crank_weights if machine.crankshaft else ()
    others = [(w, machine.balancers[w.balancer - 1]) for w in solution.weights if w not in on_webs]
    turning = [(w, table) for w, table in others if isinstance(table, Counterweight)]
    separate = [(w, table) for w, table in turning if not table.remove]
    _require_unshaped(machine, on_webs)
    crank = None
    if machine.crankshaft:
        crank = CrankSpec(
            table=machine.crankshaft,
            cylinders=cylinders,
            unbalance=solution.crank_unbalance,
            factor=solution.factor if solution.balances_crank else None,
            per_factor=total(Unbalance.at(weight.per_factor, weight.z) for weight in on_webs),
            margin=margin,
            duty=Duty(
                solution.cycle,
                fixed_to_shaft(solution.mechanism, [w for w, _ in turning]),
                bobweights_on(solution.cycle.mechanism, solution.factor or 0.0),
            ),
            reach=_stub_reach([] if machine.locomotive else separate, unit, middle),
        )
    return BuildPlan(
        cylinders=cylinders,
        margin=margin,
        middle=middle,
        mass_radius=max([mass.radius or 0.0 for mass in machine.masses], default=0.0),
        crank=crank,
        rod_tails=tuple((w, table) for w, table in others if isinstance(table, RodCounterweight)),
        drillings=tuple((w, table) for w, table in turning if table.remove),
        counterweights=CounterweightSpec(
            weights=tuple(weight for weight, _ in separate),
            tables={weight.balancer: table for weight, table in separate},
            factor=solution.factor,
            wheel_diameter=machine.locomotive.wheel_diameter if machine.locomotive else None,
            negligible=1e-7 * solution.shaking.whole.size,
        ),
        off_axis=tuple(
            OffAxisSpec(table, weights)
            for number, table in enumerate(machine.balancers, 1)
            if isinstance(table, OffAxisTable)
            and (weights := tuple(w for w in solution.weights if w.balancer == number))
        ),
    )


def _require_unshaped(machine: Machine, on_webs: Sequence[Weight]) -> None:
    for number in sorted({weight.balancer for weight in on_webs}):
        table = machine.balancers[number - 1]
        if isinstance(table, Counterweight) and table.is_shaped:
            why = "the crank's webs carry this weight; move the key to [crankshaft], or give planes"
            raise InputError(f"balancer.{number}.{table.shape_mistake(why)}")


def _stub_reach(
    separate: Sequence[tuple[Weight, Counterweight]], unit: float, middle: float
) -> tuple[float | None, float | None]:
    """How far a crankshaft's keyed ends must reach, at the front and at the back, to carry hubs."""
    front, back = [], []
    for weight, table in separate:
        if table.style not in (None, "hub"):
            continue
        half = (
            table.thickness or plate_thickness(0.6 * natural_size(weight.mr, table.material))
        ) / 2
        if weight.z < middle:
            front.append(weight.z - half - 0.1 * unit)
        elif table.style == "hub" or table.is_shaped or (table.radius or math.inf) < 1.6 * unit:
            back.append(weight.z + half + 0.1 * unit)
    return min(front, default=None), max(back, default=None)
