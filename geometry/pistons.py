"""Solids for pistons and rods: simple ones for the assembly, and dummy pistons of exact mass."""

import math
from itertools import pairwise

import cadquery as cq

from ..solver.balancing import Weight
from ..solver.errors import DesignError, mistake
from ..solver.kinematics import SliderCrank
from ..solver.materials import PER_MM3
from ..solver.part_tables import Reciprocating
from ..solver.sizes import tidy
from . import shapes
from .edge import Edge
from .outline import Outline, Profile, union
from .part import Body, Part, Requirement
from .running_gear import Gear
from .solids import ORIGIN, extrude, one_solid, spun, turned
from .weigh import weigh_solid


def _cup(bore: float, skirt: float, crown: float, wall: float, roof: float) -> cq.Solid:
    """A piston along +x about its wrist pin, hollow up to `roof`."""
    outer, inner = bore / 2, bore / 2 - wall
    corners = [(inner, roof), (inner, -skirt), (outer, -skirt), (outer, crown)]
    section = [Edge(complex(*a), complex(*b)) for a, b in pairwise(corners)]
    return turned(section).rotate(ORIGIN, cq.Vector(0, 1, 0), 90)


def piston_solid(gear: Gear) -> cq.Solid:
    """Along +x, with the wrist pin at the origin."""
    return _cup(gear.bore, gear.skirt, gear.crown, 0.07 * gear.bore, 0.3 * gear.bore)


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


def dummy_piston(weight: Weight, crank: SliderCrank, table: Reciprocating) -> tuple[Part, Gear]:
    """A heavy piston whose crown is as thick as the solved mass needs, and its drive."""
    volume = crank.piston_mass / (table.material * PER_MM3)
    bore = table.bore or tidy(math.cbrt(volume / 0.5))
    skirt, roof, wall = tidy(0.3 * bore), tidy(0.22 * bore), tidy(0.22 * bore)
    pin = extrude(Profile(shapes.circle(0j, tidy(0.2 * bore) / 2)), -bore, bore)

    def made(crown: float) -> cq.Solid:
        return one_solid(_cup(bore, skirt, crown, wall, roof).cut(pin), weight.name)

    lacking = volume - weigh_solid(made(bore), 1 / PER_MM3).mass
    crown = bore + lacking / (math.pi * bore**2 / 4)
    if not roof + 0.04 * bore < crown < 4 * bore:
        why = f"no sound piston of that bore weighs {crank.piston_mass:.4g} kg; leave it out"
        raise DesignError(mistake(f"balancer.{weight.balancer}.bore", bore, why))
    solid = spun(made(crown), crank.axis).translate(cq.Vector(0, 0, weight.z))
    part = Part(
        name=weight.name,
        kind="dummy piston",
        order=weight.order,
        bodies=(Body(solid, table.material),),
        required=Requirement(None, mass=crank.piston_mass),
        dimensions={"bore": bore, "length": skirt + crown, "stroke": 2 * crank.crank_radius},
        notes=("It has the whole solved mass: lighten it by its pin and its rod's small end.",),
    )
    pin_radius = min(0.15 * bore, 0.4 * crank.crank_radius)
    return part, Gear(crank, weight.z, bore, skirt, 0.25 * bore, pin_radius, crown_height=crown)
