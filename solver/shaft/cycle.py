"""An engine through its working cycle: its forces, its turning moment, its power and flywheel."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cq_balance.solver.dynamics.loads import Loads
from cq_balance.solver.dynamics.mechanism import Mechanism
from cq_balance.solver.dynamics.rod_forces import PistonForces, rod_forces
from cq_balance.solver.engine.firing import Firing, firing_angles
from cq_balance.solver.gas.cylinder_pressures import CRANKCASE, pressure_diagrams
from cq_balance.solver.gas.diagram import Diagram
from cq_balance.solver.gas.pressure_table import Pressure
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.quantities.units import RPM
from cq_balance.solver.unbalance import Reals

_STEP = 0.5  # degrees
_BAR = 0.1  # N/mm²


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
        return np.arange(0, 180 * self.strokes if self.machine.pressure else 360, _STEP)

    @cached_property
    def forces(self) -> tuple[PistonForces, ...]:
        """Of each cylinder, at those angles."""
        return self.forces_at(self.angles)

    def forces_at(self, degrees: Reals, fired: bool = True) -> tuple[PistonForces, ...]:
        cylinders = self.mechanism.cylinders
        areas = (math.pi / 4 * (c.bore or 0) ** 2 for c in cylinders)
        over = (bar - CRANKCASE for bar in self.pressures_at(degrees))
        gas = [fired * _BAR * bar * area for bar, area in zip(over, areas, strict=True)]
        return rod_forces(cylinders, gas, degrees, self.machine.speed, self.mechanism.two_term)

    def pressures_at(self, degrees: Reals) -> list[Reals]:
        """The absolute pressure in each cylinder, bar."""
        if not (table := self.machine.pressure):
            return [np.full(np.shape(degrees), CRANKCASE)] * len(self.mechanism.cylinders)
        pairs = zip(self._diagrams(table), self.firing_angles, strict=True)
        return [diagram(degrees - top) for diagram, top in pairs]

    def _diagrams(self, table: Pressure) -> list[Diagram]:
        cylinders, two_term = self.mechanism.cylinders, self.mechanism.two_term
        return pressure_diagrams(table, cylinders, self.strokes, self.machine.speed, two_term)

    def warnings(self) -> Iterator[str]:
        """About the gas forces. Of the diagrams' warnings, those of the first that has any."""
        cylinders = self.mechanism.cylinders
        if not (table := self.machine.pressure):
            return
        yield from next((d.warnings for d in self._diagrams(table) if d.warnings), ())
        if not self.firing and self.strokes == 4 and len(cylinders) > 2:
            order = sorted(range(len(cylinders)), key=self.firing_angles.__getitem__)
            order = [n + 1 for n in order[order.index(0) :] + order[: order.index(0)]]
            yield (
                f"the gas forces take the firing order {'-'.join(map(str, order))}; give "
                "engine.firing_order, since it changes the loads on the bearings and the crank"
            )


@dataclass(frozen=True, eq=False)
class TurningMoment:
    """What gas and inertia give the shaft, with no friction: `torque` in N·m at shaft `angles`.

    `power` is in kW, the pressures in bar, and the `energy_swing` in J. The `flywheel_inertia`, in
    kg·m², is all that must turn with the shaft to hold its speed within the `fluctuation`. `roll`
    is the roll torque on the frame with the gas force in it.
    """

    mean_torque: float
    power: float
    mep: float
    peak_pressure: float
    energy_swing: float
    fluctuation: float
    flywheel_inertia: float
    angles: Reals = field(repr=False)
    torque: Reals = field(repr=False)
    roll: Reals = field(repr=False)

    @property
    def roll_orders(self) -> dict[float, float]:
        """The amplitude of each order of the roll torque; a four-stroke has half orders too."""
        turns = round(self.angles[-1] / 360)
        sizes = 2 * np.abs(np.fft.rfft(self.roll)) / len(self.roll)
        sizes[sizes < 1e-6 * np.abs(self.roll).max()] = 0
        return {k / turns: float(sizes[k]) for k in range(1, turns * ORDERS[-1] + 1)}


def energy_swing(torque: Reals, step: float) -> float:
    """The most energy, J, that a flywheel takes in and gives back, over a period of a torque in
    N·m that is given every `step` degrees."""
    spare = torque - torque.mean()
    energy = np.cumsum(spare + np.roll(spare, 1)) / 2 * math.radians(step)
    return float(np.ptp(energy))


def flywheel_inertia(swing: float, speed: float, fluctuation: float) -> float:
    """In kg·m², for a `fluctuation` of (fastest − slowest)/mean at `speed` rpm."""
    return swing / (fluctuation * (speed * RPM) ** 2)


def turning_moment_of(cycle: WorkingCycle, shaking: Loads) -> TurningMoment:
    """For a machine with `[pressure]`. `shaking` has the frame's roll torque without gas."""
    assert cycle.machine.pressure
    fluctuation = cycle.machine.pressure.fluctuation
    angles, speed, cylinders = cycle.angles, cycle.machine.speed, cycle.mechanism.cylinders
    torque = shaft_torque(cycle.forces)
    of_gas = torque - shaft_torque(cycle.forces_at(angles, fired=False))
    mean, swing = float(of_gas.mean()), energy_swing(torque, angles[1])
    swept = sum(math.pi / 2 * (c.bore or 0) ** 2 * c.crank_radius for c in cylinders)
    return TurningMoment(
        mean_torque=mean,
        power=mean * speed * RPM / 1000,
        mep=1000 * mean * math.pi * cycle.strokes / swept / _BAR,
        peak_pressure=float(
            cycle.pressures_at(cycle.firing_angles[0] + np.arange(-90, 90, 0.05))[0].max()
        ),
        energy_swing=swing,
        fluctuation=fluctuation,
        flywheel_inertia=flywheel_inertia(swing, speed, fluctuation),
        angles=angles,
        torque=torque,
        roll=shaking.at(angles).torque - of_gas,
    )


def shaft_torque(forces: tuple[PistonForces, ...]) -> Reals:
    """Of all the cylinders together, N·m."""
    return np.asarray(np.sum([each.torque for each in forces], axis=0))
