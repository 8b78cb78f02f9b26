"""Simple pistons and rods: how big they are taken to be, and the room that they need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.geometry.outlines.outline import Outline
from cq_balance.solver.engine.kinematics import SliderCrank, pose, turn
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import Reals

from .piston_room import Room, Tube
from .swept_rings import Ring, chain

SHAFT_ANGLES = turn(180)
_PISTON_DENSITY = 0.7e-6  # kg for each mm³ of bore cubed, as a car's piston with its pin
_WALL, _SKIRT_WIDTH = 0.03, 0.6  # of the bore: a tongue's thickness, and its width if not given


@dataclass(frozen=True)
class PistonAndRod:
    """A piston and rod as drawn. The skirt ends `skirt` below the wrist pin.

    The piston is round, and solid down to its pin bosses. Below them it has two thin tongues, on
    the thrust faces. The big end is chamfered to clear the crankpin's `fillet`.
    """

    cylinder: SliderCrank
    z: float
    bore: float
    skirt: float
    rod_width: float
    pin_radius: float
    tail: Outline | None = None  # about the big end, with the rod along +x
    crown_height: float | None = None
    fillet: float = 0.0

    @property
    def boss_depth(self) -> float:
        """From the wrist pin to the lowest edge under the pin bosses."""
        return self.skirt if self.cylinder.boss_depth is None else self.cylinder.boss_depth

    @property
    def skirt_width(self) -> float:
        """The tongues' width along the shaft. At the bore, they meet as a full skirt."""
        return min(self.cylinder.skirt_width or round_size(_SKIRT_WIDTH * self.bore), self.bore)

    @cached_property
    def tubes(self) -> tuple[Tube, ...]:
        """The piston's body, and then its tongues if it has any."""
        radius = self.bore / 2
        body = Tube(self.boss_depth, 0.0, radius, radius)
        tongues = Tube(self.skirt, radius - _WALL * self.bore, radius, self.skirt_width / 2)
        return (body, tongues) if self.skirt > self.boss_depth else (body,)

    @property
    def crown(self) -> float:
        """From the wrist pin to the top of the piston."""
        return self.crown_height or 0.4 * self.bore

    @property
    def big_eye(self) -> float:
        """The outer radius of the rod's big end."""
        return 1.35 * self.pin_radius

    @property
    def small_eye(self) -> float:
        return min(0.17 * self.bore, 0.8 * self.big_eye)

    @cached_property
    def travel(self) -> tuple[float, float]:
        """The wrist pin's least and greatest distance along the cylinder's axis."""
        c = self.cylinder
        if c.link:
            along = (pose(c, turn(2048)).small_end / c.axis).real
            return float(along.min()) - 1e-5 * c.crank_radius, float(along.max())
        low, high = (c.rod.length + sign * c.crank_radius for sign in (-1, 1))
        return math.sqrt(low**2 - c.offset**2), math.sqrt(high**2 - c.offset**2)

    @property
    def lowest(self) -> float:
        """How near the shaft's axis the piston's lowest edge comes, along the cylinder."""
        return self.travel[0] - max(self.skirt, self.boss_depth)

    def overlap(self, front: float, back: float) -> float:
        """How far along z the piston overlaps a range; negative if it misses."""
        return min(back - (self.z - self.bore / 2), self.z + self.bore / 2 - front)

    def rooms(self, front: float, back: float, margin: float) -> list[Room]:
        """The room between two heights, for each of its tubes that comes within `margin`."""
        near, far = max(front - self.z, self.z - back, 0.0), max(back - self.z, self.z - front)
        return [
            Room(self.cylinder, self.travel[0], tube, near, far, margin)
            for tube in self.tubes
            if near - tube.half_width < margin - 1e-9
        ]

    def piston_rings(self) -> list[Ring]:
        ends = (self.lowest, self.travel[1] + self.crown)
        first, last = ((self._on_axis(along), self.bore / 2) for along in ends)
        return chain(first, last, self.z - self.bore / 2, self.z + self.bore / 2)

    def rod_rings(self) -> list[Ring]:
        eye = self.tail.reach if self.tail else self.big_eye
        swing = float(np.abs(pose(self.cylinder, SHAFT_ANGLES).big_end).max()) + eye
        top = (self._on_axis(self.travel[1]), self.small_eye)
        return chain((0j, swing), top, self.z - self.rod_width / 2, self.z + self.rod_width / 2)

    def _on_axis(self, along: float) -> complex:
        return complex(along, self.cylinder.offset) * self.cylinder.axis


def natural_bore(cylinder: SliderCrank) -> float:
    """The bore if it is given, or else one that suits the piston's mass and the stroke."""
    stroke = 2 * cylinder.crank_radius
    by_mass = math.cbrt(cylinder.piston_mass / _PISTON_DENSITY)
    return cylinder.bore or min(max(by_mass, 0.7 * stroke), 1.3 * stroke)


def size_unit(cylinders: Sequence[SliderCrank]) -> float:
    """The length that a crank's proportions are in: its radius, if bore equals stroke."""
    radius = max(c.crank_radius for c in cylinders)
    unit = math.sqrt(radius * max(map(natural_bore, cylinders)) / 2)
    return min(max(unit, 0.85 * radius), 1.3 * radius)


def piston_and_rod(
    cylinder: SliderCrank,
    others: Sequence[SliderCrank],
    z: float,
    rod_width: float,
    pin_radius: float,
    fillet: float = 0.0,
) -> PistonAndRod:
    """A cylinder's piston and rod. A bore that is not given leaves room for the neighbours."""
    bore = natural_bore(cylinder)
    skirt = 0.2 * min(bore, 2 * cylinder.crank_radius) if cylinder.skirt is None else cylinder.skirt
    if not cylinder.bore:
        low = PistonAndRod(cylinder, z, bore, skirt, rod_width, pin_radius).lowest
        for other in others:
            apart = abs((other.bank_angle - cylinder.bank_angle + 180) % 360 - 180)
            room = max(
                abs(other.z - cylinder.z), 2 * low * math.tan(math.radians(min(apart, 170) / 2))
            )
            if room > 0.1 * bore:
                bore = min(bore, 0.9 * room)
        bore = round_size(bore, math.floor)
    if cylinder.skirt is None:
        skirt = round_size(skirt)
    return PistonAndRod(cylinder, z, bore, skirt, rod_width, pin_radius, fillet=fillet)


def pistons_without_crank(
    cylinders: Sequence[SliderCrank], planes: Sequence[float]
) -> tuple[PistonAndRod, ...]:
    """Pistons and rods for a crank that is not drawn. Rods leave room for weights in `planes`."""
    if not cylinders:
        return ()
    unit, pistons = size_unit(cylinders), []
    for c in cylinders:
        beside = [0.98 * abs(o.z - c.z) for o in cylinders if o.throw == c.throw]
        apart = [0.3 * abs(o.z - c.z) for o in cylinders if o.throw != c.throw]
        apart += [0.8 * abs(z - c.z) for z in planes if z not in {o.z for o in cylinders}]
        rod_width = min([0.5 * unit, *(room for room in (*beside, *apart) if room > 1e-3 * unit)])
        pistons.append(
            piston_and_rod(c, cylinders, c.z, c.rod_width or rod_width, round_size(1.15 * unit) / 2)
        )
    return tuple(pistons)


def swing_limit(pistons: Sequence[PistonAndRod], front: float, back: float, margin: float) -> float:
    """How far anything between two heights may swing and still clear every piston by `margin`."""
    rooms = (room for piston in pistons for room in piston.rooms(front, back, margin))
    return min((room.radius(allowance=2) for room in rooms), default=math.inf)


def swing_limits(
    pistons: Sequence[PistonAndRod], front: float, back: float, margin: float
) -> Reals:
    """The same for each direction on the crank as it is drawn: 0°, 2°, … 358°.

    Between two directions the limit runs evenly from one to the other.
    """
    limits = np.full(len(SHAFT_ANGLES), math.inf)
    for piston in pistons:
        for room in piston.rooms(front, back, margin):
            limits = np.minimum(limits, room.radii(SHAFT_ANGLES, allowance=2))
    return limits
