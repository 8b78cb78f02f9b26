"""Simple pistons and rods: how big they are taken to be, and the room that they need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.geometry.outlines.outline import Outline
from cq_balance.geometry.parts.envelope import Ring, chain
from cq_balance.solver.engine.kinematics import Pose, SliderCrank, pose, turn
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import Vectors

SHAFT_ANGLES = turn(180)
_PISTON_DENSITY = 0.7e-6  # kg for each mm³ of bore cubed, as a car's piston with its pin


@dataclass(frozen=True)
class RodTail:
    """The part that a rod carries, outlined about the big end with the rod along +x."""

    name: str
    outline: Outline


@dataclass(frozen=True)
class PistonAndRod:
    """A piston and rod as drawn. The skirt ends `skirt` below the wrist pin."""

    cylinder: SliderCrank
    z: float
    bore: float
    skirt: float
    rod_width: float
    pin_radius: float
    tail: RodTail | None = None
    crown_height: float | None = None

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
    def motion(self) -> Pose:
        return pose(self.cylinder, SHAFT_ANGLES)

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
        """How near the shaft's axis the skirt comes."""
        return self.travel[0] - self.skirt

    def overlap(self, front: float, back: float) -> float:
        """How far along z the piston overlaps a range; negative if it misses."""
        return min(back - (self.z - self.bore / 2), self.z + self.bore / 2 - front)

    def piston_rings(self) -> list[Ring]:
        ends = (self.lowest, self.travel[1] + self.crown)
        first, last = ((self._on_axis(along), self.bore / 2) for along in ends)
        return chain(first, last, self.z - self.bore / 2, self.z + self.bore / 2)

    def rod_rings(self) -> list[Ring]:
        eye = self.tail.outline.reach if self.tail else self.big_eye
        swing = float(np.abs(self.motion.big_end).max()) + eye
        top = (self._on_axis(self.travel[1]), self.small_eye)
        return chain((0j, swing), top, self.z - self.rod_width / 2, self.z + self.rod_width / 2)

    def distance_to(self, points: Vectors) -> float:
        """The least distance, seen along z, from the piston to points given at SHAFT_ANGLES."""
        local = (points - self.motion.small_end[:, None]) / self.cylinder.axis
        along = np.maximum(-self.skirt - local.real, local.real - self.crown)
        across = np.abs(local.imag) - self.bore / 2
        corner = (along > 0) & (across > 0)
        return float(np.where(corner, np.hypot(along, across), np.maximum(along, across)).min())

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
    return PistonAndRod(cylinder, z, bore, skirt, rod_width, pin_radius)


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
    """How far anything between two heights may swing and still clear every skirt by `margin`."""
    near = (p.lowest - margin for p in pistons if p.overlap(front, back) > -margin)
    return min(near, default=math.inf)
