"""Holes and slugs that cancel an m·r in one plane, given the places where one may go."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.unbalance import Unbalance, angle_of, components, polar

POINT_ANGLE = 118.0  # a standard twist drill
_GRID = 5  # degrees between the places tried beside the ideal one


@dataclass(frozen=True)
class Tool:
    """A drill, or a slug in a flat-bottomed hole. `density` is the change that it makes in kg/m³,
    so a drill's is negative. `wall` is the metal to leave round each hole."""

    diameter: float
    density: float
    wall: float
    pointed: bool = True

    @property
    def point(self) -> float:
        """The length of the drill's point."""
        return self.diameter / 2 / math.tan(math.radians(POINT_ANGLE / 2)) if self.pointed else 0

    @property
    def shallowest(self) -> float:
        """A hole needs room for more depth than this."""
        return max(1.2 * self.point, 0.1 * self.diameter)

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4

    def bored(self, depth: float, sag: float = 0.0) -> tuple[float, float]:
        """The volume of a hole `depth` deep to its tip, and its first moment about the mouth.

        The surface that it enters lies, on average, `sag` below the middle of the mouth.
        """
        barrel, point = max(0.0, depth - self.point), min(depth, self.point)
        width = point / self.point if self.point else 1.0
        cone, air = self.area * width**2 * point / 3, self.area * width**4 * sag
        moment = self.area * barrel**2 / 2 + cone * (barrel + point / 4) - air * sag
        return self.area * barrel + cone - air, moment


@dataclass(frozen=True)
class Site:
    """Where a hole may start, and how deep it may go. `way` is 0 to drill towards the axis, or ±1
    to drill along ±z."""

    angle: float
    radius: float
    z: float
    way: int
    deepest: float
    sag: float = 0.0

    def point(self, depth: float) -> tuple[complex, float]:
        """The point at that depth, as (x + iy, z)."""
        radius = self.radius if self.way else self.radius - depth
        return polar(radius, self.angle), self.z + self.way * depth


@dataclass(frozen=True)
class Hole:
    """A hole, or a slug in one, `depth` deep to its tip."""

    site: Site
    tool: Tool
    depth: float

    @property
    def mass(self) -> float:
        """The change in the part's mass, kg."""
        return self.tool.bored(self.depth, self.site.sag)[0] * self.tool.density * PER_MM3

    @cached_property
    def unbalance(self) -> Unbalance:
        """The change in the part's unbalance."""
        volume, moment = self.tool.bored(self.depth, self.site.sag)
        place, z = self.site.point(moment / volume if volume else 0.0)
        return Unbalance.at(self.mass * place, z)


SiteFinder = Callable[[float], Site | None]


def plan_holes(excess: complex, site_at: SiteFinder, tool: Tool) -> list[Hole]:
    """The fewest holes that cancel `excess`, or those that leave the least of it.

    One hole at the ideal angle is best. Failing that, holes either side of it share the work.
    """
    wanted = -excess
    ideal = angle_of(wanted * tool.density)
    middle = [Hole(centre, tool, centre.deepest)] if (centre := site_at(ideal)) else []
    if middle and middle[0].unbalance.mr >= abs(wanted):
        return [_shallower(middle[0], abs(wanted) / middle[0].unbalance.mr)]
    places = (site_at(float(angle)) for angle in range(0, 360, _GRID))
    full = [Hole(site, tool, site.deepest) for site in places if site]
    full.sort(key=lambda hole: -(hole.unbalance.static / wanted).real)
    plans = [_spread(wanted, [], [h for h in full if not _too_close(h, _mirrored(h, ideal))])]
    if middle:
        plans.insert(0, _spread(wanted, middle, full))

    def merit(holes: list[Hole]) -> tuple[float, int]:
        return round(left_by(holes, excess) / abs(wanted), 6), len(holes)

    return sorted(min(plans, key=merit), key=lambda hole: (hole.site.angle - ideal + 180) % 360)


def left_by(holes: Sequence[Hole], excess: complex) -> float:
    """The m·r that these holes leave of `excess`."""
    return abs(excess + sum(hole.unbalance.static for hole in holes))


def _spread(wanted: complex, middle: list[Hole], full: Sequence[Hole]) -> list[Hole]:
    """Add holes on whichever side is overworked, until both sides are within their depth."""
    centre = sum(hole.unbalance.static for hole in middle)
    spare = [iter([h for h in full if (h.unbalance.static / wanted).imag * s > 0]) for s in (1, -1)]
    sides: list[list[Hole]] = [[], []]
    shares = [math.inf, math.inf]
    while max(shares) > 1:
        before = sum(map(len, sides))
        for side, options, share in zip(sides, spare, shares, strict=True):
            taken = [*middle, *sides[0], *sides[1]]
            free = (h for h in options if not any(_too_close(h, other) for other in taken))
            if share > 1 and (hole := next(free, None)):
                helps = (hole.unbalance.static / wanted).real > 0
                side += [hole] if helps or not side else []
        left, right = (centre / 2 + sum(h.unbalance.static for h in side) for side in sides)
        shares = list(components(wanted, left, right) or (math.inf, math.inf))
        if sum(map(len, sides)) == before:
            break
    if min(shares) < 0 or max(shares) > 1:
        shares = _nearest(wanted, left, right)
    holes = [_shallower(hole, sum(shares) / 2) for hole in middle if sum(shares)]
    for side, share in zip(sides, shares, strict=True):
        holes += [_shallower(hole, share) for hole in side if share > 1e-9]
    return holes


def _nearest(wanted: complex, left: complex, right: complex) -> list[float]:
    """The shares between 0 and 1 that come nearest, where none are exact."""

    def best(target: complex, vector: complex) -> float:
        return min(1.0, max(0.0, (target / vector).real)) if vector else 0.0

    options = [[a, best(wanted - a * left, right)] for a in (0.0, 1.0)]
    options += [[best(wanted - b * right, left), b] for b in (0.0, 1.0)]
    return min(options, key=lambda s: abs(wanted - s[0] * left - s[1] * right))


def _shallower(full: Hole, share: float) -> Hole:
    """The hole at the same site that has this share of its m·r."""
    if share >= 1:
        return full
    low, high, target = 0.0, full.depth, share * full.unbalance.mr
    for _ in range(50):
        middle = Hole(full.site, full.tool, (low + high) / 2)
        low, high = (middle.depth, high) if middle.unbalance.mr < target else (low, middle.depth)
    return Hole(full.site, full.tool, high)


def _mirrored(hole: Hole, about: float) -> Hole:
    site = replace(hole.site, angle=2 * about - hole.site.angle)
    return Hole(site, hole.tool, hole.depth)


def _too_close(first: Hole, second: Hole) -> bool:
    """Whether two holes would lack a wall between them, where they come nearest."""
    depths = [hole.depth - hole.tool.point for hole in (first, second)]
    radii = [abs(hole.site.point(d)[0]) for hole, d in zip((first, second), depths, strict=True)]
    if not first.site.way:
        radii = [max(radii)] * 2
    apart = abs(polar(radii[0], first.site.angle) - polar(radii[1], second.site.angle))
    return apart < first.tool.diameter + first.tool.wall
