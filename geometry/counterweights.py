"""Separate counterweights: a lobe on a keyed hub, a bolt-on sector, or a wheel's crescent."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..solver.balancing import Weight
from ..solver.errors import DesignError
from ..solver.materials import PER_MM3
from ..solver.part_tables import Counterweight
from ..solver.sizes import Key, key_for, stock, tidy
from ..solver.solution import Solution
from ..solver.unbalance import total
from . import sectors, shapes
from .bay import Bay, factor_reached, most_that_fits
from .crank_features import Stub
from .envelope import Ring, swept_by
from .lobes import Plate
from .outline import Profile
from .part import Body, Part, no_fit, requirement
from .plates import HUB, Hub, bolt_on, key_note, keyed_hub, natural_size, slug_bodies, slug_sizes
from .running_gear import size_unit, swing_limit
from .slugs import slug_rule
from .solids import extrude


@dataclass(frozen=True)
class _Job:
    """Weights that share one place. In a rod's plane they become two halves, either side of `rods`.

    `room` is the greatest thickness of the one plate or of each half.
    """

    bay: Bay
    weights: tuple[Weight, ...]
    table: Counterweight
    rods: tuple[float, float] | None
    room: float

    @property
    def name(self) -> str:
        return self.weights[0].name

    @property
    def key(self) -> str:
        return f"balancer.{self.weights[0].balancer}"

    @property
    def largest(self) -> float:
        """The largest m·r of this balancer, so that all its weights get one bore and thickness."""
        kin = (w.mr for w in self.bay.solution.weights if w.balancer == self.weights[0].balancer)
        return max(*kin, total(w.unbalance for w in self.weights).mr) / (2 if self.rods else 1)

    def plates(self, thickness: float) -> list[tuple[float, complex]]:
        """The mid-plane and the m·r of each plate."""
        planes = [self.weights[0].z]
        if self.rods:
            offset = self.bay.margin + thickness / 2
            planes = [self.rods[0] - offset, self.rods[1] + offset]
        vectors = total(weight.unbalance for weight in self.weights).in_planes(planes)
        return list(zip(planes, vectors, strict=True))

    def limit(self, thickness: float) -> float:
        """How far plates of that thickness may swing."""
        gears = self.bay.gears if self.weights[0].axle == 1 else ()
        spans = ((z - thickness / 2, z + thickness / 2) for z, _ in self.plates(thickness))
        skirts = min(swing_limit(gears, *span, self.bay.margin) for span in spans)
        return min(skirts, self.table.max_radius or math.inf)

    def refusal(self, needed: float, most: float, thickness: float) -> DesignError:
        limit = self.limit(thickness)
        advice = []
        if limit == self.table.max_radius:
            advice.append(f"raise {self.key}.max_radius from {limit:g} mm")
        elif limit < math.inf:
            advice.append(f"lengthen rod_length, for the skirt holds it to {limit:.4g} mm")
        if self.table.thickness:
            advice.append(f"change {self.key}.thickness from {thickness:g} mm")
        elif self.room < math.inf:
            advice.append(f"move its plane, where it can be only {self.room:.3g} mm thick")
        advice += [f"change {self.key}.radius"] if self.table.radius else []
        advice.append("use a denser material")
        text = ", or ".join(advice)
        whole = sum(abs(mr) for _, mr in self.plates(thickness))
        factor = factor_reached(self.bay.solution, self.weights, whole * most / needed)
        return no_fit(self.name, whole, whole * most / needed, text[0].upper() + text[1:], factor)


def stub_reach(solution: Solution) -> tuple[float | None, float | None]:
    """How far a crankshaft's keyed ends must reach, at the front and at the back, to carry hubs."""
    unit, front, back = size_unit(solution.cylinders), [], []
    for weight in solution.weights:
        table = solution.machine.balancers[weight.balancer - 1]
        if not isinstance(table, Counterweight) or not table.planes or table.remove:
            continue
        half = (table.thickness or stock(0.6 * natural_size(weight.mr, table.material))) / 2
        small = table.radius is not None and table.radius < 1.6 * unit
        if solution.machine.locomotive or table.style not in (None, "hub"):
            continue
        if weight.z < solution.mechanism.middle:
            front.append(weight.z - half - 0.1 * unit)
        elif table.style == "hub" or small:
            back.append(weight.z + half + 0.1 * unit)
    return min(front, default=None), max(back, default=None)


def counterweights(bay: Bay, weights: Sequence[Weight]) -> list[Part]:
    """One part for each place that holds any of these weights."""
    places: dict[object, list[Weight]] = defaultdict(list)
    for weight in weights:
        throw = None if bay.crank or weight.axle > 1 else bay.throw_at(weight.z)
        places[weight.axle, throw, None if throw else weight.z].append(weight)
    return [_part(_job(bay, group, weights)) for group in places.values() if _counts(bay, group)]


def _counts(bay: Bay, group: Sequence[Weight]) -> bool:
    """Weights that cancel one another, or that come of rounding in the input, need no part."""
    net, floor = total(w.unbalance for w in group), 1e-7 * bay.solution.shaking.whole.size
    return net.mr > floor or abs(net.about(group[0].z)) > floor * bay.margin


def _job(bay: Bay, group: list[Weight], everyone: Sequence[Weight]) -> _Job:
    first, table = group[0], bay.solution.machine.balancers[group[0].balancer - 1]
    assert isinstance(table, Counterweight)
    throws = {g.cylinder.throw for g in bay.gears} if first.axle == 1 else set()
    own = None if bay.crank or not throws else bay.throw_at(first.z)
    front, back = bay.throw_span(own) if own else (first.z, first.z)
    blocks = [bay.throw_span(throw) for throw in throws - {own}]
    if bay.crank and throws:
        blocks = [(bay.crank.plan.journals[0].back, bay.crank.plan.journals[-1].front)]
    others = [w.z for w in everyone if w not in group and w.axle == first.axle]
    # Neighbours share the gap between them; a rod with no weight beside it needs only a margin.
    halves = [
        max(a - back, front - b) / (2 if any(a <= z <= b for z in others) else 1)
        for a, b in [*blocks, *((z, z) for z in others)]
    ]
    room = (min(halves, default=math.inf) - 1.01 * bay.margin) * (1 if own else 2)
    if room <= 0 or (table.thickness or 0) > room + 2 * bay.margin:
        inside = blocks[0] if bay.crank and blocks[0][0] <= first.z <= blocks[0][1] else None
        why = (
            f"lies among the crankshaft's webs, from z = {inside[0]:.4g} to {inside[1]:.4g}; move "
            "it outside them, or leave `planes` out to carry the weight on the webs"
            if inside
            else f"has room for a plate {max(room, 0):.3g} mm thick; move it, or make it thinner"
        )
        raise DesignError(
            f"{first.name}: the plane z = {first.z:g} of balancer.{first.balancer} {why}"
        )
    return _Job(bay, tuple(group), table, (front, back) if own else None, room)


def _part(job: _Job) -> Part:
    style, stub = job.table.style, _stub_under(job)
    if style == "crescent" or (style is None and job.bay.solution.machine.locomotive):
        return _crescent(job)
    if style == "bolt-on" or (style is None and job.bay.crank and not stub):
        return _bolt_on(job)
    if job.bay.crank and not stub:
        where = f"z = {job.weights[0].z:g}"
        raise DesignError(
            f"{job.name}: the crankshaft has no keyed end at {where} for a hub. Move the plane "
            f'further out, lengthen nose_length, or set {job.key}.style = "bolt-on".'
        )
    return _on_hub(job, stub)


def _stub_under(job: _Job) -> Stub | None:
    crank, z = job.bay.crank, job.weights[0].z
    for end in (crank.nose, crank.tail) if crank else ():
        if isinstance(end, Stub):
            half = (job.table.thickness or 0.3 * end.radius) / 2
            if end.front + half <= z <= end.back - half:
                return end
    return None


def _on_hub(job: _Job, stub: Stub | None) -> Part:
    table, bay, room = job.table, job.bay, job.room
    usual = 0.6 * natural_size(job.largest, table.material)
    usual = size_unit(bay.solution.cylinders) if job.rods else usual
    cramped = 0.5 * job.limit(0)
    bore = table.bore or tidy(max(min(usual, table.radius or usual, cramped), 0.1 * usual))
    key: Key | None = key_for(bore)
    if stub:
        bore, key, z = 2 * stub.radius, stub.key, job.weights[0].z
        room = min(room, 2 * (z - stub.front), 2 * (stub.back - z))
    hub = Hub(tidy(HUB * bore), table.material, job.limit(0), table.radius, slug_rule(table))
    thickness = table.thickness or 0.0
    for _ in range(2):  # a thicker plate may come under a piston that a thinner one misses
        deep = min(room, 2 * max(hub.limit, hub.radius))
        thickness = table.thickness or hub.thickness_for(1.02 * job.largest, deep)
        hub = replace(hub, limit=min(hub.limit, job.limit(thickness)))
    plates = []
    for _, mr in job.plates(thickness):
        keyway = stub.keyseat.direction if stub and stub.keyseat else mr / abs(mr)
        plate = keyed_hub(hub, mr, thickness, bore, key, keyway)
        if plate is None:
            lost = abs(shapes.keyed_bore(bore, key).moment) if key else 0.0
            most = hub.most(thickness) - lost * table.material * PER_MM3 * thickness
            raise job.refusal(abs(mr), min(max(most, 0.0), 0.99 * abs(mr)), thickness)
        plates.append(plate)
    sizes = {"bore": bore, "hub_diameter": 2 * hub.radius} | (
        {"key_width": key.width} if key else {}
    )
    notes = [key_note(bore, key, thickness * len(plates), table.material)] if key else []
    part = _finished(job, "counterweight", plates, thickness, bore / 2, sizes, notes)
    return replace(part, warnings=hub.warnings(job.name, plates))


BOLT_NOTE = "Weighed without its bolts; each gram of bolt at {radius:.4g} mm adds {mr:.3g} kg·mm."


def _bolt_on(job: _Job) -> Part:
    table, cylinders, z = job.table, job.bay.solution.cylinders, job.weights[0].z
    size = natural_size(job.largest, table.material)
    depth = min(table.thickness or size, job.room)
    under = (r.outer for r in job.bay.crank_rings if r.front < z + depth and r.back > z - depth)
    between = (max(under, default=0.0), job.limit(depth))
    usual = max(1.5 * size, 2.6 * size_unit(cylinders) if cylinders else 0.0, 1.5 * between[0])
    radius = table.radius or tidy(min(usual, 0.75 * max(between[1], 1e-3)))

    def made(mr: float, thickness: float | None) -> tuple[Profile, float] | None:
        return bolt_on(mr, radius, table.material, thickness, between, job.room)

    needed = max(abs(mr) for _, mr in job.plates(depth))
    first = made(needed, table.thickness)
    thickness, plates = first[1] if first else depth, []
    for _, mr in job.plates(thickness):
        if not (found := first and made(abs(mr), thickness)):
            most = most_that_fits(lambda less: made(less, table.thickness), needed)
            raise job.refusal(needed, most, thickness)
        plates.append(Plate(found[0].turned(mr / abs(mr))))
    outer = plates[0].profile.outer
    inner = min(plate.profile.outer.distance(0j) for plate in plates)
    sizes = {"inner_radius": outer.distance(0j), "bolt_diameter": _bolt(plates[0].profile)}
    notes = [BOLT_NOTE.format(radius=radius, mr=radius / 1000)]
    return _finished(job, "bolt-on weight", plates, thickness, inner, sizes, notes)


def _bolt(profile: Profile) -> float:
    return 2 * profile.holes[0].edges[0].radius


def _crescent(job: _Job) -> Part:
    table, locomotive = job.table, job.bay.solution.machine.locomotive
    assert locomotive
    wheel, density = locomotive.wheel_diameter / 2, table.material * PER_MM3
    rim = table.max_radius or min(max(0.86 * wheel, 1.15 * (table.radius or 0)), 0.94 * wheel)
    rim = min(rim, job.limit(0), wheel)
    radius = table.radius or tidy(0.8 * rim)
    if not 0.42 * rim < radius < 0.97 * rim:
        raise DesignError(
            f"{job.name}: a crescent against a rim of {rim:.4g} mm has its centre of mass between "
            f"{0.42 * rim:.4g} and {0.97 * rim:.4g} mm; change {job.key}.radius from {radius:g} mm"
        )
    usual = sectors.usual_crescent(rim, radius)[1].area

    def made(mr: float) -> tuple[Profile, float] | None:
        exact = mr / radius / density / usual
        tries = [table.thickness] if table.thickness else [stock(exact), tidy(exact)]
        found = (
            (sectors.crescent(rim, exact * usual / t, radius), t) for t in tries if t <= job.room
        )
        return next(((profile, t) for profile, t in found if profile), None)

    (_, mr), *more = job.plates(0)
    if more:
        raise DesignError(
            f"{job.name}: a wheel cannot be in a rod's plane; change {job.key}.planes"
        )
    if not (found := made(abs(mr))):
        raise job.refusal(abs(mr), most_that_fits(made, abs(mr)), table.thickness or 0.0)
    profile, thickness = found
    notes = [BOLT_NOTE.format(radius=radius, mr=radius / 1000)]
    plates, inner = [Plate(profile.turned(mr / abs(mr)))], profile.outer.distance(0j)
    sizes = {"bolt_diameter": _bolt(profile)}
    return _finished(job, "crescent", plates, thickness, inner, sizes, notes)


def _finished(
    job: _Job,
    kind: str,
    plates: list[Plate],
    thickness: float,
    inner: float,
    sizes: dict[str, float],
    notes: list[str],
) -> Part:
    bodies: list[Body] = []
    rings: list[Ring] = []
    labels = ("front", "back") if job.rods else ("",)
    for label, plate, (z, _) in zip(labels, plates, job.plates(thickness), strict=True):
        front, back = z - thickness / 2, z + thickness / 2
        bodies.append(
            Body(extrude(plate.profile, front, back), job.table.material, label, plate.profile)
        )
        bodies += slug_bodies(plate, job.table.slugs, front, back, label)
        rings.append(swept_by(plate.profile.outer, front, back, inner))
    if job.rods:
        notes.append(
            "In two halves, for the rod runs in its plane. Move both out equally if need be."
        )
    unbalance = total(weight.unbalance for weight in job.weights)
    scale = sum(abs(mr) for _, mr in job.plates(thickness))
    swing = {"swing_radius": max(ring.outer for ring in rings), "thickness": thickness}
    position = 0j
    if locomotive := job.bay.solution.machine.locomotive:
        axles = job.weights[0].axle - 1
        position = -1.1 * locomotive.wheel_diameter * axles * job.bay.solution.cylinders[0].axis
    return Part(
        name=job.name,
        kind=kind,
        order=1,
        bodies=tuple(bodies),
        required=requirement(unbalance, scale, rings),
        dimensions=swing | sizes | slug_sizes(plates),
        notes=tuple(notes),
        position=(position.real + 0.0, position.imag + 0.0),
        rings=tuple(rings),
    )
