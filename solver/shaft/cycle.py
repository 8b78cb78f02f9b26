"""An engine through its working cycle: when each cylinder fires, and the forces that follow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.solver.dynamics.mechanism import Mechanism
from cq_balance.solver.dynamics.rod_forces import PistonForces, rod_forces
from cq_balance.solver.engine.firing import Firing, firing_angles
from cq_balance.solver.gas.curves import CRANKCASE, pressure_curves, pressure_doubts
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.unbalance import Reals

STEP = 0.5  # degrees
BAR = 0.1  # N/mm²


@dataclass(frozen=True, eq=False)
class WorkingCycle:
    """Without `[pressure]` every turn is alike, and the forces are those of inertia alone."""

    machine: Machine
    mechanism: Mechanism
    firing: Firing | None

    @property
    def strokes(self) -> int:
        return self.machine.engine.cycle if self.machine.engine else 4

    @cached_property
    def firing_angles(self) -> tuple[float, ...]:
        return firing_angles(self.firing, self.strokes, self.mechanism.cylinders)

    @cached_property
    def angles(self) -> Reals:
        """Shaft angles in degrees, through one period of the loads."""
        return np.arange(0, 180 * self.strokes if self.machine.pressure else 360, STEP)

    @cached_property
    def forces(self) -> tuple[PistonForces, ...]:
        """Of each cylinder, at those angles."""
        return self.forces_at(self.angles)

    def forces_at(self, degrees: Reals, fired: bool = True) -> tuple[PistonForces, ...]:
        cylinders = self.mechanism.cylinders
        areas = (math.pi / 4 * (c.bore or 0) ** 2 for c in cylinders)
        over = (bar - CRANKCASE for bar in self.pressures_at(degrees))
        gas = [fired * BAR * bar * area for bar, area in zip(over, areas, strict=True)]
        return rod_forces(cylinders, gas, degrees, self.machine.speed, self.mechanism.two_term)

    def pressures_at(self, degrees: Reals) -> list[Reals]:
        """The absolute pressure in each cylinder, bar."""
        cylinders = self.mechanism.cylinders
        if not (table := self.machine.pressure):
            return [np.full(np.shape(degrees), CRANKCASE)] * len(cylinders)
        curves = pressure_curves(table, cylinders, *self._running)
        return [curve(degrees - top) for curve, top in zip(curves, self.firing_angles, strict=True)]

    @property
    def _running(self) -> tuple[int, float, bool]:
        return self.strokes, self.machine.speed, self.mechanism.two_term

    def doubts(self) -> Iterator[str]:
        """What is doubtful in the gas forces."""
        cylinders = self.mechanism.cylinders
        if not (table := self.machine.pressure):
            return
        yield from pressure_doubts(table, cylinders, *self._running)
        if not self.firing and self.strokes == 4 and len(cylinders) > 2:
            order = sorted(range(len(cylinders)), key=self.firing_angles.__getitem__)
            order = [n + 1 for n in order[order.index(0) :] + order[: order.index(0)]]
            yield (
                f"the gas forces take the firing order {'-'.join(map(str, order))}; give "
                "engine.firing_order, since it changes the loads on the bearings and the crank"
            )
