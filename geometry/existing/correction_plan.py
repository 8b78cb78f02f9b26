"""The holes, slugs or weights that bring a measured part to its target."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from cq_balance.geometry.parts.part import Body, Part, Requirement
from cq_balance.geometry.survey.bodies import InspectedBody
from cq_balance.solver.balance.records import vector_record
from cq_balance.solver.correction.drilling import Hole
from cq_balance.solver.correction.lathe import TurnedLobe
from cq_balance.solver.correction.method import (
    AddedWeight,
    CorrectionMethod,
    added_weights,
    holes_in_a_round_part,
)
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.table import read_table
from cq_balance.solver.unbalance import Unbalance, beyond, from_planes

from .cutting import EXACT, drill
from .hole_sites import PartSurface
from .measurement import Measurement, Plane

_SMALLEST_HOLE = 0.1  # mm³: a 0.5 mm drill, as deep as it is wide


@dataclass(frozen=True, eq=False)
class CorrectionPlan:
    """`holes` for each of the inspection's planes, or `weights` to add; and the m·r in kg·mm
    that is `left` in each plane. A solid has really been cut, and `left` is then weighed."""

    inspection: Measurement = field(repr=False)
    holes: tuple[tuple[Hole, ...], ...]
    weights: tuple[AddedWeight, ...]
    left: tuple[complex, ...]
    # With one plane: the couple that it cannot reach, kg·mm².
    couple_left: complex = 0j
    bodies: tuple[InspectedBody, ...] = field(default=(), repr=False)
    # Why there is nothing to do, though something is left.
    needless: str = ""
    # The lobes that are turned down before any holes are drilled.
    turned: tuple[TurnedLobe, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether nothing is left in the planes, or nothing needed doing."""
        exact = all(abs(mr) <= 5 * EXACT * self.inspection.scale for mr in self.left)
        return exact or bool(self.needless)

    def to_dict(self) -> dict[str, Any]:
        """The `correction` in the JSON of `cq-balance inspect`."""
        planes = self.inspection.planes
        return {
            "complete": self.complete,
            "holes": [_hole(hole, n) for n, holes in enumerate(self.holes, 1) for hole in holes],
            "weights": [asdict(weight) for weight in self.weights],
            "left": [
                {"z": p.z} | vector_record(mr) for p, mr in zip(planes, self.left, strict=True)
            ],
            "couple_left": vector_record(self.couple_left, "mrz"),
        }

    def part(self) -> Part:
        """The solids as cut, with what they must weigh."""
        found = self.inspection
        solids = [(body, body.solid) for body in self.bodies if body.solid]
        if not solids or not found.properties or not found.size:
            raise InputError(
                "only holes or slugs in a STEP file or a CadQuery solid give a corrected part"
            )
        labels = [
            "" if len(found.bodies) == 1 and n == 0 else p.name for n, (p, _) in enumerate(solids)
        ]
        cut = tuple(Body(s, p.density, label) for (p, s), label in zip(solids, labels, strict=True))
        target = found.target + Unbalance(0j, self.couple_left)
        if self.needless:
            target += from_planes(self.left, (plane.z for plane in found.planes))
        required = Requirement(target, found.scale, found.properties.centre[2], max(found.size) / 2)
        return Part(f"{found.name}-corrected", "corrected part", 1, cut, required)


def _hole(hole: Hole, plane: int) -> dict[str, Any]:
    site = hole.site
    return {
        "kind": "hole" if hole.tool.pointed else "slug",
        "plane": plane,
        "z": site.z,
        "angle": site.angle,
        "radius": site.radius,
        "direction": {0: "radial", 1: "+z", -1: "-z"}[site.way],
        "diameter": hole.tool.diameter,
        "depth": hole.depth,
        "point": hole.tool.point,
        "mass": hole.mass,
    }


def plan_correction(found: Measurement, options: Mapping[str, object]) -> CorrectionPlan:
    method = read_table(CorrectionMethod, options)
    if method.by == "slugs" and method.direction == "radial":
        raise InputError(
            mistake("direction", "radial", "slugs lie along the axis, or they would fly out")
        )
    if method.positions and method.by != "weights":
        raise InputError(mistake("positions", method.positions, "a bolt circle is for weights"))
    if found.unbalance is None:
        return _trial_weights(found, method)
    excess, places = found.unbalance - found.target, [plane.z for plane in found.planes]
    couple = excess.about(places[0]) if len(places) == 1 else 0j
    due = [beyond(p.excess, EXACT * found.scale) for p in found.planes]
    if why := _needless(found, method):
        as_it_is = tuple(plane.excess for plane in found.planes)
        return CorrectionPlan(found, (), (), as_it_is, couple, found.bodies, why)
    if method.by == "weights":
        weights = []
        for number, (plane, mr) in enumerate(zip(found.planes, due, strict=True), 1):
            radius = _radius(found, plane, method)
            weights += added_weights(-mr / radius, number, plane.z, radius, method)
        return CorrectionPlan(found, (), tuple(weights), (0j,) * len(due), couple)
    if not any(due):
        return CorrectionPlan(found, (), (), tuple(due), couple, found.bodies)
    if found.bodies:
        return _drilled(found, excess, method)
    holes, axial = [], method.by == "slugs" or method.direction == "axial"
    for plane, mr in zip(found.planes, due, strict=True):
        way = 0 if not axial else 1 if plane.z <= sum(places) / len(places) else -1
        radius = _radius(found, plane, method)
        holes.append(
            tuple(
                holes_in_a_round_part(mr, plane.z, way, radius, found.density, method) if mr else ()
            )
        )
    left = (
        mr + sum(hole.unbalance.static for hole in plan)
        for mr, plan in zip(due, holes, strict=True)
    )
    return CorrectionPlan(found, tuple(holes), (), tuple(left), couple)


def _needless(found: Measurement, method: CorrectionMethod) -> str:
    """Why the part is good as it is, if it is."""
    if found.quality and found.quality.met is not None:
        return f"the part meets G{found.quality.grade:g} as it is" if found.quality.met else ""
    if method.by == "weights" or method.diameter or not found.size:
        return ""
    least = _SMALLEST_HOLE * found.density * PER_MM3 * max(found.size[:2]) / 2
    small = all(abs(plane.excess) < least for plane in found.planes)
    return "it is off by less than the smallest drill would take" if small else ""


def _drilled(found: Measurement, excess: Unbalance, method: CorrectionMethod) -> CorrectionPlan:
    """Planes that were only the default give way to others that have room."""
    surface, usual = PartSurface.of(found.bodies, found.density), [p.z for p in found.planes]

    def choices() -> Iterator[list[float]]:
        yield usual
        if usual[1:] and not found.planes_stated:
            yield from surface.other_planes(-excess if method.by == "slugs" else excess)

    done = drill(found.bodies, surface, found.density, excess, choices(), method, found.scale)
    found = found if done.planes == usual else found.in_planes(done.planes)
    left, couple = done.left.in_planes(done.planes), 0j if usual[1:] else done.left.about(usual[0])
    return CorrectionPlan(found, done.holes, (), tuple(left), couple, done.bodies)


def _radius(found: Measurement, plane: Plane, method: CorrectionMethod) -> float:
    if radius := method.radius or plane.radius:
        return radius
    raise InputError(f"radius is missing; say at what radius {found.name} can take {method.by}")


def _trial_weights(found: Measurement, method: CorrectionMethod) -> CorrectionPlan:
    """Trial runs without radii can only be answered with masses where the trial weights were."""
    assert found.trial and found.readings
    if method.by != "weights" or method.radius:
        raise InputError("run.radius or run.z is missing; without them only weights can be given")
    pairs = enumerate(zip(found.readings.runs, found.trial.corrections, strict=True), 1)
    weights = [
        w for n, (run, mass) in pairs for w in added_weights(mass, n, run.z, run.radius, method)
    ]
    return CorrectionPlan(found, (), tuple(weights), ())
