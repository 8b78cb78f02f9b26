"""The crankshaft as a part: its bodies, the room that they sweep, its sizes, notes and features."""

from collections.abc import Iterator
from dataclasses import replace

from cq_balance.geometry.motion.swept_rings import Ring, swept_by
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.primitives import circle
from cq_balance.geometry.parts.features import BoltedOn, Bore, Features, Round, Slab
from cq_balance.geometry.parts.part import STEEL_GREY, Lobe, Part, PartKind, requirement
from cq_balance.geometry.parts.plate_bodies import slug_sizes
from cq_balance.solver.unbalance import angle_of

from .bare import BareCrank
from .crank_solids import NAME, bodies
from .crank_warnings import changed_size_warnings, input_warnings
from .details import ends_and_bores, press_fit
from .details.bolted_lobes import bolt_report
from .details.ends_and_bores import Flange, Stub
from .sizing import SizedCrank, size_crank, size_lobes
from .strength import SQUARE_CORNERS, has_collars, weakness
from .study import CrankStudy, studied
from .webs import SizedWeb

CRANKSHAFT = PartKind(NAME, STEEL_GREY, is_long=True, is_crank=True)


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
        traits=CRANKSHAFT,
        order=1,
        bodies=tuple(bodies(sized)),
        required=requirement(sized.unbalance, sized.scale, webs),
        dimensions=_dimensions(crank, rings) | slug_sizes(plates) | bolts.dimensions,
        notes=(*_notes(sized), *bolts.notes),
        lobes=tuple(_lobe(each, crank.spec.duty.speed) for each in sized.webs),
        rings=tuple(rings),
        heavy_sides=tuple((each.web.z, each.unbalance.static) for each in sized.webs),
        features=_features(sized),
        warnings=(
            *input_warnings(crank),
            *changed_size_warnings(sized),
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


def _features(sized: SizedCrank) -> Features:
    crank, zero = sized.crank, sized.crank.layout.webs[0].turn
    slabs = [_web(crank, each) for each in sized.webs]
    if isinstance(end := crank.tail, Flange):
        profile, density = end.profile.turned(1 / zero), crank.spec.table.material
        slabs.append(Slab("Flange", profile, end.front, end.back, density, zero, from_rear=True))
    return Features(
        zero=zero,
        datum="pin 1",
        rounds=tuple(_rounds(crank)),
        slabs=tuple(slabs),
        keyseats=tuple(e.keyseat for e in crank.ends if isinstance(e, Stub) and e.keyseat),
        bores=tuple(_bores(crank)),
    )


def _web(crank: BareCrank, sized: SizedWeb) -> Slab:
    web, plate, bolts = sized.web, sized.plate, sized.bolts
    bolted = None
    if bolts:
        outline = bolts.milled.moved(bolts.direction)
        bolted = BoltedOn(outline, bolts.direction, bolts.joint, bolts.bolting.offsets)
    profile = crank.drilled(web, Profile(bolts.foot) if bolts else plate.profile)
    if crank.spec.table.style == "pressed":
        through = (pin for pin in web.pins if not press_fit.floor(crank.layout, web, pin))
        profile = profile.drilled(circle(pin.centre / web.turn, pin.radius) for pin in through)
    return Slab(
        noun="Web",
        number=web.number,
        profile=profile,
        front=web.front,
        back=web.back,
        density=crank.spec.table.material,
        turn=web.turn,
        mr=plate.mr,
        slugs=plate.slugs,
        from_rear=web.outer_face[1] < 0 and not web.flying,
        relief=crank.relief(web),
        bolted=bolted,
    )


def _rounds(crank: BareCrank) -> Iterator[Round]:
    layout = crank.layout
    if nose := crank.nose:
        yield Round("Nose", 0j, nose.radius, nose.front, nose.back, (-nose.chamfer, 0.0))
    for j in layout.journals:
        webs = [web for web in layout.webs if j in (web.before, web.after)]
        proud = any(
            web.collar(j)[1] > web.collar(j)[0] or (crank.relief(web) and not j.rods)
            for web in webs
        )
        collar = layout.collar_radius(j) if proud else 0.0
        cylinders = tuple(rod.number for rod in j.rods)
        sizes = (j.centre, j.radius, j.front, j.back, crank.fillets(j), collar)
        noun, alike = ("Pin", layout.pins) if j.rods else ("Main", layout.mains)
        yield Round(noun, *sizes, cylinders, is_main=not j.rods, number=alike.index(j) + 1)
    if isinstance(tail := crank.tail, Stub):
        yield Round("Tail", 0j, tail.radius, tail.front, tail.back, (0.0, -tail.chamfer))


def _bores(crank: BareCrank) -> Iterator[Bore]:
    layout, table = crank.layout, crank.spec.table
    for n, pin in enumerate(layout.pins, 1):
        webs = [web for web in layout.webs if pin in web.pins]
        faces = [z for w in webs for z in (w.collar(pin) if w.flying else (w.front, w.back))]
        front, back = min(pin.front, *faces), max(pin.back, *faces)
        if table.style == "pressed":
            front, back = press_fit.ends(layout, pin)
            yield Bore(
                f"Pin {n} and its seats", (pin.centre, front), (pin.centre, back), 2 * pin.radius
            )
        if bore := crank.hollow(pin):
            yield Bore(f"Bore of pin {n}", (bore[0], front), (bore[0], back), 2 * bore[1])
    for n, way in enumerate(ends_and_bores.oilways(table, layout), 1):
        (a, front), (b, back) = way.start, way.end
        start, end = (
            (a + (b - a) * t, front + (back - front) * t) for t in (way.clear, 1 - way.clear)
        )
        yield Bore(f"Oilway {n}", start, end, way.diameter)
