"""A sized crankshaft's features, for its drawing."""

from collections.abc import Iterator

from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.primitives import circle
from cq_balance.geometry.parts.features import BoltedOn, Bore, Features, Round, Slab

from .bare import BareCrank
from .details import features, press_fit
from .details.features import Flange, Stub
from .layout.journals import Journal
from .sizing import SizedCrank
from .webs import SizedWeb


def features_of(sized: SizedCrank) -> Features:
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
        name=f"Web {web.number}",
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


def _name(crank: BareCrank, journal: Journal) -> str:
    kind, alike = ("Pin", crank.layout.pins) if journal.rods else ("Main", crank.layout.mains)
    return f"{kind} {alike.index(journal) + 1}"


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
        yield Round(_name(crank, j), *sizes, cylinders)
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
    for n, way in enumerate(features.oilways(table, layout), 1):
        (a, front), (b, back) = way.start, way.end
        start, end = (
            (a + (b - a) * t, front + (back - front) * t) for t in (way.clear, 1 - way.clear)
        )
        yield Bore(f"Oilway {n}", start, end, way.diameter)
