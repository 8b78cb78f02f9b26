"""A crankshaft's solids: turned journals and extruded webs, glued at their flat faces.

The threads of a bolted lobe are drawn plain.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import cadquery as cq

from cq_balance.geometry.kernel.solids import (
    along_x,
    extrude,
    glued,
    keyseat_cutter,
    one_solid,
    revolved,
    rotated,
    shaft_section,
    wedges,
)
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Edge, Profile
from cq_balance.geometry.outlines.primitives import Circle
from cq_balance.geometry.parts.bolts import BoltedJoint, Step
from cq_balance.geometry.parts.part import Body, Role
from cq_balance.geometry.parts.plate_bodies import slug_bodies
from cq_balance.solver.quantities.materials import STEEL

from .bare import BareCrank
from .details import ends_and_bores, press_fit
from .details.bolted_lobes import BoltedLobe
from .details.ends_and_bores import Flange, Oilway, Stub
from .layout.journals import Journal, Web
from .sizing import SizedCrank
from .webs import SizedWeb

NAME = "crankshaft"


def bodies(sized: SizedCrank) -> list[Body]:
    """The shaft, in one piece or several, and then whatever its webs carry."""
    crank, table = sized.crank, sized.crank.spec.table
    drills = [_drill(oilway) for oilway in ends_and_bores.oilways(table, crank.layout)]
    found = [
        replace(body, solid=one_solid(body.solid.cut(*drills), NAME)) if drills else body
        for body in _shaft(sized)
    ]
    for each in sized.webs:
        web, label = each.web, f"web-{each.web.number}"
        found += slug_bodies(each.plate.turned(web.turn), table.slugs, web.front, web.back, label)
        for body in bolted_bodies(each.bolts, label) if each.bolts else ():
            found.append(replace(body, solid=rotated(body.solid, web.turn)))
    return found


def _shaft(sized: SizedCrank) -> Iterator[Body]:
    """A pressed crank parts at each pin."""
    crank, layout = sized.crank, sized.crank.layout
    pressed, density = crank.spec.table.style == "pressed", crank.spec.table.material
    sections = [[*_end(crank.nose, -1), _journal(crank, layout.journals[0])]]
    for each in sized.webs:
        sections[-1] += _web(crank, each)
        if pressed and each.web.after.rods:
            sections.append([])
        else:
            sections[-1].append(_journal(crank, each.web.after))
    sections[-1] += _end(crank.tail, 1)
    centres = {f"centre-{n}": "centre" for n in range(1, len(sections) - 1)}
    names = (
        {"front-half": "front half", **centres, "rear-half": "rear half"} if pressed else {"": ""}
    )
    for (label, piece), solids in zip(names.items(), sections, strict=True):
        yield Body(glued(solids, NAME), density, label, piece=piece)
    for n, pin in enumerate(layout.pins if pressed else (), 1):
        tube = _disc((pin.centre, pin.radius), crank.hollow(pin), *press_fit.ends(layout, pin))
        yield Body(tube, density, "pin" if len(layout.pins) == 1 else f"pin-{n}", role=Role.PIN)


def _web(crank: BareCrank, sized: SizedWeb) -> list[cq.Solid]:
    """The web and its collars. That of the main journal stands through the relief."""
    web, profile, layout = sized.web, sized.plate.profile, crank.layout
    pressed = crank.spec.table.style == "pressed"
    profile = crank.drilled(web, Profile(sized.bolts.foot) if sized.bolts else profile)
    solid, collars = extrude(profile, web.front, web.back), []
    for pin in web.pins if pressed else ():
        hole = _disc((pin.centre / web.turn, pin.radius), None, *press_fit.ends(layout, pin))
        solid = one_solid(solid.cut(hole), NAME)
    for journal in (web.before, web.after):
        (front, back), outer = web.collar(journal), layout.collar_radius(journal)
        if not journal.rods and crank.relief(web):
            solid = _relieved(crank, web, solid, journal)
        elif back > front:
            bore = (journal.centre, journal.radius) if pressed else crank.hollow(journal)
            collars.append(
                _disc((journal.centre, outer), bore if journal.rods else None, front, back)
            )
    if sized.bolts:
        solid = one_solid(solid.cut(*tapped_holes(sized.bolts)), NAME)
    return [rotated(solid, web.turn), *collars]


def _relieved(crank: BareCrank, web: Web, plate: cq.Solid, main: Journal) -> cq.Solid:
    relief, (face, inward) = crank.relief(web), web.outer_face
    assert relief
    reach = 3 * (abs(web.pins[0].centre) + web.pins[0].radius + relief.land)
    solid = plate.cut(*wedges(relief, reach, face, inward))
    shoulder = main.back if main is web.before else main.front
    land = _disc((0j, relief.land), None, *sorted((shoulder, face + 0.95 * inward * web.thickness)))
    return one_solid(solid.fuse(land), NAME)


def _disc(outer: Circle, bore: Circle | None, front: float, back: float) -> cq.Solid:
    holes = (primitives.circle(*bore),) if bore else ()
    return extrude(Profile(primitives.circle(*outer), holes), front, back)


def _journal(crank: BareCrank, journal: Journal) -> cq.Solid:
    section = shaft_section(journal.radius, journal.front, journal.back, crank.fillets(journal))
    solid = revolved(section, journal.centre)
    if journal.rods and (bore := crank.hollow(journal)):
        solid = one_solid(solid.cut(_disc(bore, None, journal.front - 1, journal.back + 1)), NAME)
    return solid


def _end(end: Stub | Flange | None, side: int) -> list[cq.Solid]:
    if not isinstance(end, Stub):
        return [extrude(end.profile, end.front, end.back)] if end else []
    ends = (-end.chamfer, 0) if side < 0 else (0, -end.chamfer)
    solid = revolved(shaft_section(end.radius, end.front, end.back, ends))
    return [one_solid(solid.cut(keyseat_cutter(end.keyseat)), NAME) if end.keyseat else solid]


def _drill(oilway: Oilway) -> cq.Solid:
    start, end = (cq.Vector(p.real, p.imag, z) for p, z in (oilway.start, oilway.end))
    return cq.Solid.makeCylinder(oilway.diameter / 2, (end - start).Length, start, end - start)


def tapped_holes(lobe: BoltedLobe) -> list[cq.Solid]:
    """To be cut from the web."""
    tap = _turned((lobe.joint.bolt.diameter, lobe.joint.bottom, lobe.joint.floor))
    return [rotated(hole, lobe.direction) for hole in _at_each(lobe, tap)]


def bolted_bodies(lobe: BoltedLobe, label: str) -> list[Body]:
    """The lobe, then its bolts."""
    plate = extrude(Profile(lobe.milled), lobe.front, lobe.back)
    drill = _turned(*lobe.joint.drilling(lobe.joint.bolt.diameter))
    weight = one_solid(plate.cut(*_at_each(lobe, drill)), f"{label}-weight")
    return [
        Body(rotated(weight, lobe.direction), lobe.density, f"{label}-weight", role=Role.WEIGHT),
        *(
            Body(rotated(bolt, lobe.direction), STEEL, f"{label}-bolt-{n}", role=Role.BOLT)
            for n, bolt in enumerate(_at_each(lobe, _bolt(lobe.joint)), 1)
        ),
    ]


def _bolt(joint: BoltedJoint) -> cq.Solid:
    top, depth = joint.floor + joint.bolt.diameter, joint.bolt.socket_depth
    socket = extrude(Profile(joint.hexagon), top - depth, top + depth)
    return one_solid(_turned(*joint.shank_and_head).cut(socket), "bolt")


def _turned(*steps: Step) -> cq.Solid:
    corners = [complex(diameter / 2, z) for diameter, *ends in steps for z in ends]
    return revolved([Edge(*pair) for pair in pairwise(corners)])


def _at_each(lobe: BoltedLobe, upright: cq.Solid) -> list[cq.Solid]:
    """Laid along x, at each of the lobe's bolts."""
    solid, z = along_x(upright), (lobe.front + lobe.back) / 2
    return [solid.translate(cq.Vector(0, y, z)) for y in lobe.bolting.offsets]
