"""An indicator diagram: pressure against crank angle, and the volume that goes with it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cq_balance.solver.engine.kinematics import Rod, SliderCrank, pose, top_dead_centre
from cq_balance.solver.unbalance import Reals

STEPS = 10  # to a degree
MOST_MEP = 40.0  # bar: beyond any engine that is built to last


@dataclass(frozen=True, eq=False)
class Diagram:
    """Absolute bar at rising degrees after firing top dead centre, and straight between them.

    The last point is the first again, one cycle later. `warnings` are warnings about it.
    """

    angles: Reals
    bar: Reals
    warnings: tuple[str, ...] = ()

    def __call__(self, degrees: Reals) -> Reals:
        start, period = self.angles[0], self.angles[-1] - self.angles[0]
        within = (np.asarray(degrees) - start) % period + start
        return np.asarray(np.interp(within, self.angles, self.bar), dtype=float)


@dataclass(frozen=True, eq=False)
class Sweep:
    """A piston's `descent`, as a share of its `stroke` in mm, at `angles` over one whole cycle
    that has the firing top dead centre in its middle."""

    angles: Reals
    descent: Reals
    stroke: float

    def mep(self, bar: Reals) -> float:
        """∮p dV over the swept volume, in bar, of the pressures at these angles."""
        return float((bar[1:] + bar[:-1]) @ np.diff(self.descent)) / 2


def sweep_of(cylinder: SliderCrank, cycle: int, two_term: bool) -> Sweep:
    """A cylinder's sweep. Cylinders that move alike get the same object."""
    if not cylinder.link:
        rod = Rod(cylinder.rod.length)
        cylinder = SliderCrank(cylinder.crank_radius, rod, offset=cylinder.offset)
    return _sweep(cylinder, cycle, two_term)


@lru_cache(maxsize=64)
def _sweep(cylinder: SliderCrank, cycle: int, two_term: bool) -> Sweep:
    angles = np.arange(-90 * cycle * STEPS, 90 * cycle * STEPS + 1) / STEPS
    theta = np.radians(top_dead_centre(cylinder) + angles)
    height = (pose(cylinder, theta, two_term).small_end / cylinder.axis).real
    stroke = float(np.ptp(height))
    return Sweep(angles, (height.max() - height) / stroke, stroke)
