"""What can stand on a sheet. Points are x + iy, in mm of paper."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from cq_balance.geometry.outlines.outline import TAU, Edge

from .lettering import SMALL, width

ARROW = 2.8  # its length


class Pen(NamedTuple):
    """A kind of line of ISO 128: its layer, its width, and the lengths of its dashes and gaps.
    A layer's name is its line type's too, so it is spelt as CAD programs know it."""

    layer: str
    width: float
    dashes: tuple[float, ...] = ()


OUTLINE = Pen("OUTLINE", 0.5)
HIDDEN = Pen("HIDDEN", 0.25, (3, 0.75))
CENTRE = Pen("CENTER", 0.25, (6, 0.75, 0.25, 0.75))
PHANTOM = Pen("PHANTOM", 0.25, (6, 0.75, 0.25, 0.75, 0.25, 0.75))
HATCH = Pen("HATCH", 0.18)
THIN = Pen("DIMENSIONS", 0.25)
RULE = Pen("NOTES", 0.25)
FRAME = Pen("FRAME", 0.7)
PENS = (OUTLINE, HIDDEN, CENTRE, PHANTOM, HATCH, THIN, RULE, FRAME)


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Iterable[complex]) -> "Box":
        points = list(points)
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def corners(self) -> tuple[complex, complex]:
        return complex(self.left, self.bottom), complex(self.right, self.top)

    @property
    def size(self) -> complex:
        return complex(self.right - self.left, self.top - self.bottom)

    @property
    def middle(self) -> complex:
        return sum(self.corners) / 2

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.bottom - by, self.right + by, self.top + by)

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.bottom < other.top and other.bottom < self.top

    def holds(self, other: "Box") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.bottom <= other.bottom and other.top <= self.top

    def furthest(self, way: complex) -> float:
        """How far it reaches along 1, −1, i or −i."""
        return max((corner / way).real for corner in self.corners)


@dataclass(frozen=True)
class Stroke:
    """Edges end to end, drawn without lifting the pen."""

    edges: tuple[Edge, ...]
    pen: Pen


def line(points: Sequence[complex], pen: Pen) -> Stroke:
    return Stroke(tuple(Edge(a, b) for a, b in pairwise(points)), pen)


def rectangle(box: Box, pen: Pen) -> Stroke:
    low, high = box.corners
    return line([low, complex(box.right, box.bottom), high, complex(box.left, box.top), low], pen)


def circle(centre: complex, radius: float, pen: Pen) -> Stroke:
    return Stroke((Edge(centre + radius, centre + radius, centre, TAU),), pen)


def extremes(edges: Iterable[Edge]) -> Iterator[complex]:
    """Each edge's ends, and the points where an arc is level or upright."""
    for edge in edges:
        yield from (edge.start, edge.end)
        tips = (edge.centre + edge.radius * way for way in (1, 1j, -1, -1j) if edge.sweep)
        yield from (tip for tip in tips if 0 <= edge.fraction(tip) <= 1)


@dataclass(frozen=True)
class Text:
    """One line that reads along the unit vector `way`. The point `at` is on its baseline, the
    share `align` of the way along."""

    at: complex
    text: str
    height: float = SMALL
    align: float = 0.0
    way: complex = 1

    @property
    def length(self) -> float:
        return width(self.text, self.height)

    @property
    def start(self) -> complex:
        return self.at - self.way * self.align * self.length

    @property
    def middle(self) -> complex:
        return self.start + self.way * complex(self.length, self.height) / 2

    @property
    def box(self) -> Box:
        low = self.start - 0.33j * self.way * self.height
        along, up = self.way * self.length, 1.45j * self.way * self.height
        return Box.around((low, low + along, low + up, low + along + up))


def centred(middle: complex, text: str, way: complex = 1) -> Text:
    return Text(middle - 0.5j * way * SMALL, text, SMALL, 0.5, way)


@dataclass(frozen=True)
class Arrow:
    """A filled head, which points along the unit vector `way`."""

    tip: complex
    way: complex

    @property
    def corners(self) -> list[complex]:
        back = -ARROW * self.way
        return [
            self.tip,
            *(self.tip + back * complex(1, side * math.tan(0.165)) for side in (1, -1)),
        ]


Plain = Stroke | Text | Arrow


@dataclass(frozen=True)
class Dimension:
    """A measure of the geometry, and how it looks. Its `points` depend on its kind:

    linear: its two ends, and a point of the dimension line, which runs along `way`;
    ordinate: the origin, the feature, and the leader's end; it measures along `way`;
    radius: the centre and a point of the arc; diameter: two opposite points;
    angle: the vertex, a point of each leg in anticlockwise order, and a point of the arc.

    `wording` has <> in place of the measurement, which is shown to so many `decimals`.
    """

    kind: Literal["linear", "ordinate", "radius", "diameter", "angle"]
    points: tuple[complex, ...]
    wording: str
    decimals: int
    text: Text
    lines: tuple[Stroke | Arrow, ...]
    way: complex = 1


Mark = Plain | Dimension


def pieces(mark: Mark) -> tuple[Plain, ...]:
    return (*mark.lines, mark.text) if isinstance(mark, Dimension) else (mark,)
