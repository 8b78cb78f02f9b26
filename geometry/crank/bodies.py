"""A crankshaft's solids: turned journals and extruded webs, glued at their flat faces."""

from collections.abc import Iterator

import cadquery as cq

from cq_balance.geometry.kernel.solids import (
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
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.primitives import Circle
from cq_balance.geometry.parts.part import Body
from cq_balance.geometry.parts.slug_bodies import slug_bodies

from .bare import BareCrank
from .details import features, press_fit
from .details.bolted_bodies import bolted_bodies, tapped_holes
from .details.features import Flange, Oilway, Stub
from .layout.journals import Journal, Web
from .sizing import SizedCrank
from .webs import SizedWeb

NAME = "crankshaft"


def bodies(sized: SizedCrank) -> list[Body]:
    """The shaft, in one piece or several, and then whatever its webs carry."""
    crank, table = sized.crank, sized.crank.spec.table
    drills = [_drill(oilway) for oilway in features.oilways(table, crank.layout)]
    found = [
        Body(one_solid(solid.cut(*drills), NAME) if drills else solid, table.material, label)
        for label, solid in _shaft(sized)
    ]
    for each in sized.webs:
        web, label = each.web, f"web-{each.web.number}"
        found += slug_bodies(each.plate.turned(web.turn), table.slugs, web.front, web.back, label)
        for body in bolted_bodies(each.bolts, label) if each.bolts else ():
            found.append(Body(rotated(body.solid, web.turn), body.density, body.label))
    return found


def _shaft(sized: SizedCrank) -> Iterator[tuple[str, cq.Solid]]:
    """A pressed crank parts at each pin."""
    crank, layout = sized.crank, sized.crank.layout
    pressed = crank.spec.table.style == "pressed"
    sections = [[*_end(crank.nose, -1), _journal(crank, layout.journals[0])]]
    for each in sized.webs:
        sections[-1] += _web(crank, each)
        if pressed and each.web.after.rods:
            sections.append([])
        else:
            sections[-1].append(_journal(crank, each.web.after))
    sections[-1] += _end(crank.tail, 1)
    centres = [f"centre-{n}" for n in range(1, len(sections) - 1)]
    labels = ["front-half", *centres, "rear-half"] if pressed else [""]
    for label, pieces in zip(labels, sections, strict=True):
        yield label, glued(pieces, NAME)
    for n, pin in enumerate(layout.pins if pressed else (), 1):
        tube = _disc((pin.centre, pin.radius), crank.hollow(pin), *press_fit.ends(layout, pin))
        yield "pin" if len(layout.pins) == 1 else f"pin-{n}", tube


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
