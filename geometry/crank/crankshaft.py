"""The crankshaft as a part: its bodies, the room that they sweep, its sizes and its notes."""

from collections.abc import Iterator
from dataclasses import replace

from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.parts.envelope import Ring, swept_by
from cq_balance.geometry.parts.part import Lobe, Part, requirement
from cq_balance.geometry.parts.slug_bodies import slug_sizes
from cq_balance.solver.unbalance import angle_of

from .bare import BareCrank
from .bodies import NAME, bodies
from .compromises import compromises
from .details import press_fit
from .details.bolt_loads import bolt_report
from .details.features import Flange, Stub
from .doubts import doubts
from .listing import features_of
from .sizing import SizedCrank, size_crank, size_lobes
from .strength import SQUARE_CORNERS, has_collars, weakness
from .study import CrankStudy, studied
from .webs import SizedWeb


def crankshaft(sized: SizedCrank) -> tuple[Part, CrankStudy]:
    """The part and the study of its loads, from the crank with its usual lobes."""
    spec = sized.crank.spec
    part = _part(study := studied(sized, spec.table.aim))
    for _ in range(3 if spec.table.oil_diameter else 0):
        # Slanting holes have no closed form. They miss the lobes, so one weighing is exact unless
        # it changes the proportions.
        missed = part.check.measured.unbalance - study.sized.unbalance
        spec = replace(spec, extra=spec.extra + missed)
        usual = size_lobes(replace(study.usual.crank, spec=spec)) or size_crank(spec)
        if (part := _part(study := studied(usual, spec.table.aim))).check.ok:
            break
    return part, study


def _part(study: CrankStudy) -> Part:
    sized = study.sized
    crank, layout = sized.crank, sized.crank.layout
    plates = [each.plate.turned(each.web.turn) for each in sized.webs]
    webs = [
        swept_by(plate.profile.outer, web.front, web.back)
        for web, plate in zip(layout.webs, plates, strict=True)
    ]
    rings = [*webs, *_shaft_rings(crank)]
    bolts = bolt_report([each.bolts for each in sized.webs if each.bolts], crank.spec.duty.speed)
    return Part(
        name=NAME,
        kind="crankshaft",
        order=1,
        bodies=tuple(bodies(sized)),
        required=requirement(sized.unbalance, sized.scale, webs),
        dimensions=_dimensions(crank, rings) | slug_sizes(plates) | bolts.dimensions,
        notes=(*_notes(sized), *bolts.notes),
        lobes=tuple(_lobe(each, crank.spec.duty.speed) for each in sized.webs),
        rings=tuple(rings),
        heavy_sides=tuple((each.web.z, each.unbalance.static) for each in sized.webs),
        features=features_of(sized),
        warnings=(
            *doubts(crank),
            *compromises(sized),
            *bolts.warnings,
            *weakness(study.strength, crank),
        ),
    )


def _lobe(sized: SizedWeb, speed: float) -> Lobe:
    web, plate, bolts = sized.web, sized.plate, sized.bolts
    return Lobe(
        web=web.number,
        z=web.z,
        mr=sized.unbalance.mr,
        angle=angle_of(sized.unbalance.static),
        mass=sized.mass,
        radius=plate.radius if plate.mr else 0.0,
        slugs=len(plate.slugs),
        thickness=round(web.thickness, 9),
        bolts=len(bolts.bolting.offsets) if bolts else 0,
        bolt_load=bolts.load(speed) if bolts else 0.0,
    )


def _shaft_rings(crank: BareCrank) -> Iterator[Ring]:
    """What the journals, their collars and the two ends sweep."""
    layout = crank.layout
    rounds = [(j, j.front, j.back, j.radius + layout.fillet) for j in layout.journals]
    for web in layout.webs:
        rounds += [(j, *web.collar(j), layout.collar_radius(j)) for j in (web.before, web.after)]
    for journal, front, back, radius in rounds:
        if journal.rods:
            ring = swept_by(primitives.circle(journal.centre, radius), front, back)
            yield replace(ring, bearing=True)
        else:
            yield Ring(front, back, radius)
    for end in crank.ends:
        radius = end.radius if isinstance(end, Stub) else end.profile.outer.reach
        yield Ring(end.front, end.back, radius)


def _notes(sized: SizedCrank) -> Iterator[str]:
    table, least = sized.crank.spec.table, min(sized.bays.values(), default=1.0)
    if least < table.bay_balance - 0.02:
        yield (
            "The whole crank has the solved balance, but a web carries as little as "
            f"{max(least, 0):.0%} of its own bay's; the bearings carry the rest."
        )
    if sized.scale > 1.001 * sum(each.unbalance.mr for each in sized.webs):
        yield (
            "It has little or no lobe, so its errors are shares of a quarter of the m·r of its "
            "pins and webs."
        )
    if has_collars(sized.crank):
        yield SQUARE_CORNERS
    if table.style == "pressed":
        yield press_fit.note(table, sized.crank.layout)


def _dimensions(crank: BareCrank, rings: list[Ring]) -> dict[str, float]:
    layout, table, pin = crank.layout, crank.spec.table, crank.layout.pins[0]
    sizes = {
        "length": max(ring.back for ring in rings) - min(ring.front for ring in rings),
        "swing_radius": max(ring.outer for ring in rings),
        "main_diameter": 2 * layout.mains[0].radius,
        "main_length": layout.mains[0].length,
        "pin_diameter": 2 * pin.radius,
        "pin_length": pin.length,
        "web_thickness": layout.webs[0].size,
        "fillet": layout.fillet,
        "rod_width": layout.pistons[0].rod_width,
        "side_clearance": layout.side_clearance(pin),
    }
    inner = [web for web in layout.webs[1:-1] if not web.flying]
    if inner:
        sizes["inner_web_thickness"] = inner[0].size
        sizes["inner_main_length"] = min(main.length for main in layout.mains[1:-1])
    if flying := [web.size for web in layout.webs if web.flying]:
        sizes["flying_web_thickness"] = min(flying)
    if table.style == "pressed":
        sizes["pin_interference"] = press_fit.interference(pin)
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
