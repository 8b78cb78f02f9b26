"""Simple solids that stand in for pistons and rods in the assembly."""

from itertools import pairwise

import cadquery as cq

from cq_balance.geometry.kernel.solids import along_x, extrude, revolved
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.edge import Edge
from cq_balance.geometry.outlines.outline import Outline, Profile, union

from .running_gear import PistonAndRod


def piston_solid(piston: PistonAndRod) -> cq.Solid:
    """A plain cup along +x, with the wrist pin at the origin."""
    outer, inner, roof = piston.bore / 2, 0.43 * piston.bore, 0.3 * piston.bore
    corners = [(inner, roof), (inner, -piston.skirt), (outer, -piston.skirt), (outer, piston.crown)]
    return along_x(revolved([Edge(complex(*a), complex(*b)) for a, b in pairwise(corners)]))


def rod_solid(piston: PistonAndRod, slipper: bool) -> cq.Solid:
    """Along +x, with the big end at the origin. A `slipper` rod bears on another rod's big end."""
    length, small = piston.cylinder.rod.length, piston.small_eye
    small = min(small, 0.25 * length)
    start = complex(min(piston.big_eye + 0.8 * small, 0.5 * length) if slipper else 0)
    ends = [(start, 0.8 * small), (complex(length), 0.6 * small)]
    outline: Outline = union(primitives.hull(ends), primitives.circle(length, small))
    holes = [primitives.circle(length, 0.6 * small)]
    if not slipper:
        eye = small if piston.cylinder.link else min(piston.big_eye, 0.7 * length)
        outline = union(outline, primitives.circle(0j, eye))
        holes.append(primitives.circle(0j, eye / 1.35))
    half = piston.rod_width / 2
    rod = extrude(Profile(outline, tuple(holes)), -half, half)
    if slipper or piston.cylinder.link or not piston.fillet:
        return rod
    chamfer = min(piston.fillet, 0.9 * half)
    mouth = piston.pin_radius + piston.fillet
    side = [complex(mouth, -half), complex(mouth - chamfer, chamfer - half)]
    corners = [*side, *(corner.conjugate() for corner in reversed(side))]
    cut = rod.cut(revolved([Edge(a, b) for a, b in pairwise(corners)]))
    return max(cut.Solids(), key=cq.Solid.Volume)
