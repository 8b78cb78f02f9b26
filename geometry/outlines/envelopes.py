"""An envelope says where a lobe's metal may be. It is turned, trimmed and joined to its arm.

A machine holds it as a `Contour` of plain numbers, which `profile_of` and `loop_of` convert.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cq_balance.solver.model.part_tables import Contour, Loop
from cq_balance.solver.unbalance import Reals, Vectors

from . import primitives
from .booleans import Region, common, joined, without
from .cams import Cam
from .outline import TAU, Edge, Outline, Profile, rounded_where
from .primitives import Circle

_ALL_ROUND = 0.02  # of its reach: a centroid nearer the axis than this marks no heavy side
_ASKEW = math.radians(25)  # the most that a lopsided drawing's heavy side is off its own axis
_JOINT, _BRIDGE = 0.3, 1.5  # hub radii: the least joint with the arm, and a bridge's width
_THIN = 0.08  # hub radii
_STEP = 0.006  # of the radius, between the points of a boundary


@lru_cache(maxsize=64)
def facing(drawn: Profile, way: complex, pin: Circle | None = None) -> Profile:
    """A drawing, turned about its origin for a lobe that lies along the unit vector `way`.

    If it has the boss of a `pin`, that goes to the pin. Else its heavy side goes to the lobe's. But
    that of a lopsided drawing is only near where its draughtsman meant the lobe to point: along one
    of the paper's axes, or already in place.
    """
    if pin and (boss := _boss(drawn, *pin)):
        return drawn.turned(cmath.rect(1, cmath.phase(pin[0] / boss)))
    if abs(drawn.moment) < _ALL_ROUND * drawn.area * drawn.outer.reach:
        return drawn
    heavy = drawn.moment / abs(drawn.moment)
    meant = min((way, 1, 1j, -1, -1j), key=lambda axis: abs(axis - heavy))
    lopsided = abs(cmath.phase(meant / heavy)) < _ASKEW and not _is_mirrored(drawn, heavy)
    return drawn.turned(way / (meant if lopsided else heavy))


def _boss(drawn: Profile, centre: complex, radius: float) -> complex | None:
    """The centre of the one round end or hole that is a pin's distance out, is about its size,
    and has room for a lobe opposite."""
    sweeps: dict[complex, float] = {}
    for edge in (edge for loop in (drawn.outer, *drawn.holes) for edge in loop.edges):
        at_throw = abs(abs(edge.centre) - abs(centre)) < 0.01 * abs(centre)
        if edge.sweep > 0 and at_throw and 0.6 * radius < edge.radius < 1.6 * radius:
            same = next((c for c in sweeps if abs(c - edge.centre) < 0.02 * radius), edge.centre)
            sweeps[same] = sweeps.get(same, 0) + edge.sweep
    points = drawn.outer.points(0.2 * radius)
    found = [c for c, sweep in sweeps.items() if sweep > 1.2 and (points / c).real.min() < -1]
    return found[0] if len(found) == 1 else None


def _is_mirrored(drawn: Profile, axis: complex) -> bool:
    reach = drawn.outer.reach
    points = drawn.outer.points(0.2 * reach).tolist()
    return all(drawn.outer.distance(p.conjugate() * axis**2) < 2e-3 * reach for p in points)


def bore_of(drawn: Profile) -> float | None:
    """The diameter of a round hole about the origin, which may run into a keyway or a pin."""
    for hole in (hole for hole in drawn.holes if hole.contains(0j)):
        arcs = [e for e in hole.edges if e.sweep > 0 and abs(e.centre) < 1e-3 * e.radius]
        if sum(edge.sweep for edge in arcs) > 1.1 * math.pi:
            return round(2 * min(edge.radius for edge in arcs), 4)
    return None


@dataclass(frozen=True, eq=False)
class Blank:
    """The `room` that a lobe is cut from, and the `arm` that carries it, round a `hub` of that
    radius. The user's own `corners` are left as drawn. It is `bridged` if their envelope falls
    short of the arm."""

    arm: Profile
    hub: float
    room: Region
    corners: Vectors
    bridged: bool = False

    @cached_property
    def boundary(self) -> tuple[Reals, Vectors, Reals]:
        """Points round what the room adds to the arm: their radii, their directions as unit
        vectors, and the signed angle that each stands for."""
        loops = (loop for piece in without(self.room, [self.arm]) for loop in piece.loops)
        points = [self._points(edge) for loop in loops for edge in loop.edges]
        if not points:
            return np.array([self.hub]), np.ones(1, complex), np.zeros(1)
        middles = np.concatenate([each[1::2] for each in points])
        angles = np.concatenate([np.angle(each[2::2] / each[:-2:2]) for each in points])
        return np.abs(middles), middles / np.abs(middles), angles

    def _points(self, edge: Edge) -> Vectors:
        count = math.ceil(edge.length / (_STEP * max(edge.distance(0j), self.hub)))
        t = np.linspace(0, 1, 2 * max(count, math.ceil(4 * abs(edge.sweep))) + 1)
        if edge.sweep:
            return np.asarray(
                edge.centre + (edge.start - edge.centre) * np.exp(1j * edge.sweep * t)
            )
        return np.asarray(edge.start + (edge.end - edge.start) * t)

    @cached_property
    def reach(self) -> float:
        return float(self.boundary[0].max())

    def furthest(self, way: complex) -> float:
        """How far the room reaches in one direction."""
        radii, ways, _ = self.boundary
        return float(radii[np.abs(ways - way) < 2 * _STEP].max(initial=self.hub))

    def allows(self, fillet: Edge) -> bool:
        """Whether a fillet takes nothing from the arm, and adds nothing outside the room."""
        if fillet.sweep > 0:
            on_arm = min(map(self.arm.distance, (fillet.start, fillet.end))) < 1e-6 * self.hub
            return not (on_arm or self.arm.contains(fillet.at(0.5)))
        points = (fillet.at(t) for t in (0.02, 0.25, 0.5, 0.75, 0.98))
        return all(any(piece.contains(point) for piece in self.room) for point in points)

    def warnings(self, profile: Profile) -> Iterator[str]:
        """What the user should know of a profile that was cut from their envelope."""
        if self.bridged:
            width = _BRIDGE * self.hub
            yield f"its outline stops short of the hub, so it gets an arm up to {width:.3g} mm wide"
        for hole in (hole for hole in profile.holes if self._is_drawn(hole.edges[0].at(0.5))):
            edges = [edge for edge in profile.outer.edges if not self._is_drawn(edge.at(0.5))]
            points = hole.points(math.sqrt(hole.area) / 15).tolist()
            wall = min((edge.distance(p) for edge in edges for p in points), default=math.inf)
            if wall < _THIN * self.hub:
                yield f"the cut leaves a wall of only {wall:.2g} mm beside a hole in its outline"

    def _is_drawn(self, point: complex) -> bool:
        return any(piece.distance(point) < 1e-6 * self.hub for piece in (*self.room, self.arm))

    def is_new(self, corner: complex) -> bool:
        return bool(np.abs(self.corners - corner).min(initial=math.inf) > 1e-6 * self.hub)


@lru_cache(maxsize=128)
def blank_of(
    bosses: Sequence[Circle], limit: float, cam: Cam | None, envelope: Profile | None
) -> Blank:
    """All within `limit` of the axis, or within a `cam` of that size, and in any `envelope`."""
    arm, hub = Profile(primitives.hull(bosses)), bosses[0][1]
    rim = [Profile(cam.outline(limit) if cam else primitives.circle(0j, limit))]
    if not envelope:
        return Blank(arm, hub, rim, np.zeros(0, complex))
    corners = np.array([edge.start for loop in envelope.loops for edge in loop.edges])
    inside = envelope.outer.reach <= limit * (1 + 1e-9) and not cam
    pieces = [envelope] if inside else common([envelope], rim)
    room = [piece for piece in pieces if _joint(arm.outer, hub, piece) >= _JOINT * hub]
    if room or not (pieces := without(pieces, [arm])):
        return Blank(arm, hub, room, corners)
    return Blank(arm, hub, [_bridged(arm, hub, pieces[0])], corners, bridged=True)


def _joint(arm: Outline, hub: float, piece: Profile) -> float:
    """About how much of the arm's edge has a piece against it."""
    step = 0.1 * hub
    return step * sum(map(piece.contains, (arm.points(step) * (1 + 1e-6)).tolist()))


def _bridged(arm: Profile, hub: float, piece: Profile) -> Profile:
    """The arm and a piece, with a bar between them: towards its heavy side, if it is met there."""
    nearest = min(piece.outer.points(0.1 * hub).tolist(), key=abs)
    heavy = piece.moment if abs(piece.moment) > _ALL_ROUND * piece.area * hub else piece.outer.reach
    ray = np.arange(hub, piece.outer.reach, 0.05 * hub) * heavy / abs(heavy)
    met = next(filter(piece.contains, ray.tolist()), nearest)
    way, half = met / abs(met), _BRIDGE * hub / 2
    bar = Profile(primitives.bar(abs(met) + half, half).moved(way))
    span = [each for each in without([bar], [piece]) if each.contains(0.5 * hub * way)]
    whole = joined(joined([arm], span), [piece])[0]

    def on_bar(corner: complex) -> bool:
        return any(each.distance(corner) < 1e-6 * hub for each in span)

    return rounded_where(whole, 0.25 * hub, on_bar, lambda _: True)


def profile_of(contour: Contour) -> Profile:
    return Profile(_outline(contour.outer), tuple(map(_outline, contour.holes)))


def bulged(start: complex, end: complex, bulge: float) -> Edge:
    """The line or arc between two points, as a DXF polyline gives it."""
    if not bulge:
        return Edge(start, end)
    centre = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
    return Edge(start, end, centre, 4 * math.atan(bulge))


def loop_of(outline: Outline) -> Loop:
    """An outline's vertices. A whole circle, which has no bulge, becomes two halves."""
    edges = outline.edges
    if len(edges) == 1:
        return tuple((p.real, p.imag, 1.0) for p in (edges[0].start, edges[0].at(0.5)))
    return tuple((e.start.real, e.start.imag, math.tan(e.sweep / 4)) for e in edges)


def _outline(loop: Loop) -> Outline:
    points = [complex(x, y) for x, y, _ in loop]
    if [bulge for *_, bulge in loop] == [1, 1]:
        return Outline((Edge(points[0], points[0], sum(points) / 2, TAU),))
    ends = zip(points, [*points[1:], points[0]], loop, strict=True)
    return Outline(tuple(bulged(start, end, vertex[2]) for start, end, vertex in ends))
