"""The turning-moment diagram, and what follows from it: power, and the flywheel."""

import math
from dataclasses import dataclass, field

import numpy as np

from cq_balance.solver.dynamics.loads import Loads
from cq_balance.solver.dynamics.rod_forces import PistonForces
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.quantities.units import RPM
from cq_balance.solver.unbalance import Reals

from .cycle import BAR, WorkingCycle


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


def turning_moment(cycle: WorkingCycle, fluctuation: float, shaking: Loads) -> TurningMoment:
    """`shaking` has the frame's roll torque without gas."""
    angles, speed, cylinders = cycle.angles, cycle.machine.speed, cycle.mechanism.cylinders
    torque = shaft_torque(cycle.forces)
    of_gas = torque - shaft_torque(cycle.forces_at(angles, fired=False))
    mean, swing = float(of_gas.mean()), energy_swing(torque, angles[1])
    swept = sum(math.pi / 2 * (c.bore or 0) ** 2 * c.crank_radius for c in cylinders)
    return TurningMoment(
        mean_torque=mean,
        power=mean * speed * RPM / 1000,
        mep=1000 * mean * math.pi * cycle.strokes / swept / BAR,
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
