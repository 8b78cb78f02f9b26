"""The least distance from each part to anything that moves past it, through a whole turn.

Each figure is a lower bound: pistons count as boxes, and parts on other axes as all that they
sweep.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cq_balance.geometry.parts.envelope import Ring, gap, placed
from cq_balance.geometry.parts.part import Clearance, Part
from cq_balance.solver.errors import DesignError

from .running_gear import SHAFT_ANGLES, PistonAndRod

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
        for piston, rod in rods if rings else ():
            exposed = [ring for ring in rings if not ring.bearing]
            found.append(Clearance(gap(exposed, rod), f"rod {piston.cylinder.number}"))
            nearest = min(clearance.distance for clearance in found)
            distance = (
                gap(rings, piston.piston_rings()) if axis else _to_piston(exposed, piston, nearest)
            )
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


def _to_piston(rings: Sequence[Ring], piston: PistonAndRod, known: float) -> float:
    """From rings on the crank's axis to a piston. Those further than `known` are not swept."""
    least = math.inf
    for ring in rings:
        axial = -piston.overlap(ring.front, ring.back)
        radial = piston.lowest - ring.outer
        if ring.outline and _apart(radial, axial) < min(known, least):
            points = np.outer(np.exp(1j * SHAFT_ANGLES), ring.outline.points(0.04 * ring.outer))
            radial = max(radial, piston.distance_to(points) - _SAMPLING * piston.travel[1])
        least = min(least, _apart(radial, axial))
    return least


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
