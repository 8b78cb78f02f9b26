"""Lines and arcs between complex points, closed outlines with their exact area and moment, and
the rounding of their corners."""

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from cq_balance.solver.unbalance import Vectors

TAU = math.tau
_SMOOTH = 1e-6  # radians: a joint that turns by less is no corner
_LONGEST = 12  # radii: how far from its corner a fillet may end
_KINK = 0.2  # radians: a fillet runs over a corner that turns the other way by no more


class Edge(NamedTuple):
    """From `start` to `end`. An arc turns `sweep` radians anticlockwise about `centre`."""

    start: complex
    end: complex
    centre: complex = 0j
    sweep: float = 0.0

    @property
    def radius(self) -> float:
        return abs(self.start - self.centre)

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    def at(self, t: float) -> complex:
        """The point a fraction `t` of the way along."""
        if self.sweep:
            return self.centre + (self.start - self.centre) * cmath.rect(1, self.sweep * t)
        return self.start + (self.end - self.start) * t

    def heading(self, point: complex) -> complex:
        """The unit tangent at a point of the edge."""
        way = (point - self.centre) * 1j * self.sweep if self.sweep else self.end - self.start
        return way / abs(way)

    def fraction(self, point: complex) -> float:
        """How far along the nearest point of the whole line or circle is; 0 to 1 on the edge."""
        if not self.sweep:
            return ((point - self.start) / (self.end - self.start)).real
        middle = (self.start - self.centre) * cmath.rect(1, self.sweep / 2)
        return 0.5 + cmath.phase((point - self.centre) / middle) / self.sweep

    def between(self, first: float, last: float) -> "Edge":
        """The piece from one fraction to another."""
        return Edge(self.at(first), self.at(last), self.centre, self.sweep * (last - first))

    def reversed(self) -> "Edge":
        return Edge(self.end, self.start, self.centre, -self.sweep)

    def stretched(self, start: complex, end: complex) -> "Edge":
        """The edge between other ends that turns as far."""
        if not self.sweep:
            return Edge(start, end)
        centre = (start + end) / 2 + 0.5j * (end - start) / math.tan(self.sweep / 2)
        return Edge(start, end, centre, self.sweep)

    def shifted_left(self, distance: float) -> "Edge":
        """The parallel edge at that distance."""
        start = self.start + 1j * distance * self.heading(self.start)
        end = self.end + 1j * distance * self.heading(self.end)
        return Edge(start, end, self.centre, self.sweep)

    def distance(self, point: complex) -> float:
        return abs(point - self.at(min(1.0, max(0.0, self.fraction(point)))))

    def beyond(self, x: float) -> list["Edge"]:
        """The pieces that lie to the right of a vertical line."""
        ahead = (self.start + self.end).real / 2 - x
        if abs(ahead) > self.length / 2:  # no point of it is that far from the middle of its ends
            return [self] if ahead > 0 else []
        crossings = (self.fraction(point) for point in meetings(self, Edge(x, x + 1j)))
        cuts = [0.0, *sorted(t for t in crossings if 0 < t < 1), 1.0]
        return [self.between(a, b) for a, b in pairwise(cuts) if self.at((a + b) / 2).real > x]

    def swept(self) -> tuple[float, complex]:
        """The signed area between the edge and the origin, and its first moment."""
        a, b = self.start, self.end
        area = (a.conjugate() * b).imag / 2
        moment = area * (a + b) / 3
        if self.sweep:
            radius = self.radius
            cap = radius**2 * (self.sweep - math.sin(self.sweep)) / 2
            middle = (a - self.centre) * cmath.rect(1, self.sweep / 2)
            moment += cap * self.centre + 2 / 3 * radius**2 * math.sin(self.sweep / 2) ** 3 * middle
            area += cap
        return area, moment

    def subtended(self, point: complex) -> float:
        """The signed angle that the edge fills, seen from a point that is not on it."""
        angle = cmath.phase((self.end - point) * (self.start - point).conjugate())
        if not self.sweep or abs(point - self.centre) >= self.radius:
            return angle
        if abs(self.sweep) >= TAU:
            return self.sweep
        return angle % math.copysign(TAU, self.sweep)


def arc(centre: complex, radius: float, first: float, last: float) -> Edge:
    """The arc between two angles in radians."""
    start, end = centre + cmath.rect(radius, first), centre + cmath.rect(radius, last)
    return Edge(start, end, centre, last - first)


def meetings(first: Edge, second: Edge) -> list[complex]:
    """Where the whole lines or circles of two edges cross."""
    if first.sweep and second.sweep:
        join = second.centre - first.centre
        if abs(join) < 1e-12 * first.radius:
            return []
        along = (first.radius**2 - second.radius**2 + abs(join) ** 2) / (2 * abs(join))
        unit = join / abs(join)
        return _chord(first.centre + along * unit, 1j * unit, first.radius**2 - along**2)
    line, other = (second, first) if first.sweep else (first, second)
    unit = line.heading(line.start)
    if other.sweep:
        foot = line.start + unit * ((other.centre - line.start) / unit).real
        return _chord(foot, unit, other.radius**2 - abs(foot - other.centre) ** 2)
    a, b = ((end - line.start) / unit for end in (other.start, other.end))
    if abs(a.imag - b.imag) < 1e-12 * abs(a - b):
        return []
    return [other.at(a.imag / (a.imag - b.imag))]


def _chord(middle: complex, unit: complex, half_squared: float) -> list[complex]:
    if half_squared <= 0:
        return []
    return [middle + sign * unit * math.sqrt(half_squared) for sign in (1, -1)]


@dataclass(frozen=True)
class Outline:
    """Edges end to end, anticlockwise."""

    edges: tuple[Edge, ...]

    @cached_property
    def _integrals(self) -> tuple[float, complex]:
        parts = [edge.swept() for edge in self.edges]
        return sum(area for area, _ in parts), sum(moment for _, moment in parts)

    @property
    def area(self) -> float:
        return self._integrals[0]

    @property
    def moment(self) -> complex:
        """∫(x + iy) dA, mm³."""
        return self._integrals[1]

    @property
    def reach(self) -> float:
        """The greatest distance from the origin."""
        far = [abs(edge.start) for edge in self.edges]
        for edge in self.edges:
            if edge.sweep and edge.centre and 0 < edge.fraction(2 * edge.centre) < 1:
                far.append(abs(edge.centre) + edge.radius)
        return max(far)

    def moved(self, turn: complex = 1, shift: complex = 0) -> "Outline":
        """Turned and scaled about the origin by a complex factor, then shifted."""
        return Outline(
            tuple(
                Edge(e.start * turn + shift, e.end * turn + shift, e.centre * turn + shift, e.sweep)
                for e in self.edges
            )
        )

    def reversed(self) -> "Outline":
        return Outline(tuple(edge.reversed() for edge in self.edges[::-1]))

    def contains(self, point: complex) -> bool:
        return sum(edge.subtended(point) for edge in self.edges) > math.pi

    def distance(self, point: complex) -> float:
        """From a point to the nearest edge."""
        return min(edge.distance(point) for edge in self.edges)

    def beyond(self, x: float) -> list[Edge]:
        """The pieces of its edges that lie to the right of a vertical line."""
        return [piece for edge in self.edges for piece in edge.beyond(x)]

    def points(self, spacing: float) -> Vectors:
        """Points all round, no further apart than `spacing`."""
        steps = ((edge, math.ceil(edge.length / spacing)) for edge in self.edges)
        return np.array([edge.at(i / n) for edge, n in steps for i in range(n)])


@dataclass(frozen=True)
class Profile:
    """An outline with holes through it."""

    outer: Outline
    holes: tuple[Outline, ...] = ()

    @property
    def area(self) -> float:
        return self.outer.area - sum(hole.area for hole in self.holes)

    @property
    def moment(self) -> complex:
        return self.outer.moment - sum(hole.moment for hole in self.holes)

    @property
    def loops(self) -> tuple[Outline, ...]:
        """Its boundaries, each with the metal on its left."""
        return (self.outer, *(hole.reversed() for hole in self.holes))

    def contains(self, point: complex) -> bool:
        return self.outer.contains(point) and not any(hole.contains(point) for hole in self.holes)

    def distance(self, point: complex) -> float:
        """From a point to the nearest edge."""
        return min(outline.distance(point) for outline in (self.outer, *self.holes))

    def turned(self, turn: complex) -> "Profile":
        return Profile(self.outer.moved(turn), tuple(hole.moved(turn) for hole in self.holes))

    def drilled(self, holes: Iterable[Outline]) -> "Profile":
        return Profile(self.outer, (*self.holes, *holes))


def rounded(outline: Outline, radius: float, hollow: float | None = None) -> Outline:
    """The outline with every corner rounded: less where `radius` has no room, or not at all.
    Inside corners take `hollow`, if that is given."""
    edges = list(outline.edges)
    for corner in [edge.start for edge in edges] if radius > 0 else ():
        edges = _starting_at(corner, edges)
        if abs(turn := bend(edges[-1], edges[0])) > _SMOOTH:
            size = hollow if hollow and turn < 0 else radius
            tries = (_fillet(edges, size / shrink) for shrink in (1, 2, 4))
            edges = next(filter(None, tries), edges)
    return Outline(tuple(edges))


def _fillet(edges: list[Edge], radius: float) -> list[Edge] | None:
    """Round the corner between the last edge and the first.

    The fillet may run over one short edge on either side, if that ends in no corner of its own.
    """
    for back, on in ((0, 0), (1, 0), (0, 1), (1, 1)):
        if len(edges) < 2 + back + on:
            continue
        if back and abs(bend(edges[-2], edges[-1])) > _SMOOTH:
            continue
        if on and abs(bend(edges[0], edges[1])) > _SMOOTH:
            continue
        if found := _filleted(edges, radius, back, on):
            return found
    return None


def rounded_where(
    profile: Profile,
    radius: float,
    chosen: Callable[[complex], bool],
    allowed: Callable[[Edge], bool],
) -> Profile:
    """With a fillet at each `chosen` corner: less where `radius` has no room or is not `allowed`,
    or none. A fillet that takes metal away turns anticlockwise."""
    loops = [list(loop.edges) for loop in profile.loops]
    for n, loop in enumerate(loops if radius > 0 else ()):
        joints = [(bend(loop[i - 1], edge), edge.start) for i, edge in enumerate(loop)]
        others = [edge for other in loops if other is not loop for edge in other]
        for side in (1, -1):
            for corner in (at for turn, at in joints if side * turn > _SMOOTH and chosen(at)):
                edges = _starting_at(corner, loops[n])
                if abs(edges[0].start - corner) > 1e-9 * abs(corner):
                    continue  # an earlier fillet ran over it
                tries = (_clear_fillet(edges, radius / shrink, others) for shrink in (1, 2, 4))
                loops[n] = next((found for found in tries if found and allowed(found[-1])), edges)
    outer, *holes = (Outline(tuple(loop)) for loop in loops)
    return Profile(outer, tuple(hole.reversed() for hole in holes))


def _clear_fillet(edges: list[Edge], radius: float, others: Sequence[Edge]) -> list[Edge] | None:
    """The loop with its first corner rounded, if the fillet's whole circle crosses no edge."""
    side, corner = bend(edges[-1], edges[0]) > 0, edges[0].start

    def passable(way: Sequence[Edge], step: int) -> range:
        count, length = 0, way[0].length
        while count + 2 < len(way) and length < _LONGEST * radius:
            turn = bend(*(way[count], way[count + 1])[::step])
            if (turn > 0) != side and abs(turn) > _KINK:
                break
            count, length = count + 1, length + way[count + 1].length
        return range(count + 1)

    for back, on in sorted(product(passable(edges[::-1], -1), passable(edges, 1)), key=sum):
        if back + on + 2 <= len(edges) and (found := _filleted(edges, radius, back, on)):
            fillet = found[-1]
            tip = max(abs(fillet.start - corner), abs(fillet.end - corner))
            clear = (e.distance(fillet.centre) > 0.9999 * radius for e in (*edges, *others))
            if all(clear) and all(abs(edge.start - corner) > tip for edge in others):
                return found
    return None


def _starting_at(corner: complex, edges: list[Edge]) -> list[Edge]:
    """The same loop, from the edge that starts nearest to that corner."""
    gaps = [abs(edge.start - corner) for edge in edges]
    index = gaps.index(min(gaps))
    return edges[index:] + edges[:index]


def bend(before: Edge, after: Edge) -> float:
    """How far the way turns to the left from one edge to the next, in radians."""
    return cmath.phase(after.heading(after.start) / before.heading(before.end))


def _filleted(edges: list[Edge], radius: float, back: int, on: int) -> list[Edge] | None:
    """The same loop, ending in a fillet that takes the place of the corner at its start, of `back`
    whole edges before that and of `on` after it. None if there is no such fillet."""
    side = math.copysign(1, bend(edges[-1], edges[0]))
    before, after = edges[-1 - back], edges[on]
    if any(e.sweep * side > 0 and e.radius <= radius * 1.001 for e in (before, after)):
        return None
    centres = meetings(before.shifted_left(side * radius), after.shifted_left(side * radius))
    for centre in sorted(centres, key=lambda point: abs(point - edges[0].start)):
        leave, join = before.fraction(centre), after.fraction(centre)
        if 1e-3 < leave <= 1 and 0 <= join < 1 - 1e-3:
            start, end = before.at(leave), after.at(join)
            sweep = cmath.phase((end - centre) / (start - centre)) % (side * TAU)
            if _SMOOTH < abs(sweep) < math.pi:
                kept = edges[on + 1 : len(edges) - 1 - back]
                fillet = Edge(start, end, centre, sweep)
                return [after.between(join, 1), *kept, before.between(0, leave), fillet]
    return None
