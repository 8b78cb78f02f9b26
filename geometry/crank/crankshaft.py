"""The crankshaft as one solid: turned journals and extruded webs, glued at their flat faces."""

from dataclasses import replace

import cadquery as cq

from cq_balance.geometry.kernel.solids import (
    extrude,
    glued,
    one_solid,
    revolved,
    rotated,
    shaft_section,
)
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.parts.envelope import Ring, swept_by
from cq_balance.geometry.parts.part import Body, Lobe, Part, requirement
from cq_balance.geometry.parts.slug_bodies import slug_bodies, slug_sizes
from cq_balance.solver.unbalance import angle_of

from . import features
from .bare import BareCrank, CrankSpec
from .features import Bevel, Flange, Oilway, Stub
from .layout import Journal
from .sizing import SizedCrank, size_crank, size_lobes

NAME = "crankshaft"


def crankshaft(spec: CrankSpec) -> tuple[Part, BareCrank]:
    """The part, and the bare crank that tells others where its ends and its rods are."""
    sized = size_crank(spec)
    part = _part(sized)
    if spec.table.oil_diameter:
        # Slanting holes have no closed form. They do not touch the lobes, so one weighing is exact.
        miss = part.check.measured.unbalance - spec.unbalance
        spec = replace(spec, extra=miss)
        sized = size_lobes(replace(sized.crank, spec=spec)) or size_crank(spec)
        part = _part(sized)
    return part, sized.crank


def _part(sized: SizedCrank) -> Part:
    crank, layout, table = sized.crank, sized.crank.layout, sized.crank.spec.table
    plates = [plate.turned(web.turn) for web, plate in zip(layout.webs, sized.plates, strict=True)]
    bodies, lobes, rings = [Body(_solid(sized), table.material)], [], []
    for web, plate in zip(layout.webs, plates, strict=True):
        front, back = web.before.back, web.after.front
        bodies += slug_bodies(plate, table.slugs, front, back, f"web-{web.number}")
        rings.append(swept_by(plate.profile.outer, front, back))
        radius = plate.radius if plate.mr else 0.0
        lobe = (abs(plate.mr), angle_of(plate.mr), plate.mass, radius, len(plate.slugs))
        lobes.append(Lobe(web.number, web.z, *lobe))
    for journal in layout.journals:
        swing = abs(journal.centre) + journal.radius + layout.fillet
        rings.append(Ring(journal.front, journal.back, swing, bearing=bool(journal.rods)))
    for end in filter(None, (crank.nose, crank.tail)):
        radius = end.radius if isinstance(end, Stub) else end.profile.outer.reach
        rings.append(Ring(end.front, end.back, radius))
    notes = []
    if sized.bay_balance < table.bay_balance - 0.02 and len(layout.webs) > 2:
        notes.append(
            f"The whole crank has the solved balance, but a web carries as little as "
            f"{max(sized.bay_balance, 0):.0%} of its own bay's; the bearings carry the rest."
        )
    if sized.scale > 1.001 * sum(lobe.mr for lobe in lobes):
        notes.append(
            "It needs little or no lobe, so its errors are shares of a quarter of the m·r of its "
            "pins and webs."
        )
    return Part(
        name=NAME,
        kind="crankshaft",
        order=1,
        bodies=tuple(bodies),
        required=requirement(crank.spec.unbalance, sized.scale, rings[: len(plates)]),
        dimensions=_dimensions(crank, rings) | slug_sizes(plates),
        notes=tuple(notes),
        lobes=tuple(lobes),
        rings=tuple(rings),
        heavy_sides=tuple((lobe.z, plate.mr) for lobe, plate in zip(lobes, plates, strict=True)),
        warnings=layout.warnings,
    )


def _dimensions(crank: BareCrank, rings: list[Ring]) -> dict[str, float]:
    layout, table = crank.layout, crank.spec.table
    sizes = {
        "length": max(ring.back for ring in rings) - min(ring.front for ring in rings),
        "swing_radius": max(ring.outer for ring in rings),
        "main_diameter": 2 * layout.journals[0].radius,
        "main_length": layout.journals[0].length,
        "pin_diameter": 2 * layout.pins[0].radius,
        "pin_length": layout.pins[0].length,
        "web_thickness": layout.webs[0].thickness,
        "fillet": layout.fillet,
        "rod_width": layout.pistons[0].rod_width,
    }
    inner = [web for web in layout.webs[1:-1] if not web.flying]
    if inner:
        sizes["inner_web_thickness"] = inner[0].thickness
        sizes["inner_main_length"] = min(j.length for j in layout.journals[1:-1] if not j.rods)
    if flying := [web.thickness for web in layout.webs if web.flying]:
        sizes["flying_web_thickness"] = min(flying)
    if nose := crank.nose:
        sizes |= {"nose_diameter": 2 * nose.radius, "nose_length": nose.back - nose.front}
        sizes |= (
            {"key_width": nose.key.width, "key_depth": nose.key.shaft_depth} if nose.key else {}
        )
    if isinstance(tail := crank.tail, Flange):
        sizes["flange_diameter"] = 2 * tail.profile.outer.reach
        sizes |= {"bolt_circle": tail.bolt_circle, "bolt_diameter": tail.bolt_hole}
    optional = {"pin_bore": table.pin_bore, "oil_diameter": table.oil_diameter}
    return sizes | {key: size for key, size in optional.items() if size}


def _solid(sized: SizedCrank) -> cq.Solid:
    crank, layout = sized.crank, sized.crank.layout
    pieces = [_journal(crank, journal) for journal in layout.journals]
    for web, plate, bevel in zip(layout.webs, sized.plates, crank.bevels, strict=True):
        solid = extrude(crank.drilled(web, plate.profile), web.before.back, web.after.front)
        if bevel:
            solid = one_solid(solid.cut(_wedge(bevel)), NAME)
        pieces.append(rotated(solid, web.turn))
    for end, side in ((crank.nose, -1), (crank.tail, 1)):
        if isinstance(end, Stub):
            pieces.append(_stub(end, side))
        elif end:
            pieces.append(extrude(end.profile, end.front, end.back))
    whole = glued(pieces, NAME)
    if drills := [_drill(oilway) for oilway in features.oilways(crank.spec.table, layout)]:
        return one_solid(whole.cut(*drills), NAME)
    return whole


def _journal(crank: BareCrank, journal: Journal) -> cq.Solid:
    layout, fillet = crank.layout, crank.layout.fillet
    before = 0 if journal is layout.journals[0] else fillet
    after = 0 if journal is layout.journals[-1] and not isinstance(crank.tail, Flange) else fillet
    section = shaft_section(journal.radius, journal.front, journal.back, (before, after))
    solid = revolved(section, journal.centre)
    if bore := journal.rods and crank.hollow(journal):
        hole = extrude(Profile(primitives.circle(*bore)), journal.front - 1, journal.back + 1)
        solid = one_solid(solid.cut(hole), NAME)
    return solid


def _stub(stub: Stub, side: int) -> cq.Solid:
    chamfer = -min(0.08 * stub.radius, 0.2 * (stub.back - stub.front))
    ends = (chamfer, 0) if side < 0 else (0, chamfer)
    solid = revolved(shaft_section(stub.radius, stub.front, stub.back, ends))
    return one_solid(solid.cut(stub.keyseat.cutter()), NAME) if stub.keyseat else solid


def _wedge(bevel: Bevel) -> cq.Shape:
    """A prism whose sloping face runs on past both ends of the bevel."""
    run, rise = bevel.tip - bevel.start, bevel.inward * bevel.depth
    low = (bevel.start - 0.05 * run, bevel.face - 0.05 * rise)
    high = (bevel.tip + 0.05 * run, bevel.face + 1.05 * rise)
    side = cq.Workplane("XZ", origin=(0, 3 * bevel.tip, 0)).polyline([low, high, (high[0], low[1])])
    return side.close().extrude(6 * bevel.tip, combine=False, clean=False).findSolid()


def _drill(oilway: Oilway) -> cq.Solid:
    start, end = (cq.Vector(p.real, p.imag, z) for p, z in (oilway.start, oilway.end))
    return cq.Solid.makeCylinder(oilway.diameter / 2, (end - start).Length, start, end - start)
