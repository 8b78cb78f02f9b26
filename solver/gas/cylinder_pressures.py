"""Each cylinder's pressure through a cycle: measured, or else modelled."""

import math
from collections.abc import Sequence

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.units import ATMOSPHERE

from .diagram import Diagram, sweep_of
from .measured import measured_diagram
from .modelled import modelled_diagram
from .pressure_table import Pressure

CRANKCASE = ATMOSPHERE  # bar, under every piston


def pressure_diagrams(
    table: Pressure, cylinders: Sequence[SliderCrank], cycle: int, speed: float, two_term: bool
) -> list[Diagram]:
    """For each cylinder, absolute bar at any degrees after its own firing top dead centre.

    Each repeats after 180·`cycle` degrees. `speed` is in rpm. Raises InputError if there is none.
    """
    if lacking := [c.number for c in cylinders if not c.bore]:
        key = "engine" if len(lacking) == len(cylinders) else f"cylinder.{lacking[0]}"
        raise InputError(f"{key}.bore is missing; [pressure] needs it")
    sweeps = [sweep_of(cylinder, cycle, two_term) for cylinder in cylinders]
    if table.trace:
        return [measured_diagram(table.trace, table.tdc, sweeps[0], cycle)] * len(cylinders)
    swept = sum(
        math.pi / 4 * (c.bore or 0) ** 2 * s.stroke for c, s in zip(cylinders, sweeps, strict=True)
    )
    kilowatts = 1e-7 * swept * speed / (30 * cycle) if table.power else 0.0
    return [modelled_diagram(table, sweep, cycle, kilowatts) for sweep in sweeps]
