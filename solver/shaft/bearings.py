"""The loads on a crank's main bearings and big ends, through a working cycle."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.unbalance import Reals, Vectors

from . import beam
from .beam import Turning
from .cycle import WorkingCycle


@dataclass(frozen=True, eq=False)
class Duty:
    """What a crank must carry besides its own metal: its rods through the `cycle`, and whatever is
    `fixed` to it. On a balancing machine, `bobweights` stand in for the rods."""

    cycle: WorkingCycle
    fixed: Turning
    bobweights: Turning

    @property
    def speed(self) -> float:
        return self.cycle.machine.speed

    @cached_property
    def rod_planes(self) -> Reals:
        return np.array([c.z for c in self.cycle.mechanism.cylinders])

    @cached_property
    def spin(self) -> Vectors:
        """Where the shaft's +x points at each angle of the cycle."""
        return np.asarray(np.exp(1j * np.radians(self.cycle.angles)))

    @cached_property
    def on_pins(self) -> Vectors:
        """Each rod's force at each angle, N, as the turning crank sees it."""
        return np.array([forces.on_pin for forces in self.cycle.forces]) / self.spin

    def on_mains(self, metal: Turning, supports: Sequence[float]) -> Vectors:
        """The same for the force on each support, from a crank of this `metal`."""
        turning = metal + self.fixed
        steady = beam.reactions(turning.z, supports) @ turning.mr * newtons(self.speed)
        return steady[:, None] + beam.reactions(self.rod_planes, supports) @ self.on_pins


@dataclass(frozen=True, eq=False)
class Bearing:
    """The `peak` and `mean` size of the load on the bearing at `z`, in N, and its specific
    `pressure` in MPa: the peak over its diameter times its length.

    `force` is the load as x + iy at each of the cycle's `angles`: on a main in the frame's axes,
    and on a pin in its own, with x outwards along its throw. A big end has its `cylinder`, and a
    main has the load that it would carry `without_lobes`.
    """

    z: float
    peak: float
    mean: float
    pressure: float
    angles: Reals = field(repr=False)
    force: Vectors = field(repr=False)
    cylinder: int | None = None
    without_lobes: "Bearing | None" = field(default=None, repr=False)


def bearing(duty: Duty, z: float, force: Vectors, area: float) -> Bearing:
    """From its load, and its projected `area` in mm²."""
    peak, mean = float(np.abs(force).max()), float(np.abs(force).mean())
    return Bearing(z, peak, mean, peak / area, duty.cycle.angles, force)
