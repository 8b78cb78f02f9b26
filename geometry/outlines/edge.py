"""A straight line or a circular arc in the plane, with points as complex numbers."""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

TAU = 2 * math.pi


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
