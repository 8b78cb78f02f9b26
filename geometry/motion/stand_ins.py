"""Simple solids that stand in for pistons and rods in the assembly."""

from itertools import pairwise

import cadquery as cq

from cq_balance.geometry.kernel.solids import along_x, extrude, turned
from cq_balance.geometry.outlines import primitives as shapes
from cq_balance.geometry.outlines.edge import Edge
from cq_balance.geometry.outlines.outline import Outline, Profile, union

from .running_gear import Gear


def piston_solid(gear: Gear) -> cq.Solid:
    """A plain cup along +x, with the wrist pin at the origin."""
    outer, inner, roof = gear.bore / 2, 0.43 * gear.bore, 0.3 * gear.bore
    corners = [(inner, roof), (inner, -gear.skirt), (outer, -gear.skirt), (outer, gear.crown)]
    return along_x(turned([Edge(complex(*a), complex(*b)) for a, b in pairwise(corners)]))


def rod_solid(gear: Gear, slipper: bool) -> cq.Solid:
    """Along +x, with the big end at the origin. A `slipper` rod bears on another rod's big end."""
    length, small = gear.cylinder.rod.length, gear.small_eye
    small = min(small, 0.25 * length)
    start = complex(min(gear.big_eye + 0.8 * small, 0.5 * length) if slipper else 0)
    ends = [(start, 0.8 * small), (complex(length), 0.6 * small)]
    outline: Outline = union(shapes.hull(ends), shapes.circle(length, small))
    holes = [shapes.circle(length, 0.6 * small)]
    if not slipper:
        eye = small if gear.cylinder.link else min(gear.big_eye, 0.7 * length)
        outline = union(outline, shapes.circle(0j, eye))
        holes.append(shapes.circle(0j, eye / 1.35))
    return extrude(Profile(outline, tuple(holes)), -gear.width / 2, gear.width / 2)
