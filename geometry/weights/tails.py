"""A rod's tail weight: a fan that bolts round the far side of the big end."""

import math
from dataclasses import replace

from cq_balance.geometry.kernel.solids import extrude
from cq_balance.geometry.motion.running_gear import PistonAndRod
from cq_balance.geometry.motion.swept_rings import swept_by
from cq_balance.geometry.outlines import sectors
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.plate import Plate
from cq_balance.geometry.parts.part import Body, Part, PartKind, requirement
from cq_balance.geometry.parts.plate_bodies import flat_features
from cq_balance.geometry.parts.refusals import (
    cannot_make,
)
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.errors import DesignError
from cq_balance.solver.model.part_tables import RodCounterweight
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import plate_thickness, round_size

from .specs import Surroundings

ROD_TAIL = PartKind("rod tail", motion="swings")


def tail(
    around: Surroundings, piston: PistonAndRod, weight: Weight, table: RodCounterweight
) -> Part:
    """The part, with the big end's axis on z. Its `drive` is the rod with the tail on it."""
    key, radius = f"balancer.{weight.balancer}", table.radius
    apart = [abs(other.z - piston.z) for other in around.pistons if other is not piston]
    if min(apart, default=1) < 1e-6:
        raise DesignError(
            f"{weight.name}: rods in one plane have no room for tails; give bank_offset"
        )
    beside = sum(other.cylinder.throw == piston.cylinder.throw for other in around.pistons) > 1
    room = piston.rod_width if around.crank or beside else 0.5 * min(apart, default=math.inf)
    if not around.crank:  # the big end is a guess, which gives way to the user's radius
        piston = replace(piston, pin_radius=min(piston.pin_radius, 0.5 * radius))

    def made(mr: float) -> tuple[Profile, float] | None:
        volume = mr / radius / (table.material * PER_MM3)
        usual = sectors.sector_area(piston.big_eye, math.radians(80), radius)
        thickness = table.thickness or plate_thickness(volume / usual if usual else room)
        thickness = thickness if thickness <= room else round_size(room, math.floor)
        profile = sectors.bolted_sector(piston.big_eye, volume / thickness, radius)
        return (profile, thickness) if profile else None

    if not (found := made(weight.mr)):
        change = f"{key}.radius from {radius:g} mm"
        advice = f"Raise {change}, widen the rod, or use a denser material"
        raise cannot_make(weight.name, weight.mr, made, radius, f"Lower {change}", advice)
    shape, thickness = found
    profile = shape.turned(weight.unbalance.static / weight.mr)
    ring = swept_by(profile.outer, piston.z - thickness / 2, piston.z + thickness / 2)
    # A split pin draws its rod beside the solved plane, and the tail goes with it.
    unbalance = replace(weight, z=piston.z).unbalance
    faces = ring.front, ring.back
    return Part(
        name=weight.name,
        traits=ROD_TAIL,
        order=1,
        bodies=(Body(extrude(profile, *faces), table.material, profile=profile),),
        required=replace(requirement(unbalance, weight.mr, [ring]), mass=weight.mass),
        dimensions={
            "swing_radius": ring.outer,
            "inner_radius": piston.big_eye,
            "thickness": thickness,
        },
        notes=(
            "Drawn about the big end's centre. Lighten it by the straps and bolts that hold it.",
        ),
        features=flat_features(
            [(ROD_TAIL.name, Plate(profile), *faces)], table.material, weight.mr
        ),
        drive=replace(
            piston, tail=shape.outer.moved(-1), rod_width=max(piston.rod_width, thickness)
        ),
    )
