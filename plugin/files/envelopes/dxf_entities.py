"""The lines and arcs that a DXF file's model space shows, seen from above."""

import cmath
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.math import BSpline, Matrix44, Vec3, fit_points_to_cad_cv

from cq_balance.geometry.outlines.outline import TAU, Edge, arc
from cq_balance.geometry.tracing.curves import arcs_along, swung
from cq_balance.solver.errors import InputError, quoted

_MAX_ENTITIES = 100_000  # with each block counted as often as it is placed
_FURTHEST = 1e9  # mm
_GUIDE_LAYER = re.compile(
    r"(?<![a-z])(dims?|dimensions?|cent(er|re)s? ?(lines?|marks?)?|cl|axis|axes|construction"
    r"|hidden|hatch(ing)?|text|notes?|anno(tations?)?|title ?(block)?|border|frame|defpoints"
    r"|do.not.cut|bema(ss|ß)ung|mittellinien?|hilfslinien?|schraffur|rahmen|schriftfeld)(?![a-z])"
)
_BROKEN_LINE = re.compile("cent|dash|dot|hidden|phantom|divide|chain")
_SPLINE_FRAME = 16  # the flag of a polyline's vertex that only steers the curve


@dataclass
class ModelSpace:
    """`guides` are drawn broken, or on a layer named for dimensions and the like. `labels` are
    the places of text, and `skipped` the kinds of entity that were not read."""

    plain: list[Edge] = field(default_factory=list)
    guides: list[Edge] = field(default_factory=list)
    labels: list[complex] = field(default_factory=list)
    skipped: set[str] = field(default_factory=set)
    warnings: dict[str, None] = field(default_factory=dict)

    @property
    def extent(self) -> float:
        """Roughly its greater side, without a few far-off marks or long centre lines."""
        points = [e.at(t) for e in self.plain or self.guides for t in (0, 0.3, 0.5, 0.7)] or [0j]
        low, high = np.quantile([(p.real, p.imag) for p in points], (0.2, 0.8), axis=0)
        return float(max(high - low))


def model_space(document: Drawing, unit: float) -> ModelSpace:
    """`unit` is the size of the file's unit in mm. With 0, a rough copy in the file's numbers."""
    space = ModelSpace()
    shown = _shown(document, document.modelspace(), Matrix44.scale(unit or 1), space)
    for count, (entity, matrix, guide) in enumerate(shown):
        if count + len(space.plain) + len(space.guides) > 2 * _MAX_ENTITIES:
            raise InputError(f"it has over {_MAX_ENTITIES} entities; save the outline by itself")
        pen, kind = _Pen(matrix, rough=not unit), entity.dxftype()
        if kind in ("TEXT", "MTEXT"):
            space.labels.append(pen.point(entity.dxf.insert))
        if draw := _KINDS.get(kind):
            (space.guides if guide else space.plain).extend(draw(pen, entity))
            if pen.slopes and not guide:
                space.warnings["it is not all flat in x and y, and was read as seen along z"] = None
        else:
            space.skipped.add(kind)
    return space


def _shown(
    document: Drawing,
    entities: Iterable[Any],
    matrix: Matrix44,
    space: ModelSpace,
    within: Sequence[tuple[str, str, str]] = (),
) -> Iterator[tuple[Any, Matrix44, bool]]:
    """Each entity that can be seen, its place, and whether it is a guide. `within` has the name,
    layer and line type of each block that it stands in."""
    _, outer_layer, outer_style = within[-1] if within else ("", "0", "")
    for entity in entities:
        if not entity.dxf.is_supported("layer") or entity.dxf.get("invisible"):
            continue
        name = outer_layer if entity.dxf.layer == "0" else entity.dxf.layer
        layer = document.layers.get(name) if document.layers.has_entry(name) else None
        style = entity.dxf.get("linetype", "bylayer").lower()
        inherited = {"bylayer": layer.dxf.linetype if layer else "", "byblock": outer_style}
        style, placed = inherited.get(style, style), entity.dxftype() == "INSERT"
        if layer and (layer.is_frozen() or (layer.is_off() and not placed)):
            space.skipped.add("layers that are off or frozen")
            continue
        yield entity, matrix, bool(_GUIDE_LAYER.search(name.lower())) or _is_broken(document, style)
        if placed and (block := entity.block()) is not None:
            if any(block.name == outer[0] for outer in within):
                raise InputError(f"its block {quoted(block.name)} is placed within itself")
            if re.match(r"(?i)\*[dx]\d|SW_(CENTER|NOTE|TABLE|SFSYMBOL|DATUM|GTOL)", block.name):
                continue  # a dimension, a hatch or a symbol
            inner = (*within, (block.name, name, style))
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield copy, matrix, True
                yield from _shown(document, block, copy.matrix44() @ matrix, space, inner)


def _is_broken(document: Drawing, style: str) -> bool:
    if style and document.linetypes.has_entry(style):
        tags = document.linetypes.get(style).pattern_tags.tags
        if any(tag.code == 49 and tag.value < 0 for tag in tags):
            return True
    return bool(_BROKEN_LINE.search(style.lower()))


@dataclass
class _Pen:
    """Draws entities through a `matrix`. If `rough`, a curve is a few of its chords."""

    matrix: Matrix44
    rough: bool
    _heights: set[float] = field(default_factory=set)

    @property
    def slopes(self) -> bool:
        return bool(self._heights) and max(self._heights) - min(self._heights) > 0.05

    def point(self, place: Vec3) -> complex:
        x, y, z = self.matrix.transform(place).xyz
        if not abs(x) + abs(y) < _FURTHEST:
            raise InputError(f"the file is damaged: it has a point at ({x:g}, {y:g})")
        self._heights.add(z)
        return complex(x, y)

    def curve(self, at: Callable[[float], Vec3], knots: Sequence[float]) -> list[Edge]:
        if self.rough:
            middles = [t for a, b in pairwise(knots) for t in (a, (a + b) / 2)]
            return self.lines([at(t) for t in (*middles, knots[-1])])
        return arcs_along(lambda t: self.point(at(t)), knots)

    def lines(self, places: Iterable[Vec3]) -> list[Edge]:
        return [Edge(a, b) for a, b in pairwise(map(self.point, places))]

    def own_plane(self, entity: Any, height: float, edges: Iterable[Edge]) -> Iterator[Edge]:
        """Edges in an entity's own plane, which may be mirrored, stretched or tilted."""
        frame = entity.ocs()

        def lifted(point: complex) -> Vec3:
            return Vec3(frame.to_wcs(Vec3(point.real, point.imag, height)))

        across, up = (self.matrix.transform_direction(way) for way in (frame.ux, frame.uy))
        x, y = complex(across.x, across.y), complex(up.x, up.y)
        hand = next((s for s in (1, -1) if x and cmath.isclose(y, s * 1j * x, rel_tol=1e-7)), 0)
        for edge in edges:
            start, end = self.point(lifted(edge.start)), self.point(lifted(edge.end))
            if not edge.sweep:
                yield Edge(start, end)
            elif hand:
                yield Edge(start, end, self.point(lifted(edge.centre)), hand * edge.sweep)
            else:
                yield from self.curve(lambda t, e=edge: lifted(e.at(t)), (0, 0.5, 1))  # type: ignore[misc]


def _line(pen: _Pen, entity: Any) -> Iterable[Edge]:
    return pen.lines((entity.dxf.start, entity.dxf.end))


def _sweep(first: float, last: float) -> float:
    """Anticlockwise. Equal angles are no arc, but a whole turn, however rounded, is a circle."""
    return TAU if abs(abs(last - first) - TAU) < 1e-4 else (last - first) % TAU


def _arc(pen: _Pen, entity: Any) -> Iterable[Edge]:
    own = entity.dxf
    angles = (own.start_angle, own.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    first, last = map(math.radians, angles)
    centre = complex(own.center.x, own.center.y)
    edge = arc(centre, abs(own.radius), first, first + _sweep(first, last))
    return pen.own_plane(entity, own.center.z, [edge] if edge.length else [])


def _bulged(vertices: Sequence[Sequence[float]], closed: bool) -> Iterator[Edge]:
    for (x, y, bulge), (u, v, _) in pairwise([*vertices, *vertices[:closed]]):
        yield swung(complex(x, y), complex(u, v), 4 * math.atan(bulge))


def _light_polyline(pen: _Pen, entity: Any) -> Iterable[Edge]:
    edges = _bulged(entity.get_points("xyb"), entity.closed)
    return pen.own_plane(entity, entity.dxf.elevation, edges)


def _polyline(pen: _Pen, entity: Any) -> Iterable[Edge]:
    own = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME]
    closed = bool(entity.is_closed)
    if entity.is_3d_polyline:
        return pen.lines(vertex.location for vertex in (*own, *own[:closed]))
    vertices = [(v.location.x, v.location.y, v.bulge) for v in own if entity.is_2d_polyline]
    return pen.own_plane(entity, Vec3(entity.dxf.elevation).z, _bulged(vertices, closed))


def _ellipse(pen: _Pen, entity: Any) -> Iterable[Edge]:
    own, minor = entity.dxf, entity.minor_axis
    sweep = _sweep(own.start_param, own.end_param) or TAU
    knots = [own.start_param + sweep * n / 4 for n in range(5)]
    return pen.curve(
        lambda t: own.center + own.major_axis * math.cos(t) + minor * math.sin(t), knots
    )


def _spline(pen: _Pen, entity: Any) -> Iterable[Edge]:
    points = Vec3.list(entity.fit_points)
    spline: BSpline
    if entity.closed and len(points) > 2 and not entity.control_point_count():
        # Several times round, of which the middle one is as good as periodic.
        points = points[:-1] if points[0].isclose(points[-1]) else points
        laps = 1 + 2 * math.ceil(12 / len(points))
        spline = fit_points_to_cad_cv([*points * laps, points[0]])
        first = laps // 2 * len(points)
        knots = sorted(set(spline.knots()))[first : first + len(points) + 1]
    else:
        spline = entity.construction_tool()
        knots = sorted(set(spline.knots()[spline.degree : spline.count + 1]))
    return pen.curve(spline.point, knots) if len(knots) > 1 else []


_KINDS: dict[str, Callable[[_Pen, Any], Iterable[Edge]]] = {
    "LINE": _line,
    "ARC": _arc,
    "CIRCLE": _arc,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "ELLIPSE": _ellipse,
    "SPLINE": _spline,
}
