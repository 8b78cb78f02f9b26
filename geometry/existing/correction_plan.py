"""What is to be done to a measured part, what that leaves, and the corrected part."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from cq_balance.geometry.parts.part import (
    STEEL_GREY,
    Body,
    Part,
    PartKind,
    Requirement,
    Role,
)
from cq_balance.solver.balance.rotor import Quality
from cq_balance.solver.correction.drilling import Hole
from cq_balance.solver.correction.lathe import TurnedLobe
from cq_balance.solver.correction.method import (
    AddedWeight,
)
from cq_balance.solver.errors import InputError
from cq_balance.solver.records import vector_record, without_noise
from cq_balance.solver.unbalance import Unbalance, from_planes

from .cutting import EXACT
from .measurement import Measurement
from .survey.inspected_bodies import InspectedBody

_CORRECTED_PART = PartKind("corrected part", STEEL_GREY)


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
    # Why there is nothing to do, or nothing more after turning, though something is left.
    needless: str = ""
    # The lobes that are turned down before any holes are drilled.
    turned: tuple[TurnedLobe, ...] = ()
    # The bodies between the lathe and the drill, if any lobe is turned.
    undrilled: tuple[InspectedBody, ...] = field(default=(), repr=False)
    # Why no lobe is turned, though that was asked for.
    unturned: str = ""
    too_light: bool = False  # the lobes need more metal, not less

    @property
    def complete(self) -> bool:
        """Whether nothing is left in the planes, or nothing needed doing."""
        return self._within(5 * EXACT) or bool(self.needless)

    def _within(self, share: float) -> bool:
        return all(abs(mr) <= share * self.inspection.scale for mr in self.left)

    @property
    def quality(self) -> Quality | None:
        """The grade that the corrected part reaches, if its speed and mass are known."""
        in_planes = from_planes(self.left, self.inspection.places)
        return self.inspection.quality_with(in_planes + Unbalance(0j, self.couple_left))

    @property
    def tolerance(self) -> float | None:
        """How far in mm all the turned diameters may be out, either way, within the grade."""
        quality = self.quality
        if not (self.turned and quality and quality.permissible and quality.met):
            return None
        places = [plane.z for plane in quality.planes]
        slopes = np.abs([lobe.per_mm.in_planes(places) for lobe in self.turned]).sum(axis=0)
        spare = [plane.share * quality.permissible - plane.mr for plane in quality.planes]
        return float(1 / (slopes / spare).max())

    def to_dict(self) -> dict[str, Any]:
        """The `correction` in the JSON of `cq-balance inspect`."""
        left = zip(self.inspection.places, self.left, strict=True)
        record = {
            "complete": self.complete,
            "turned": [_turned_record(lobe) for lobe in self.turned],
            "diameter_tolerance": self.tolerance,
            "holes": [
                _hole_record(hole, n) for n, holes in enumerate(self.holes, 1) for hole in holes
            ],
            "weights": [asdict(weight) for weight in self.weights],
            "left": [{"z": z} | vector_record(mr) for z, mr in left],
            "couple_left": vector_record(self.couple_left, "mrz"),
        }
        return without_noise(record)

    def part(self) -> Part:
        """The solids as cut, with what they must weigh."""
        found = self.inspection
        cut = tuple(
            Body(
                body.solid,
                body.density,
                "" if len(found.bodies) == 1 and n == 0 else body.name,
                role=Role.OWN_METAL if n < len(found.bodies) else Role.SLUG,
            )
            for n, body in enumerate(self.bodies)
            if body.solid
        )
        if not cut or not found.properties or not found.size:
            raise InputError(
                "only a STEP file or a CadQuery solid, turned, drilled or given slugs, gives a "
                "corrected part"
            )
        target = found.target + Unbalance(0j, self.couple_left)
        if self.needless and not self._within(EXACT):
            target += from_planes(self.left, found.places)
        required = Requirement(target, found.scale, found.properties.centre[2], max(found.size) / 2)
        return Part(f"{found.name}-corrected", _CORRECTED_PART, 1, cut, required)


def _turned_record(lobe: TurnedLobe) -> dict[str, Any]:
    return {
        "lobe": lobe.number,
        "z": [lobe.front, lobe.back],
        "diameter": lobe.diameter,
        "diameter_before": lobe.before,
        "least_diameter": lobe.least,
        "mass": lobe.mass,
        "change": vector_record(lobe.unbalance.static),
        "mr_per_mm": lobe.per_mm.mr,
    }


def _hole_record(hole: Hole, plane: int) -> dict[str, Any]:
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
