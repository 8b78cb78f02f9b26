"""The least distance from each part to anything that moves past it, through a whole turn.

Each figure is a lower bound: pistons count as solid down to their pin bosses, and rods and parts on
other axes as all that they sweep.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cq_balance.geometry.motion.running_gear import SHAFT_ANGLES, PistonAndRod
from cq_balance.geometry.motion.swept_rings import Ring, axial_gaps, gap, placed
from cq_balance.geometry.outlines.outline import Outline
from cq_balance.solver.engine.kinematics import pose
from cq_balance.solver.errors import DesignError
from cq_balance.solver.unbalance import Reals, Vectors

from .part import Clearance, Part
from .refusals import CrankRefusal

_LAYERS = np.linspace(1, 0, 257)

Obstacle = tuple[str, complex, Sequence[Ring]]


class _Gap(NamedTuple):
    distance: float
    to: str
    to_piston: bool = False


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
    owners = [*parts, *[None] * len(extras)]
    rods = [(piston, piston.rod_rings()) for piston in pistons]
    cleared = []
    for part, (name, axis, rings) in zip(owners, obstacles, strict=True):
        found: list[_Gap] = []
        if part and part.drive and part.traits.motion == "swings":
            found += _of_tail(pistons, part.drive, obstacles)
        for other_part, (other, other_axis, other_rings) in zip(owners, obstacles, strict=True):
            if rings and other_axis != axis:
                found.append(_Gap(gap(rings, other_rings), other))
            elif part and other_part and other_part is not part:
                _require_apart(part, other, gap(rings, other_rings))
        exposed = [ring for ring in rings if not ring.bearing]
        for piston, rod in rods if rings else ():
            found.append(_Gap(gap(exposed, rod), f"rod {piston.cylinder.number}"))
        for piston in pistons if rings else ():
            distance = min(each.distance for each in found)
            if axis:
                distance = _from_other_axis(rings, piston, distance)
            for ring in () if axis else (r for r in rings if r.outline or not r.bearing):
                distance = _to_piston(ring, piston, margin, distance)
            found.append(_Gap(distance, f"piston {piston.cylinder.number}", to_piston=True))
        least = min(found, key=lambda each: round(each.distance, 9), default=None)
        if least:
            _require_margin(name, least, margin, bool(part and part.traits.is_crank))
        if part:
            clearance = Clearance(least.distance, least.to) if least else None
            cleared.append(replace(part, clearance=clearance))
    return cleared


def _require_apart(part: Part, other: str, distance: float) -> None:
    if distance < -1e-6:
        problem = f"{part.name} and {other} overlap on their shaft"
        if part.traits.is_crank:
            raise CrankRefusal(problem)
        raise DesignError(f"{problem}; move their planes apart, or make one thinner")


def _require_margin(name: str, least: _Gap, margin: float, is_crank: bool) -> None:
    if least.distance >= margin * (1 - 1e-6):
        return
    problem = f"{name} would hit {least.to}"
    if least.distance > 0:
        by = f"by {least.distance:.3g} mm, less than clearance = {margin:g} mm"
        problem = f"{name} clears {least.to} {by}"
    if is_crank:
        cure = "rod_length" if least.to_piston else "max_radius"
        raise CrankRefusal(problem, cures=(cure,), gap=least.distance)
    if least.to_piston:
        advice = "lengthen rod_length, give the piston's real sizes, or move or shrink the part"
    else:
        advice = "change its position, planes or max_radius, or lower clearance"
    raise DesignError(f"{problem}; {advice}")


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


def _from_other_axis(rings: Sequence[Ring], piston: PistonAndRod, known: float) -> float:
    """From rings to the cylinder that a piston sweeps, or at least `known` if that is less."""
    rough = gap(rings, piston.piston_rings())
    if rough >= known:
        return rough
    c, radius = piston.cylinder, piston.bore / 2
    centres = np.array([[ring.centre] for ring in rings]) / c.axis - 1j * c.offset
    along = np.maximum(piston.lowest - centres.real, centres.real - piston.travel[1] - piston.crown)
    near = np.maximum(axial_gaps(rings, [Ring(piston.z, piston.z, 0)]), 0)
    # Layers from each ring towards the piston's middle, each with its widest chord.
    heights = np.minimum(near, radius) * _LAYERS
    across = np.abs(centres.imag) - np.sqrt(np.maximum(radius**2 - heights[:, 1:] ** 2, 0))
    radial = np.hypot(np.maximum(along, 0), np.maximum(across, 0)) - [[r.outer] for r in rings]
    fine = float(np.hypot(np.maximum(radial, 0), near - heights[:, :-1]).min())
    return max(rough, fine) if fine else rough


def _of_tail(
    pistons: Sequence[PistonAndRod], own: PistonAndRod, obstacles: Sequence[Obstacle]
) -> Iterator[_Gap]:
    assert own.tail
    swept, spacing = own.rod_rings()[:1], 0.005 * own.tail.reach
    points, known = own.tail.points(spacing), math.inf
    for name, _, rings in obstacles:
        found = _Gap(gap(swept, [ring for ring in rings if not ring.bearing]), name)
        known = min(known, found.distance)
        yield found
    for piston in sorted(pistons, key=lambda piston: abs(piston.z - own.z)):
        if -piston.overlap(swept[0].front, swept[0].back) < known:
            distance = _tail_to_piston(own, points, spacing, piston)
            known = min(known, distance)
            yield _Gap(distance, f"piston {piston.cylinder.number}", to_piston=True)


def _tail_to_piston(
    own: PistonAndRod, points: Vectors, spacing: float, piston: PistonAndRod
) -> float:
    """From the points round a rod's tail to a piston, taken as solid down to its lowest edge."""
    near = max(abs(own.z - piston.z) - own.rod_width / 2, 0)

    def seen_from_piston(angles: Reals, points: Vectors) -> Vectors:
        rod, wrist = pose(own.cylinder, angles), pose(piston.cylinder, angles).small_end
        along = (rod.small_end - rod.big_end) / own.cylinder.rod.length
        return ((rod.big_end - wrist)[:, None] + np.outer(along, points)) / piston.cylinder.axis

    def distances(local: Vectors) -> Reals:
        along = np.maximum(piston.lowest - piston.travel[0] - local.real, local.real - piston.crown)
        across = np.hypot(local.imag, near) - piston.bore / 2
        return np.asarray(np.hypot(np.maximum(along, 0), np.maximum(across, 0)).min(axis=1))

    # The piston is convex, so a step can hide no more than its own square from the distance's.
    coarse = seen_from_piston(SHAFT_ANGLES, points[::8])
    stride, rough = 1.1 * float(np.abs(np.diff(coarse, axis=0)).max()), distances(coarse)
    close = SHAFT_ANGLES[rough <= rough.min() + stride / 2 + 4 * spacing]
    angles = np.add.outer(close, SHAFT_ANGLES[1] * np.linspace(-0.5, 0.5, 9)).ravel()
    least = float(distances(seen_from_piston(angles, points)).min())
    return math.sqrt(max(least**2 - (stride / 16 + spacing / 2) ** 2, 0)) - 0.1 * spacing
