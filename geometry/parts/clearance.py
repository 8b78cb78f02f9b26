"""The least distance from each part to anything that moves past it, through a whole turn.

Each figure is a lower bound: pistons count as solid down to their pin bosses, and rods and parts on
other axes as all that they sweep.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cq_balance.geometry.motion.running_gear import SHAFT_ANGLES, PistonAndRod
from cq_balance.geometry.motion.swept_rings import Ring, axial_gaps, gap, placed
from cq_balance.geometry.outlines.outline import Outline
from cq_balance.solver.engine.kinematics import pose
from cq_balance.solver.errors import DesignError
from cq_balance.solver.unbalance import Reals, Vectors

from .part import Clearance, Part

_LAYERS = np.linspace(1, 0, 257)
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
                distance = _from_other_axis(rings, piston, distance)
            for ring in () if axis else (r for r in rings if r.outline or not r.bearing):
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
        advice = "lengthen rod_length, give the piston's real sizes, or move or shrink the part"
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
) -> Iterator[Clearance]:
    assert own.tail
    swept, spacing = own.rod_rings()[:1], 0.005 * own.tail.outline.reach
    points, known = own.tail.outline.points(spacing), math.inf
    for name, _, rings in obstacles:
        found = Clearance(gap(swept, [ring for ring in rings if not ring.bearing]), name)
        known = min(known, found.distance)
        yield found
    for piston in sorted(pistons, key=lambda piston: abs(piston.z - own.z)):
        if -piston.overlap(swept[0].front, swept[0].back) < known:
            distance = _tail_to_piston(own, points, spacing, piston)
            known = min(known, distance)
            yield Clearance(distance, f"piston {piston.cylinder.number}")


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
