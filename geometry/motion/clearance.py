"""The least distance from each part to anything that moves past it, through a whole turn.

Each figure is a lower bound: pistons count as solid down to their pin bosses, and rods and parts on
other axes as all that they sweep.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cq_balance.geometry.outlines.outline import Outline
from cq_balance.geometry.parts.envelope import Ring, gap, placed
from cq_balance.geometry.parts.part import Clearance, Part
from cq_balance.solver.errors import DesignError
from cq_balance.solver.unbalance import Reals

from .running_gear import PistonAndRod

_SAMPLING = 3e-4  # of a part's radius: what the steps in angle and along its outline can hide
Obstacle = tuple[str, complex, Sequence[Ring]]


def with_clearances(
    parts: Sequence[Part],
    extras: Sequence[Obstacle],
    pistons: Sequence[PistonAndRod],
    margin: float,
) -> list[Part]:
    """The parts with their least clearances. Raises DesignError where one is below the margin.

    `extras` are the plain shafts that carry discs: a name, an axis, and rings about that axis.
    """
    everything = [*((p.name, complex(*p.position), p.rings) for p in parts), *extras]
    obstacles = [(name, axis, placed(rings, axis)) for name, axis, rings in everything]
    rods = [(piston, piston.rod_rings()) for piston in pistons]
    tails = {piston.tail.name: piston for piston in pistons if piston.tail}
    least = {}
    for name, axis, rings in obstacles:
        found = list(_of_tail(pistons, tails[name], obstacles)) if name in tails else []
        for other, other_axis, other_rings in obstacles if rings else ():
            if other_axis != axis:
                found.append(Clearance(gap(rings, other_rings), other))
            elif other != name and {name, other} <= {p.name for p in parts}:
                _require_apart(name, other, gap(rings, other_rings))
        exposed = [ring for ring in rings if not ring.bearing]
        for piston, rod in rods if rings else ():
            found.append(Clearance(gap(exposed, rod), f"rod {piston.cylinder.number}"))
        for piston in pistons if rings else ():
            distance = min(clearance.distance for clearance in found)
            if axis:
                distance = gap(rings, piston.piston_rings())
            for ring in () if axis else exposed:
                distance = _to_piston(ring, piston, margin, distance)
            found.append(Clearance(distance, f"piston {piston.cylinder.number}"))
        if found:
            least[name] = min(found, key=lambda clearance: round(clearance.distance, 9))
            _require_margin(name, least[name], margin)
    return [replace(part, clearance=least.get(part.name)) for part in parts]


def _require_apart(name: str, other: str, distance: float) -> None:
    if distance < -1e-6:
        advice = "move their planes apart, or make one thinner"
        raise DesignError(f"{name} and {other} overlap on their shaft; {advice}")


def _require_margin(name: str, least: Clearance, margin: float) -> None:
    if least.distance >= margin * (1 - 1e-6):
        return
    if least.distance > 0:
        problem = (
            f"clears {least.to} by {least.distance:.3g} mm, less than clearance = {margin:g} mm"
        )
    else:
        problem = f"would hit {least.to}"
    if least.to.startswith("piston"):
        advice = "lengthen rod_length, give the real bore and skirt, or move or shrink the part"
    else:
        advice = "change its position, planes or max_radius, or lower clearance"
    raise DesignError(f"{name} {problem}; {advice}")


def _to_piston(ring: Ring, piston: PistonAndRod, margin: float, known: float) -> float:
    """From a ring on the crank's axis to a piston, or `known` if that is less.

    It is the widest margin whose swing limits hold the ring, so what is cut to them always passes.
    """

    def clears(distance: float) -> bool:
        for room in piston.rooms(ring.front, ring.back, distance):
            if ring.outer > room.radius(allowance=1) + 1e-9:
                if not ring.outline:
                    return False
                directions, radii = _polar(ring.outline)
                if (radii > room.radii(directions, allowance=1) + 1e-9).any():
                    return False
        return True

    if known < 0 or clears(known):
        return known
    low, high = (margin, known) if margin < known and clears(margin) else (0.0, min(margin, known))
    if not clears(low):
        return -math.inf
    while high - low > 1e-3 * high + 1e-5 * ring.outer:
        middle = (low + high) / 2
        low, high = (middle, high) if clears(middle) else (low, middle)
    return low


@lru_cache(maxsize=64)
def _polar(outline: Outline) -> tuple[Reals, Reals]:
    """The directions and radii of points round an outline, which it hardly leaves between them."""
    step, points = 0.02 * outline.reach, []
    for edge in outline.edges:
        bends = abs(edge.sweep) * math.sqrt(edge.radius / outline.reach) / 0.02
        count = math.ceil(max(edge.length / step, bends))
        points += [edge.at(n / count) for n in range(count)]
    return np.angle(points), np.abs(points)


def _apart(radial: float, axial: float) -> float:
    return math.hypot(radial, axial) if radial > 0 and axial > 0 else max(radial, axial)


def _of_tail(
    pistons: Sequence[PistonAndRod], own: PistonAndRod, obstacles: Sequence[Obstacle]
) -> Iterator[Clearance]:
    assert own.tail
    motion, outline, swept = own.motion, own.tail.outline, own.rod_rings()[:1]
    along = (motion.small_end - motion.big_end) / own.cylinder.rod.length
    points = motion.big_end[:, None] + np.outer(along, outline.points(0.04 * outline.reach))
    for piston in pistons:
        radial = piston.distance_to(points) - _SAMPLING * piston.travel[1]
        axial = -piston.overlap(swept[0].front, swept[0].back)
        yield Clearance(_apart(radial, axial), f"piston {piston.cylinder.number}")
    for name, _, rings in obstacles:
        yield Clearance(gap(swept, [ring for ring in rings if not ring.bearing]), name)
