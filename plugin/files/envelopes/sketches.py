"""The closed shape in a flat CadQuery object."""

import cmath
from collections import Counter
from collections.abc import Iterator

import cadquery as cq
from OCP.BRepAdaptor import BRepAdaptor_Curve

from cq_balance.geometry.outlines.outline import Edge
from cq_balance.geometry.tracing.curves import arcs_along, swung
from cq_balance.geometry.tracing.figure import Ruler
from cq_balance.geometry.tracing.trace import traced
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.part_tables import Contour

_FLAT = 1e-4  # mm
_SPANS = 16  # of a curve, at the least


def sketched(source: object) -> Contour:
    """Seen along z if it lies across z, and otherwise as its own workplane shows it."""
    shapes = list(_shapes(source))
    if any(shape.Solids() for shape in shapes):
        raise InputError('it is a solid; give its sketch, or one face, as with .faces(">Z")')
    seams = Counter(edge for shape in shapes for face in shape.Faces() for edge in face.Edges())
    edges = [edge for shape in shapes for edge in shape.Edges() if seams[edge] < 2]
    if not edges:
        raise InputError("nothing is drawn in it")
    own = [source.plane] if isinstance(source, cq.Workplane) else []
    points = [point for edge in edges for point in edge.positions([0, 0.3, 0.7, 1])]
    for plane in (cq.Plane.named("XY"), *own, *map(cq.Plane.named, ("XZ", "YZ"))):
        heights = [point.dot(plane.zDir) for point in points]
        if max(heights) - min(heights) < _FLAT:
            return traced([piece for edge in edges for piece in _pieces(edge, plane)], Ruler())
    raise InputError("it is not flat, or is tilted; draw it on the XY plane")


def _shapes(source: object) -> Iterator[cq.Shape]:
    if isinstance(source, cq.Shape):
        yield source
    elif isinstance(source, cq.Sketch):  # iterating it would give only what is selected
        drawn: list[cq.Shape] = [*source._faces.Faces()]
        drawn = drawn or [edge for edge in source._edges if not edge.forConstruction]
        yield from (cq.Compound.makeCompound(drawn).moved(place) for place in source.locs)
    elif isinstance(source, cq.Workplane):
        pending = [*source.ctx.pendingWires, *source.ctx.pendingEdges]
        for item in pending or source.vals():
            if isinstance(item, cq.Shape | cq.Sketch) and not getattr(item, "forConstruction", 0):
                yield from _shapes(item)
    else:
        raise InputError("must be a DXF file's name, or a CadQuery Sketch, Workplane, Wire or Face")


def _pieces(edge: cq.Edge, plane: cq.Plane) -> list[Edge]:
    curve = BRepAdaptor_Curve(edge.wrapped)
    first, last = curve.FirstParameter(), curve.LastParameter()

    def at(t: float) -> complex:
        point = cq.Vector(curve.Value(t))
        return complex(point.dot(plane.xDir), point.dot(plane.yDir))

    if edge.geomType() == "LINE":
        return [Edge(at(first), at(last))]
    knots = [first + (last - first) * n / _SPANS for n in range(_SPANS + 1)]
    if edge.geomType() == "CIRCLE":
        a, b, c = map(at, knots[:3])
        half = cmath.phase((c - b) * (b - a).conjugate()) * _SPANS / 2
        middle = at((first + last) / 2)
        return [swung(at(first), middle, half), swung(middle, at(last), half)]
    if edge.geomType() == "BSPLINE":
        spline = curve.BSpline()
        own = (spline.Knot(n + 1) for n in range(spline.NbKnots()))
        knots = [first, *(t for t in own if first + 1e-9 < t < last - 1e-9), last]
    return arcs_along(at, knots)
