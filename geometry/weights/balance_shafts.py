"""A one-piece balance shaft: a bar with a lobe in each plane, and a keyseat for its gear."""

import math
from collections.abc import Sequence
from itertools import pairwise

from cq_balance.geometry.kernel.solids import (
    extrude,
    glued,
    keyseat_cutter,
    one_solid,
    revolved,
    shaft_section,
)
from cq_balance.geometry.motion.swept_rings import Ring, swept_by
from cq_balance.geometry.outlines.plate import slug_rule
from cq_balance.geometry.outlines.primitives import Keyseat
from cq_balance.geometry.parts.features import Features, Round, Slab
from cq_balance.geometry.parts.part import Body, Part, PartKind, requirement
from cq_balance.geometry.parts.plate_bodies import slug_bodies, slug_sizes
from cq_balance.geometry.parts.refusals import no_fit, too_small
from cq_balance.solver.balance.weights import Weight, family_name
from cq_balance.solver.model.part_tables import TurningBalancer
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import key_for, round_size
from cq_balance.solver.unbalance import total

from .plates import Hub, natural_size

BALANCE_SHAFT = PartKind("balance shaft", (0.25, 0.55, 0.50), is_long=True)


def balance_shaft(
    weights: Sequence[Weight], table: TurningBalancer, limit: float = math.inf
) -> Part:
    """The shaft that carries all of `weights`, swinging no further than `limit`."""
    name, weights = family_name(weights), sorted(weights, key=lambda weight: weight.z)
    planes, largest = [weight.z for weight in weights], max(weight.mr for weight in weights)
    limit = min(limit, table.max_radius or math.inf)
    usual = max(0.55 * natural_size(largest, table.material), (planes[-1] - planes[0]) / 40)
    diameter = table.bore or round_size(min(usual, table.radius or usual, 0.7 * limit))
    hub = Hub(round_size(0.65 * diameter), table.material, limit, table.radius, slug_rule(table))
    room = min([0.85 * (b - a) for a, b in pairwise(planes)], default=math.inf)
    thickness = min(
        table.thickness or hub.thickness_for(1.03 * largest, min(room, 6 * limit)), room
    )
    overhang = thickness / 2 + round_size(2.4 * diameter)
    front, back = planes[0] - overhang, planes[-1] + overhang

    # One lobe cannot cancel a keyseat's couple, so a shaft with one has a keyseat at each end.
    key, inset, side = key_for(diameter), round_size(0.12 * diameter), weights[0].unbalance.static
    spans = [(front + inset, front + inset + diameter), (back - inset - diameter, back - inset)]
    keyseats = [
        Keyseat(diameter / 2, key.width, key.shaft_depth, *span, -side / abs(side))
        for span in spans[: 2 if len(planes) == 1 else 1]
    ]
    lost = total(keyseat.volume_unbalance for keyseat in keyseats) * (table.material * PER_MM3)
    plates = []
    for weight, extra in zip(weights, lost.in_planes(planes), strict=True):
        lobe = weight.unbalance.static + extra
        plate = hub.sized(lobe, thickness)
        if plate is None:
            hub.require_not_slight(weight.name, abs(lobe), thickness, diameter)
            key_name = f"balancer.{weight.balancer}"
            advice = (
                f"It may swing to {limit:.4g} mm and its lobes are {thickness:g} mm long: raise "
                f"{key_name}.max_radius or thickness, move a pair apart, or allow slugs = true"
            )
            raise no_fit(name, weight.mr, min(hub.most(thickness), 0.99 * weight.mr), advice)
        plates.append(plate)

    faces = [z + half for z in planes for half in (-thickness / 2, thickness / 2)]
    stations = [front, *faces, back]
    fillet, chamfer = min(round_size(0.08 * diameter), 0.02 * room), -0.04 * diameter
    pieces, slugs, rings = [], [], [Ring(front, back, diameter / 2 + fillet)]
    rounds: list[Round] = []
    slabs, zero = [], keyseats[0].direction
    for a, b in zip(stations[::2], stations[1::2], strict=True):
        ends = (chamfer if a == front else fillet, chamfer if b == back else fillet)
        rounds.append(Round("Journal", 0j, diameter / 2, a, b, ends, number=len(rounds) + 1))
        bar = revolved(shaft_section(diameter / 2, a, b, ends))
        cutters = [keyseat_cutter(keyseat) for keyseat in keyseats if a < keyseat.front < b]
        pieces.append(one_solid(bar.cut(*cutters), name) if cutters else bar)
    for n, (plate, a, b) in enumerate(zip(plates, faces[::2], faces[1::2], strict=True), 1):
        pieces.append(extrude(plate.profile, a, b))
        slugs += slug_bodies(plate, table.slugs, a, b, f"lobe-{n}")
        rings.append(swept_by(plate.profile.outer, a, b))
        own = plate.turned(1 / zero)
        slabs.append(
            Slab("Lobe", own.profile, a, b, table.material, zero, own.mr, own.slugs, number=n)
        )
    sizes = {
        "length": back - front,
        "swing_radius": max(ring.outer for ring in rings),
        "shaft_diameter": diameter,
        "thickness": thickness,
        "key_width": key.width,
    }
    unbalance = total(weight.unbalance for weight in weights)
    filled = keyseats[0].volume_unbalance.mr * table.material * PER_MM3
    part = Part(
        name=name,
        traits=BALANCE_SHAFT,
        order=weights[0].order,
        bodies=(Body(glued(pieces, name), table.material), *slugs),
        required=requirement(unbalance, sum(weight.mr for weight in weights), rings[1:]),
        dimensions=sizes | slug_sizes(plates),
        notes=(
            f"Weighed with its keyseat empty; a key that fills it adds {filled:.3g} kg·mm there.",
        ),
        rings=tuple(rings),
        heavy_sides=tuple((weight.z, weight.unbalance.static) for weight in weights),
        warnings=hub.warnings(name, plates),
        features=Features(zero, "the keyseat", tuple(rounds), tuple(slabs), tuple(keyseats)),
    )
    if largest < 0.01 * filled and not part.check.ok:  # it is lost in the keyseat's rounding error
        raise too_small(name, largest, hub.radius, f"Lower its bore from {diameter:g} mm")
    return part
