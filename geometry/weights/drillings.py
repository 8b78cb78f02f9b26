"""Equal holes side by side, and the part that stands for metal to be drilled out."""

import cmath
import math
from dataclasses import dataclass

from cq_balance.geometry.kernel.solids import drill_solid
from cq_balance.geometry.motion.swept_rings import Ring
from cq_balance.geometry.outlines.roots import root
from cq_balance.geometry.parts.features import Features
from cq_balance.geometry.parts.part import Body, Part, PartKind, requirement
from cq_balance.geometry.parts.refusals import (
    cannot_make,
)
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.correction.drilling import POINT_ANGLE, Hole, Site, Tool
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import angle_of

from .plates import natural_size

HOLES = PartKind(
    "holes",
    (0.85, 0.25, 0.22),
    main_sizes={"hole_diameter": "⌀{}", "depth": " × {}", "hole_radius": " on R{}"},
    is_removed=True,
)
_MOST = 12
_WALL = 0.25  # between two holes, in diameters


@dataclass(frozen=True)
class HoleGroup:
    """Holes of one `diameter` on one circle, symmetric about +x."""

    centres: tuple[complex, ...]
    diameter: float

    @property
    def reach(self) -> float:
        return abs(self.centres[0]) + self.diameter / 2


def hole_group(
    count: int, diameter: float, centroid: float, between: tuple[float, float]
) -> HoleGroup | None:
    """`count` holes with their common centre at `centroid`, if they fit between two radii."""
    places = [n - (count - 1) / 2 for n in range(count)]
    half = (1 + _WALL) * diameter / 2

    def centres(pitch: float) -> tuple[complex, ...]:
        return tuple(cmath.rect(pitch, n * 2 * math.asin(min(1, half / pitch))) for n in places)

    pitch = root(lambda r: sum(centres(r)).real / count - centroid, centroid, 1.5 * centroid, 1e-13)
    found = HoleGroup(centres(pitch), diameter)
    exact = abs(sum(found.centres).real / count / centroid - 1) < 1e-10
    inside = between[0] <= pitch - diameter / 2 and found.reach <= between[1]
    return found if exact and inside and half < pitch else None


def through_holes(area: float, centroid: float, between: tuple[float, float]) -> HoleGroup | None:
    """The fewest holes of that total area, bored to suit."""
    sizes = ((n, math.sqrt(4 * area / (n * math.pi))) for n in range(1, _MOST + 1))
    options = (hole_group(n, d, centroid, between) for n, d in sizes if d <= 0.7 * centroid)
    return next(filter(None, options), None)


def drilling(weight: Weight, table: Counterweight, usual: float) -> Part:
    """The metal to remove, as a plug for each hole. Its centre of mass is in the weight's plane.

    `usual` is a radius at which the rotor is known to have metal, or 0.
    """
    size, key = natural_size(weight.mr, table.material), f"balancer.{weight.balancer}"
    radius = table.radius or round_size(
        0.75 * table.max_radius if table.max_radius else max(usual, 2 * size)
    )
    between = ((table.bore or 0.4 * radius) / 2, table.max_radius or math.inf)

    def planned(mr: float) -> tuple[HoleGroup, float] | None:
        volume = mr / radius / (table.material * PER_MM3)
        if table.thickness and not table.drill:
            found = through_holes(volume / table.thickness, radius, between)
            return (found, table.thickness) if found else None
        return _blind_holes(volume, radius, between, table)

    if not (plan := planned(weight.mr)):
        what, value = ("drill", table.drill) if table.drill else ("radius", radius)
        if_small = f"Lower {key}.{what} from {value:g} mm"
        if_large = f"Raise {key}.radius, drill or thickness, or add a weight instead"
        raise cannot_make(weight.name, weight.mr, planned, radius, if_small, if_large)
    holes, depth = plan
    through = depth == table.thickness
    tool = Tool(holes.diameter, -table.material, 0.0, pointed=not through)
    volume, moment = tool.bored(depth)
    face, removed = weight.z - moment / volume, -weight.unbalance
    centres = [centre * removed.static / removed.mr for centre in holes.centres]
    drilled = [Hole(Site(angle_of(c), abs(c), face, 1, depth), tool, depth) for c in centres]
    bodies = [
        Body(drill_solid(hole, 0), table.material, f"hole-{n}" if len(drilled) > 1 else "")
        for n, hole in enumerate(drilled, 1)
    ]
    angles = ", ".join(f"{angle_of(centre):.1f}°" for centre in centres)
    how = (
        "right through"
        if through
        else f"{depth:.4g} mm deep to the tip of a {POINT_ANGLE:g}° drill"
    )
    note = (
        f"Metal to remove: drill ⌀{holes.diameter:.4g} mm at radius {abs(centres[0]):.4g} mm at "
        f"{angles}, along +z from a face at z = {face:.4g}, {how}. The solids are the holes."
    )
    return Part(
        name=weight.name,
        traits=HOLES,
        order=1,
        bodies=tuple(bodies),
        required=requirement(
            removed, weight.mr, [Ring(weight.z - depth / 2, weight.z + depth / 2, holes.reach)]
        ),
        dimensions={
            "hole_diameter": holes.diameter,
            "depth": depth,
            "hole_radius": abs(centres[0]),
        },
        notes=(note,),
        features=Features(holes=tuple(drilled)),
    )


def _blind_holes(
    volume: float, radius: float, between: tuple[float, float], table: Counterweight
) -> tuple[HoleGroup, float] | None:
    for count in range(1, _MOST + 1):
        diameter = table.drill or round_size(min(math.cbrt(volume / count), 0.6 * radius))
        tool = Tool(diameter, -table.material, 0.0)
        depth = volume / count / tool.area + 2 / 3 * tool.point
        deepest = 0.85 * table.thickness if table.thickness else 3 * diameter
        if tool.point < depth <= deepest and (
            found := hole_group(count, diameter, radius, between)
        ):
            return found, depth
    return None
