"""A dummy piston of exactly the solved mass."""

import math

import cadquery as cq

from cq_balance.geometry.kernel.solids import along_x, extrude, one_solid, rotated
from cq_balance.geometry.motion.running_gear import PistonAndRod
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Profile, rounded
from cq_balance.geometry.parts.features import Features
from cq_balance.geometry.parts.part import Body, Part, PartKind, Requirement
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import DesignError, mistake
from cq_balance.solver.model.part_tables import Reciprocating
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import round_size

DUMMY_PISTON = PartKind(
    "dummy piston",
    motion="slides",
    main_sizes={"bore": "⌀{}", "length": " × {}", "stroke": ", stroke {}"},
    is_long=True,
)


def dummy_piston(weight: Weight, crank: SliderCrank, table: Reciprocating) -> Part:
    """A heavy piston whose crown is as thick as the solved mass needs."""
    volume = crank.piston_mass / (table.material * PER_MM3)
    bore = table.bore or round_size(math.cbrt(volume / 0.5))
    skirt, roof, flats, pin = (round_size(share * bore) for share in (0.3, 0.22, 0.8, 0.2))
    slot = round_size(0.3 * bore)  # for the rod, between the two flats that the wrist pin crosses
    pocket = rounded(primitives.rectangle(slot, 0.65 * bore), 0.3 * slot)
    lower, top = (
        Profile(primitives.flatted(bore / 2, flats), (pocket,)),
        primitives.circle(0j, bore / 2),
    )
    hole = Profile(primitives.circle(0j, pin / 2))
    crown = roof + (volume - lower.area * (skirt + roof) + hole.area * (flats - slot)) / top.area
    if not roof + 0.04 * bore < crown < 4 * bore:
        why = f"no sound piston of that bore weighs {crank.piston_mass:.4g} kg; leave it out"
        raise DesignError(mistake(f"balancer.{weight.balancer}.bore", bore, why))
    cup = extrude(lower, -skirt, roof).fuse(extrude(Profile(top), roof, crown)).clean()
    solid = one_solid(
        along_x(one_solid(cup, weight.name)).cut(extrude(hole, -bore, bore)), weight.name
    )
    solid = rotated(solid, crank.axis).translate(cq.Vector(0, 0, weight.z))
    pin_radius = min(0.15 * bore, 0.4 * crank.crank_radius)
    drive = PistonAndRod(crank, weight.z, bore, skirt, 0.25 * bore, pin_radius, crown_height=crown)
    return Part(
        name=weight.name,
        traits=DUMMY_PISTON,
        order=weight.order,
        bodies=(Body(solid, table.material),),
        required=Requirement(None, mass=crank.piston_mass),
        dimensions={
            "bore": bore,
            "length": skirt + crown,
            "pin_diameter": pin,
            "stroke": 2 * crank.crank_radius,
        },
        notes=("It has the whole solved mass: lighten it by its pin and its rod's small end.",),
        features=Features(crank.axis, "the crown"),
        rings=(*drive.rod_rings(), *drive.piston_rings()),
        heavy_sides=((weight.z, weight.unbalance.static),),
        drive=drive,
    )
