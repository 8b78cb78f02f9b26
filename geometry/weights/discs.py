"""The discs of a contra-rotating pair: each balanced by itself, then weighted or drilled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import cadquery as cq

from cq_balance.geometry.kernel.solids import extrude
from cq_balance.geometry.motion.swept_rings import Ring
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Outline, Profile
from cq_balance.geometry.outlines.plate import Plate
from cq_balance.geometry.parts.part import Body, Part, PartKind, Role, requirement
from cq_balance.geometry.parts.plate_bodies import flat_features
from cq_balance.geometry.parts.refusals import (
    cannot_make,
)
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.errors import DesignError
from cq_balance.solver.model.part_tables import ContraRotating
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import key_for, plate_thickness, round_size
from cq_balance.solver.unbalance import angle_of

from .drillings import through_holes
from .plates import bolt_on, key_note, natural_size

DISC = PartKind("disc", (0.33, 0.50, 0.72))
_BAND = 0.87  # of a disc's radius: the timing mark lies beyond it, and the weight within


@dataclass(frozen=True)
class _DiscWeight:
    """What unbalances one disc, along +x: a bolt-on weight, or holes on the far side."""

    weight: Weight
    thickness: float
    plate: Profile | None
    holes: tuple[Outline, ...]

    @property
    def reach(self) -> float:
        return self.plate.outer.reach if self.plate else max(hole.reach for hole in self.holes)


@dataclass(frozen=True)
class DiscSet:
    """All the discs of one balancer, sized but not yet placed. Their shafts are `pitch` apart."""

    table: ContraRotating
    eccentrics: tuple[_DiscWeight, ...]
    middle: float
    bore: float
    radius: float
    pitch: float

    def heights(self, eccentric: _DiscWeight) -> tuple[float, float]:
        """A disc's faces. One with a weight stands outboard, so that the weight is in the plane."""
        z, half = eccentric.weight.z, eccentric.thickness / 2
        if not eccentric.plate:
            return z - half, z + half
        side, thickness = 1 if z > self.middle else -1, plate_thickness(0.16 * self.radius)
        front, back = sorted((z + side * half, z + side * (half + thickness)))
        return front, back

    def rings(self, eccentric: _DiscWeight) -> list[Ring]:
        z, half = eccentric.weight.z, eccentric.thickness / 2
        return [
            Ring(*self.heights(eccentric), self.radius),
            Ring(z - half, z + half, eccentric.reach),
        ]

    @property
    def plain_shaft(self) -> Ring:
        """The plain shaft that carries the discs of one side."""
        rings = [ring for eccentric in self.eccentrics for ring in self.rings(eccentric)]
        front, back = min(ring.front for ring in rings), max(ring.back for ring in rings)
        return Ring(front - self.bore / 2, back + self.bore / 2, self.bore / 2)


def size_discs(
    weights: Sequence[Weight],
    table: ContraRotating,
    pitch: float | None,
    middle: float,
    margin: float,
) -> DiscSet:
    """Size every weight, and then discs that are large enough for them all."""
    limit = min((pitch - margin) / 2 if pitch else math.inf, table.max_radius or math.inf)
    if limit <= 0:
        raise DesignError(
            f"balancer.{weights[0].balancer}: its shafts are closer than the clearance"
        )
    size = natural_size(max(weight.mr for weight in weights), table.material)
    centroid = table.radius or round_size(
        min(max(1.7 * size, 1.5 * (table.bore or 0)), 0.55 * limit)
    )
    bore = table.bore or round_size(0.4 * centroid)
    between = (0.85 * bore, _BAND * limit)
    eccentrics = []
    for weight in weights:
        if not (eccentric := _disc_weight(weight, table, centroid, between, weight.mr)):
            fits = partial(_disc_weight, weight, table, centroid, between)
            radius = f"{_key(weight)}radius from {centroid:g} mm"
            advice = "give it more thickness or a smaller bore, or allow a larger disc"
            raise cannot_make(
                weight.name,
                weight.mr,
                fits,
                centroid,
                f"Lower {radius}",
                f"Change {radius}, {advice}",
            )
        eccentrics.append(eccentric)
    needed = max(eccentric.reach for eccentric in eccentrics) / _BAND
    pitch = pitch or min(round_size(2 * needed + margin, math.ceil), 2 * limit + margin)
    return DiscSet(table, tuple(eccentrics), middle, bore, min((pitch - margin) / 2, limit), pitch)


def _key(weight: Weight) -> str:
    return f"balancer.{weight.balancer}." if weight.balancer else ""


def _disc_weight(
    weight: Weight, table: ContraRotating, centroid: float, between: tuple[float, float], mr: float
) -> _DiscWeight | None:
    if table.style == "bolt-on":
        found = bolt_on(mr, centroid, table.material, table.thickness, between)
        if not found:
            return None
        # The disc has a second pair of holes opposite, so that its holes and bolts cancel.
        holes = tuple(hole.moved(side) for hole in found[0].holes for side in (1, -1))
        return _DiscWeight(weight, found[1], found[0], holes)
    volume = mr / centroid / (table.material * PER_MM3)
    usual = max(0.25 * centroid, volume / centroid**2)
    for thickness in (
        [table.thickness]
        if table.thickness
        else [plate_thickness(usual * n) for n in (1, 1.5, 2.5)]
    ):
        if drilled := through_holes(volume / thickness, centroid, between):
            holes = tuple(
                primitives.circle(-centre, drilled.diameter / 2) for centre in drilled.centres
            )
            return _DiscWeight(weight, thickness, None, holes)
    return None


def discs(sized: DiscSet, axes: Sequence[complex]) -> list[Part]:
    """The parts, with the forward shaft on the first axis. At θ = 0 the timing marks meet."""
    parts = []
    for eccentric in sized.eccentrics:
        own, other = axes if eccentric.weight.order > 0 else axes[::-1]
        parts.append(_disc(sized, eccentric, own, (other - own) / abs(other - own)))
    return parts


def _disc(sized: DiscSet, eccentric: _DiscWeight, axis: complex, facing: complex) -> Part:
    weight, density, key = eccentric.weight, sized.table.material, key_for(sized.bore)
    turn = weight.unbalance.static / weight.mr
    # The timing mark is a hole opposite the keyway, of the size that cancels it.
    bore, mark_radius = (
        primitives.keyed_bore(sized.bore, key).moved(-facing),
        (1 + _BAND) / 2 * sized.radius,
    )
    mark = math.sqrt(abs(bore.moment) / mark_radius / math.pi)
    if mark > 0.4 * (1 - _BAND) * sized.radius:
        why = f"is too large for a disc of {2 * sized.radius:.4g} mm; lower it, or enlarge the disc"
        raise DesignError(f"{_key(weight)}bore = {sized.bore:g}: {why}")
    holes = (
        bore,
        primitives.circle(mark_radius * facing, mark),
        *(h.moved(turn) for h in eccentric.holes),
    )
    profile, (front, back) = (
        Profile(primitives.circle(0j, sized.radius), holes),
        sized.heights(eccentric),
    )
    label, solid = "disc" if eccentric.plate else "", extrude(profile, front, back)
    bodies = [Body(solid, density, label, profile, pitch_diameter=sized.pitch)]
    flats = [(DISC.name, Plate(profile, keyway=-facing), front, back)]
    sizes = {
        "disc_diameter": 2 * sized.radius,
        "pitch_diameter": sized.pitch,
        "thickness": back - front,
        "bore": sized.bore,
        "key_width": key.width,
        "hole_diameter": 2 * eccentric.holes[0].edges[0].radius,
    }
    notes = [
        "Time the pair with their marks, the small holes at the rim, facing each other at θ = 0.",
        key_note(sized.bore, key, back - front, density),
    ]
    if eccentric.plate:
        plate, half = eccentric.plate.turned(turn), eccentric.thickness / 2
        faces = weight.z - half, weight.z + half
        bodies.append(Body(extrude(plate, *faces), density, "weight", plate, Role.WEIGHT))
        flats.append(("weight", Plate(plate), *faces))
        sizes["weight_thickness"] = eccentric.thickness
        notes.append("Put like bolts in all four holes of the disc, so that the bolts cancel.")
    rings = sized.rings(eccentric)
    return Part(
        name=weight.name,
        traits=DISC,
        order=weight.order,
        bodies=tuple(bodies),
        required=replace(requirement(weight.unbalance, weight.mr, rings), z=weight.z),
        dimensions=sizes,
        notes=tuple(notes),
        position=(axis.real, axis.imag),
        rings=tuple(rings),
        features=flat_features(flats, density, weight.mr),
    )


def lone_disc(
    mr: complex,
    density: float,
    thickness: float | None,
    bore: float | None,
    radius: float | None,
    diameter: float | None,
) -> cq.Solid:
    """One drilled disc that stands on z = 0, with its timing mark on the heavy side."""
    table = ContraRotating(
        order=1, style="drilled", material=density, thickness=thickness, bore=bore, radius=radius
    )
    weight = Weight("disc", table.type, 1, 0.0, abs(mr), angle_of(mr), radius, balancer=0)
    sized = size_discs([weight], table, diameter, middle=0.0, margin=0.0)
    (eccentric,) = sized.eccentrics
    raised = replace(eccentric, weight=replace(weight, z=eccentric.thickness / 2))
    return _disc(sized, raised, 0j, mr / abs(mr)).bodies[0].solid
