"""A socket-head bolt that holds one piece to another, with its holes."""

import math
from dataclasses import dataclass

from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Outline
from cq_balance.solver.quantities.standard_sizes import Bolt

# A diameter, and from where to where along x.
Step = tuple[float, float, float]

_RUN_OUT = 0.3  # diameters of tapped hole beyond the bolt's tip


@dataclass(frozen=True)
class BoltedJoint:
    """A bolt along the x axis. It enters a counterbore at `mouth`, its head bears at `floor`, and
    it is screwed into a blind hole in the face at `seat`, which is the lowest of the three."""

    bolt: Bolt
    length: float
    seat: float
    floor: float
    mouth: float

    @property
    def bottom(self) -> float:
        """Where the tapped hole ends."""
        return self.floor - self.length - _RUN_OUT * self.bolt.diameter

    @property
    def tapped(self) -> tuple[float, float]:
        """The volume of the tapped hole, and its moment about x = 0."""
        return _integrals((self.bolt.diameter, self.bottom, self.seat))

    @property
    def drilled(self) -> tuple[float, float]:
        """The same for the clearance hole and its counterbore."""
        return _integrals(*self.drilling(0))

    @property
    def steel(self) -> tuple[float, float]:
        """The same for the bolt."""
        volume, moment = _integrals(*self.shank_and_head)
        depth = self.bolt.socket_depth
        socket = self.hexagon.area * depth
        return volume - socket, moment - socket * (self.floor + self.bolt.diameter - depth / 2)

    def drilling(self, overrun: float) -> tuple[Step, Step]:
        hole = (self.bolt.hole, self.seat - overrun, self.floor)
        return hole, (self.bolt.counterbore, self.floor, self.mouth + overrun)

    @property
    def shank_and_head(self) -> tuple[Step, Step]:
        shank = (self.bolt.diameter, self.floor - self.length, self.floor)
        return shank, (self.bolt.head, self.floor, self.floor + self.bolt.diameter)

    @property
    def hexagon(self) -> Outline:
        corner, turn = self.bolt.key / math.sqrt(3), complex(1, math.sqrt(3)) / 2
        return primitives.polygon([corner * turn**n for n in range(6)])


def _integrals(*steps: Step) -> tuple[float, float]:
    discs = [(math.pi / 4 * diameter**2, low, high) for diameter, low, high in steps]
    volume = sum(area * (high - low) for area, low, high in discs)
    return volume, sum(area * (high**2 - low**2) / 2 for area, low, high in discs)
