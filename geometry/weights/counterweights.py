"""Separate counterweights: a lobe on a keyed hub, a bolt-on sector, or a wheel's crescent."""

from dataclasses import replace
from functools import partial

from cq_balance.geometry.crank.details.ends_and_bores import Stub
from cq_balance.geometry.kernel.solids import extrude
from cq_balance.geometry.motion.running_gear import size_unit
from cq_balance.geometry.motion.swept_rings import Ring, swept_by
from cq_balance.geometry.outlines import sectors
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.plate import Plate, slug_rule
from cq_balance.geometry.parts.part import Body, Part, PartKind, requirement
from cq_balance.geometry.parts.plate_bodies import flat_features, slug_bodies, slug_sizes
from cq_balance.geometry.parts.refusals import is_too_small, most_that_fits, too_small
from cq_balance.solver.errors import DesignError
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import Key, key_for, plate_thickness, round_size
from cq_balance.solver.unbalance import total

from .mountings import Mounting, mountings
from .plates import HUB, Hub, bolt_on, bore_for, key_note, keyed_hub, natural_size
from .specs import CounterweightSpec, Surroundings

ON_HUB, BOLT_ON, CRESCENT = map(PartKind, ("counterweight", "bolt-on weight", "crescent"))
BOLT_NOTE = "Weighed without its bolts; each gram of bolt at {radius:.4g} mm adds {mr:.3g} kg·mm."


def counterweights(around: Surroundings, spec: CounterweightSpec) -> list[Part]:
    """One part for each place that holds any of the weights."""
    return [_part(mount) for mount in mountings(around, spec)]


def _part(mount: Mounting) -> Part:
    style, stub = "hub" if mount.table.is_shaped else mount.table.style, _stub_under(mount)
    if mount.spec.wheel_diameter and style in (None, "crescent"):
        return _crescent(mount, mount.spec.wheel_diameter / 2)
    if style == "bolt-on" or (style is None and mount.around.crank and not stub):
        return _bolt_on(mount)
    if mount.around.crank and not stub:
        where = f"z = {mount.weights[0].z:g}"
        bare = ", with no lobe or outline" if mount.table.is_shaped else ""
        raise DesignError(
            f"{mount.name}: the crankshaft has no keyed end at {where} for a hub. Move the plane "
            f'further out, lengthen nose_length, or set {mount.key}.style = "bolt-on"{bare}.'
        )
    return _on_hub(mount, stub)


def _stub_under(mount: Mounting) -> Stub | None:
    crank, z = mount.around.crank, mount.weights[0].z
    for end in (crank.nose, crank.tail) if crank else ():
        if isinstance(end, Stub):
            half = (mount.table.thickness or 0.3 * end.radius) / 2
            if end.front + half <= z <= end.back - half:
                return end
    return None


def _on_hub(mount: Mounting, stub: Stub | None) -> Part:
    table, around, room = mount.table, mount.around, mount.room
    usual = 0.6 * natural_size(mount.largest, table.material)
    usual = size_unit(around.cylinders) if mount.rods else usual
    cramped = 0.5 * mount.limit(0)
    usual = max(min(usual, table.radius or usual, cramped), 0.1 * usual)
    bore = table.bore or bore_for(usual, table.outline)
    key: Key | None = key_for(bore)
    if stub:
        bore, key, z = 2 * stub.radius, stub.key, mount.weights[0].z
        room = min(room, 2 * (z - stub.front), 2 * (stub.back - z))
    hub = Hub(
        round_size(HUB * bore), table.material, mount.limit(0), table.radius, slug_rule(table)
    ).shaped(table.lobe, table.outline, fills=bool(table.max_radius))
    thickness = table.thickness or 0.0
    for _ in range(2):  # a thicker plate may come under a piston that a thinner one misses
        deep = min(room, 2 * max(hub.limit, hub.radius))
        thickness = table.thickness or hub.thickness_for(1.02 * mount.largest, deep)
        hub = replace(hub, limit=min(hub.limit, mount.limit(thickness)))
    plates = []
    for _, mr in mount.plates(thickness):
        keyway = stub.keyseat.direction if stub and stub.keyseat else mr / abs(mr)
        plate = keyed_hub(hub, mr, thickness, bore, key, keyway)
        if plate is None:
            hub.require_not_slight(mount.name, mr, thickness, bore)
            raise mount.refusal(abs(mr), hub.most_keyed(mr, thickness, bore, key), thickness)
        plates.append(plate)
    sizes = {"bore": bore, "hub_diameter": 2 * hub.radius} | (
        {"key_width": key.width} if key else {}
    )
    notes = [key_note(bore, key, thickness * len(plates), table.material)] if key else []
    part = _finished(mount, ON_HUB, plates, thickness, bore / 2, sizes, notes)
    return replace(part, warnings=hub.warnings(mount.name, plates))


def _bolt_on(mount: Mounting) -> Part:
    table, cylinders, z = mount.table, mount.around.cylinders, mount.weights[0].z
    size = natural_size(mount.largest, table.material)
    depth = min(table.thickness or size, mount.room)
    under = (
        r.outer for r in mount.around.crank_rings if r.front < z + depth and r.back > z - depth
    )
    between = (max(under, default=0.0), mount.limit(depth))
    usual = max(1.5 * size, 2.6 * size_unit(cylinders) if cylinders else 0.0, 1.5 * between[0])
    radius = table.radius or round_size(min(usual, 0.75 * max(between[1], 1e-3)))

    def made(mr: float, thickness: float | None) -> tuple[Profile, float] | None:
        return bolt_on(mr, radius, table.material, thickness, between, mount.room)

    needed = max(abs(mr) for _, mr in mount.plates(depth))
    first = made(needed, table.thickness)
    thickness, plates = first[1] if first else depth, []
    for _, mr in mount.plates(thickness):
        if not (found := first and made(abs(mr), thickness)):
            # Of two halves, the lighter may be too small for the thickness of the heavier.
            size, fits = abs(mr) if first else needed, partial(made, thickness=table.thickness)
            if is_too_small(partial(made, thickness=thickness) if first else fits, size):
                change = f"Lower {mount.key}.radius from {radius:g} mm"
                raise too_small(mount.name, size, radius, change)
            raise mount.refusal(needed, most_that_fits(fits, needed), thickness)
        plates.append(Plate(found[0].turned(mr / abs(mr))))
    outer = plates[0].profile.outer
    inner = min(plate.profile.outer.distance(0j) for plate in plates)
    sizes = {"inner_radius": outer.distance(0j), "bolt_diameter": _bolt(plates[0].profile)}
    notes = [BOLT_NOTE.format(radius=radius, mr=radius / 1000)]
    return _finished(mount, BOLT_ON, plates, thickness, inner, sizes, notes)


def _bolt(profile: Profile) -> float:
    return 2 * profile.holes[0].edges[0].radius


def _crescent(mount: Mounting, wheel: float) -> Part:
    table, density = mount.table, mount.table.material * PER_MM3
    rim = table.max_radius or min(max(0.86 * wheel, 1.15 * (table.radius or 0)), 0.94 * wheel)
    rim = min(rim, mount.limit(0), wheel)
    radius = table.radius or round_size(0.8 * rim)
    if not 0.42 * rim < radius < 0.97 * rim:
        raise DesignError(
            f"{mount.name}: a crescent against a rim of {rim:.4g} mm has its centre of mass "
            f"between {0.42 * rim:.4g} and {0.97 * rim:.4g} mm; change {mount.key}.radius from "
            f"{radius:g} mm"
        )
    usual = sectors.usual_crescent(rim, radius)[1].area

    def made(mr: float) -> tuple[Profile, float] | None:
        exact = mr / radius / density / usual
        tries = (
            [table.thickness] if table.thickness else [plate_thickness(exact), round_size(exact)]
        )
        found = (
            (sectors.crescent(rim, exact * usual / t, radius), t) for t in tries if t <= mount.room
        )
        return next(((profile, t) for profile, t in found if profile), None)

    (_, mr), *more = mount.plates(0)
    if more:
        raise DesignError(
            f"{mount.name}: a wheel cannot be in a rod's plane; change {mount.key}.planes"
        )
    if not (found := made(abs(mr))):
        # At a given thickness only sizes near the usual one can be drawn, which a search may miss.
        sure = usual * (table.thickness or 0) * density * radius
        if abs(mr) < sure if sure else is_too_small(made, abs(mr)):
            change = f"Raise {mount.key}.radius from {radius:g} mm"  # it slims towards the rim
            raise too_small(mount.name, abs(mr), radius, change)
        most = most_that_fits(made, 2 * sure or abs(mr))
        raise mount.refusal(abs(mr), most, table.thickness or 0.0)
    profile, thickness = found
    notes = [BOLT_NOTE.format(radius=radius, mr=radius / 1000)]
    plates, inner = [Plate(profile.turned(mr / abs(mr)))], profile.outer.distance(0j)
    sizes = {"bolt_diameter": _bolt(profile)}
    return _finished(mount, CRESCENT, plates, thickness, inner, sizes, notes)


def _finished(
    mount: Mounting,
    kind: PartKind,
    plates: list[Plate],
    thickness: float,
    inner: float,
    sizes: dict[str, float],
    notes: list[str],
) -> Part:
    bodies: list[Body] = []
    rings: list[Ring] = []
    flats = []
    names = {"front": "front half", "back": "rear half"} if mount.rods else {"": kind.name}
    for label, plate, (z, _) in zip(names, plates, mount.plates(thickness), strict=True):
        front, back = z - thickness / 2, z + thickness / 2
        solid = extrude(plate.profile, front, back)
        bodies.append(Body(solid, mount.table.material, label, plate.profile, piece=label))
        flats.append((names[label], plate, front, back))
        bodies += slug_bodies(plate, mount.table.slugs, front, back, label)
        rings.append(swept_by(plate.profile.outer, front, back, inner))
    if mount.rods:
        notes.append(
            "In two halves, for the rod runs in its plane. Move both out equally if need be."
        )
    unbalance = total(weight.unbalance for weight in mount.weights)
    scale = sum(abs(mr) for _, mr in mount.plates(thickness))
    swing = {"swing_radius": max(ring.outer for ring in rings), "thickness": thickness}
    position = 0j
    if wheel := mount.spec.wheel_diameter:
        position = -1.1 * wheel * (mount.weights[0].axle - 1) * mount.around.cylinders[0].axis
    return Part(
        name=mount.name,
        traits=kind,
        order=1,
        bodies=tuple(bodies),
        required=requirement(unbalance, scale, rings),
        dimensions=swing | sizes | slug_sizes(plates),
        notes=tuple(notes),
        position=(position.real + 0.0, position.imag + 0.0),
        rings=tuple(rings),
        features=flat_features(flats, mount.table.material, scale, mount.table.slugs),
    )
