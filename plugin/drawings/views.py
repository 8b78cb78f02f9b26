"""Views of a part whose axis is z: the ways to look at it, and their places on the sheet."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cadquery as cq

from cq_balance.geometry.kernel.hidden_lines import Projection, projected
from cq_balance.geometry.outlines.outline import Edge, Outline, meetings
from cq_balance.geometry.parts.features import Bore
from cq_balance.solver.quantities.units import INCH
from cq_balance.solver.unbalance import angle_of

from .paper.block import Block
from .paper.dimensions import Dimensioned
from .paper.lettering import ANGLE_DECIMALS, LARGE, SMALL, Figures
from .paper.marks import CENTRE, HATCH, HIDDEN, OUTLINE, Box, Pen, Stroke, Text, extremes, line

_BEYOND = 3.0  # mm of paper that a centre line runs past its feature
_APART = 14.0  # between two views
_SAME = 2e-3  # mm of paper


def figures_for(inch: bool, size: float) -> Figures:
    """To about 0.01 mm, and finer for a part of a small `size`."""
    return Figures(INCH if inch else 1.0, 2 + inch + (size < 40))


@dataclass(frozen=True)
class Eye:
    """The part's directions that lie to the `right` and `up` on the paper, as (x + iy, z)."""

    right: tuple[complex, float]
    up: tuple[complex, float]

    @classmethod
    def side(cls, up: complex) -> "Eye":
        """The front is on the left."""
        return cls((0, 1), (up, 0))

    @classmethod
    def above(cls, up: complex) -> "Eye":
        return cls((0, 1), (-1j * up, 0))

    @classmethod
    def end(cls, up: complex, from_rear: bool = False) -> "Eye":
        """From the front, angles run clockwise."""
        return cls(((-1j if from_rear else 1j) * up, 0), (up, 0))

    @property
    def askew(self) -> "Eye":
        """Turned about the axis by too little to show. Seen square on, a keyseat's two rims lie on
        each other, and the kernel takes ten times as long to find what hides what."""
        turn = cmath.rect(1, 1e-6)
        return Eye((self.right[0] * turn, self.right[1]), (self.up[0] * turn, self.up[1]))

    def sees(self, point: complex, z: float = 0.0) -> complex:
        x, y = ((point * xy.conjugate()).real + z * along for xy, along in (self.right, self.up))
        return complex(x, y)

    def clockwise(self, vector: complex) -> float:
        """A direction as the paper shows it, in degrees from straight up."""
        return round(angle_of(1j * self.sees(vector).conjugate()), ANGLE_DECIMALS) % 360

    def edge(self, edge: Edge, scale: float = 1.0) -> Edge:
        """Seen from one end."""
        start, end, centre = (scale * self.sees(p) for p in (edge.start, edge.end, edge.centre))
        return Edge(start, end, centre, edge.sweep * (self.up[0] / self.right[0]).imag)

    def projection(self, solids: Sequence[cq.Shape], hidden: bool = False) -> Projection:
        right, up = (cq.Vector(xy.real, xy.imag, z) for xy, z in (self.right, self.up))
        return projected(solids, right, up, hidden)


def box_of(projection: Projection) -> Box:
    return Box.around([*extremes(projection.visible), *(p for c in projection.curves for p in c)])


class View(Dimensioned):
    """The part's origin is at the block's."""

    def __init__(self, eye: Eye, scale: float, figures: Figures) -> None:
        super().__init__(scale, figures)
        self.eye = eye
        self.corners: list[complex] = []  # of the part's own outline

    @property
    def body(self) -> Box:
        """The box round the part alone, without its dimensions."""
        return Box.around(self.corners)

    def at(self, point: complex, z: float = 0.0) -> complex:
        return self.scale * self.eye.sees(point, z)

    def on_paper(self, edge: Edge) -> Edge:
        return self.eye.edge(edge, self.scale)

    def scaled(self, edge: Edge) -> Edge:
        """For an edge of a projection."""
        start, end, centre = (self.scale * p for p in (edge.start, edge.end, edge.centre))
        return Edge(start, end, centre, edge.sweep)

    def show(self, projection: Projection) -> None:
        visible = list(map(self.scaled, projection.visible))
        curves = [[self.scale * point for point in curve] for curve in projection.curves]
        self.add(*(Stroke((edge,), OUTLINE) for edge in visible))
        self.add(*(line(curve, OUTLINE) for curve in curves))
        self.add(*(Stroke((self.scaled(edge),), HIDDEN) for edge in projection.hidden))
        self.corners += [*extremes(visible), *(point for curve in curves for point in curve)]

    def trace(self, outline: Outline, pen: Pen = OUTLINE) -> None:
        """An outline that lies across the axis."""
        edges = tuple(map(self.on_paper, outline.edges))
        self.add(Stroke(edges, pen))
        self.corners += extremes(edges) if pen == OUTLINE else ()

    def hatch(self, outline: Outline, way: complex = cmath.rect(1, math.pi / 4)) -> None:
        """Show that an outline is a cut face."""
        edges = [self.on_paper(edge) for edge in outline.edges]
        box = Box.around(extremes(edges))
        reach, pitch = abs(box.size) / 2, min(3.0, max(1.2, abs(box.size) / 16))
        for n in range(-int(reach / pitch), int(reach / pitch) + 1):
            start = box.middle + 1j * way * pitch * (n + 0.013)
            ray = Edge(start, start + way)
            found = [p for e in edges for p in meetings(ray, e) if 0 <= e.fraction(p) < 1]
            found.sort(key=ray.fraction)
            self.add(*(line(pair, HATCH) for pair in zip(found[::2], found[1::2], strict=False)))

    def centre_line(self, a: complex, b: complex, beyond: float = _BEYOND) -> None:
        if abs(b - a) > _SAME:
            more = beyond * (b - a) / abs(b - a)
            self.add(line([a - more, b + more], CENTRE))

    def cross(self, centre: complex, radius: float) -> None:
        for way in (radius, 1j * radius):
            self.centre_line(centre - way, centre + way, min(_BEYOND, 0.5 * radius + 0.5))

    def diameters(self, circles: Sequence[Edge]) -> None:
        """One dimension for circles of one size, with their count."""
        self.radius(circles[-1], f"{len(circles)}× <>" if circles[1:] else "<>", diameter=True)

    def axes(self) -> None:
        """The centre lines of the shaft: one from the side, and two from an end."""
        box = self.body
        if self.eye.right[1]:
            self.centre_line(box.left, box.right)
        else:
            box = Box.around([*box.corners, 0j])
            self.centre_line(box.left, box.right)
            self.centre_line(1j * box.bottom, 1j * box.top)

    def bore(self, bore: Bore) -> None:
        """Its two sides as hidden lines, and its centre line."""
        a, b = self.at(*bore.start), self.at(*bore.end)
        if abs(b - a) > _SAME:
            side = 0.5j * bore.diameter * self.scale * (b - a) / abs(b - a)
            self.add(line([a + side, b + side], HIDDEN), line([a - side, b - side], HIDDEN))
            self.centre_line(a, b, 1.5)

    def tip(self, side: complex, towards: complex) -> complex:
        """The outline's furthest point on one side; of several, the nearest to another side."""
        level = self.body.furthest(side) - _SAME
        tips = (point for point in self.corners if (point / side).real > level)
        return max(tips, key=lambda point: (point / towards).real)

    def overall(self, side: complex) -> None:
        """The whole width or height, written on that side."""
        self.outside(self.tip(1j * side, side), self.tip(-1j * side, side), side)

    def caption(self, lines: Sequence[str]) -> None:
        """A title above everything, and smaller lines under it."""
        first = complex(self.body.middle.real, self.box.top + 4 + 4.6 * (len(lines) - 1))
        for n, text in enumerate(lines):
            self.add(Text(first - 4.6j * n, text, SMALL if n else LARGE, 0.5))

    def stations(self, heights: Iterable[float], side: complex) -> None:
        """Ordinates from the front face, each to the outline's corner that is nearest that side."""
        found = {}
        for x in (self.scale * z for z in (self.body.left / self.scale, *heights)):
            there = [point for point in self.corners if abs(point.real - x) < _SAME] or [x + 0j]
            found[round(x / _SAME)] = complex(x, max(there, key=lambda p: (p / side).real).imag)
        self.ordinates(next(iter(found.values())), found.values(), side)


def arranged(side: View, end: View, above: View | None, third_angle: bool) -> Block:
    """In third angle a view stands on the side that it is seen from; in first angle, opposite."""
    whole = Block(side.scale)
    whole.include(side, 0j)
    for view, way in ((above, 1j), (end, -1)):
        if view:
            way = way if third_angle else -way
            whole.include(view, way * (whole.box.furthest(way) + _APART + view.box.furthest(-way)))
    return whole
