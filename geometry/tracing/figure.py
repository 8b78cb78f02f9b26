"""A closed loop of a drawing, how it lies with others, and how a message names it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.geometry.outlines.outline import TAU, Edge, Outline, meetings
from cq_balance.solver.unbalance import Reals

NEAR = 0.05  # mm


def boxes(edges: Sequence[Edge], margin: float = 0) -> Reals:
    """Four rows, with a column for each edge: least x, least y, greatest x and greatest y."""
    found = []
    for edge in edges:
        points = [edge.start, edge.end]
        if edge.sweep:
            poles = (edge.centre + edge.radius * way for way in (1, 1j, -1, -1j))
            points += [pole for pole in poles if 0 <= edge.fraction(pole) <= 1]
        x, y = [p.real for p in points], [p.imag for p in points]
        found.append((min(x) - margin, min(y) - margin, max(x) + margin, max(y) + margin))
    return np.ascontiguousarray(np.reshape(found, (-1, 4)).T)


def is_ruled(edge: Edge) -> bool:
    way = edge.end - edge.start
    return not edge.sweep and min(abs(way.real), abs(way.imag)) < 1e-3 * abs(way)


@dataclass(frozen=True, eq=False)
class Figure:
    """`forks` are the points at which other lines, which were left out, join it."""

    outline: Outline
    forks: tuple[complex, ...] = ()

    @cached_property
    def _boxes(self) -> Reals:
        return boxes(self.outline.edges)

    @cached_property
    def low(self) -> complex:
        return complex(*self._boxes[:2].min(axis=1))

    @cached_property
    def span(self) -> complex:
        """Its width and height."""
        return complex(*self._boxes[2:].max(axis=1)) - self.low

    @property
    def middle(self) -> complex:
        return self.low + self.span / 2

    @property
    def size(self) -> float:
        return max(self.span.real, self.span.imag)

    @property
    def is_circle(self) -> bool:
        return len(self.outline.edges) == 1

    @property
    def is_box(self) -> bool:
        """Whether it is ruled in level and upright lines alone."""
        return all(map(is_ruled, self.outline.edges))

    @cached_property
    def bore(self) -> Edge | None:
        """Its longest arc, if it is a circle but for a keyway or a flat."""
        arcs = (edge for edge in self.outline.edges if edge.sweep > 0)
        longest = max(arcs, key=lambda edge: edge.length, default=None)
        return longest if longest and longest.sweep > 0.6 * TAU else None

    def is_about(self, point: complex) -> bool:
        """Whether one of its arcs is centred there."""
        return any(edge.sweep and abs(edge.centre - point) < NEAR for edge in self.outline.edges)

    def covers(self, point: complex) -> bool:
        off = point - self.low
        boxed = 0 <= off.real <= self.span.real and 0 <= off.imag <= self.span.imag
        return boxed and self.outline.contains(point)

    def distance(self, point: complex) -> float:
        """Nil for a point inside."""
        return 0.0 if self.covers(point) else self.outline.distance(point)

    def holds(self, other: "Figure") -> bool:
        return (
            other.outline.area < self.outline.area
            and self.covers(other.outline.edges[0].at(0.37))
            and self.crossing(other) is None
        )

    def crossing(self, other: "Figure") -> complex | None:
        """A point where its edge meets another's, or crosses itself if the other is itself."""
        apart, reach = other.middle - self.middle, (self.span + other.span) / 2
        if abs(apart.real) > reach.real + NEAR or abs(apart.imag) > reach.imag + NEAR:
            return None
        for first, second in self._neighbours(other):
            joints = set(first[:2]) & set(second[:2]) if other is self else set()
            for point in meetings(first, second):
                on_both = max(first.distance(point), second.distance(point)) < 1e-6
                if on_both and all(abs(point - joint) > NEAR for joint in joints):
                    return point
        return None

    def _neighbours(self, other: "Figure") -> Iterator[tuple[Edge, Edge]]:
        """Pairs of edges whose boxes overlap."""
        low, high = self._boxes[:2] - NEAR, self._boxes[2:] + NEAR
        for n, edge in enumerate(other.outline.edges):
            box = other._boxes[:, n : n + 1]
            for m in np.flatnonzero(((low <= box[2:]) & (box[:2] <= high)).all(axis=0)):
                if other is not self or m > n:
                    yield self.outline.edges[m], edge


@dataclass(frozen=True)
class Ruler:
    """A `unit` of length, and its `size` in mm."""

    unit: str = "mm"
    size: float = 1.0

    def number(self, length: float) -> str:
        decimals = 3 if self.size < 5 else 4 if self.size < 100 else 6
        return f"{round(length / self.size, decimals) + 0.0:.10g}"

    def length(self, length: float) -> str:
        return f"{self.number(length)} {self.unit}"

    def place(self, point: complex) -> str:
        return f"({self.number(point.real)}, {self.number(point.imag)})"

    def extent(self, figure: Figure) -> str:
        width, height = figure.span.real / self.size, figure.span.imag / self.size
        return f"{width:.5g} × {height:.5g} {self.unit}"

    def named(self, figure: Figure) -> str:
        boxed = figure.is_box and len(figure.outline.edges) == 4
        kind = "circle" if figure.is_circle else "rectangle" if boxed else "shape"
        return f"the {self.extent(figure)} {kind} at {self.place(figure.middle)}"
