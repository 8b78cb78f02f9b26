"""A solid's edges as an eye sees them: lines and arcs where they are such, and each only once."""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import cadquery as cq
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepLib import BRepLib
from OCP.GCPnts import GCPnts_QuasiUniformDeflection
from OCP.GeomAbs import GeomAbs_CurveType
from OCP.gp import gp_Ax2, gp_Pnt
from OCP.HLRAlgo import HLRAlgo_Projector
from OCP.HLRBRep import HLRBRep_Algo, HLRBRep_HLRToShape
from OCP.TopoDS import TopoDS_Shape

from cq_balance.geometry.outlines.outline import TAU, Edge
from cq_balance.solver.unbalance import Vectors

from .solids import rough_box

_FINE = 2e-5  # of the whole size: what is nearer than this is in the same place
_SMOOTH = 1e-4  # radians between two faces
_ROUND = 1e-5  # of its chord: a curve that strays less from a circle is an arc

_Span = tuple[float, float]


@dataclass(frozen=True)
class Projection:
    """Edges in the plane of a view. Any other curve is a chain of short lines, in `curves`."""

    visible: tuple[Edge, ...]
    curves: tuple[tuple[complex, ...], ...] = ()
    hidden: tuple[Edge, ...] = ()


def projected(
    solids: Sequence[cq.Shape], right: cq.Vector, up: cq.Vector, hidden: bool = False
) -> Projection:
    """What is seen with those two unit vectors to the right and upwards, and on request what is
    `hidden`. An edge between faces that meet smoothly is left out, as on any drawing."""
    whole = cq.Compound.makeCompound(solids).copy()
    BRepLib.EncodeRegularity_s(whole.wrapped, _SMOOTH)
    fine = _FINE * rough_box(whole).DiagonalLength
    algorithm = HLRBRep_Algo()
    algorithm.Add(whole.wrapped)
    algorithm.Projector(HLRAlgo_Projector(gp_Ax2(gp_Pnt(), right.cross(up).toDir(), right.toDir())))
    algorithm.Update()
    algorithm.Hide()
    found = HLRBRep_HLRToShape(algorithm)
    seen, curves = _edges([found.VCompound(), found.OutLineVCompound()], fine)
    behind, _ = _edges([found.HCompound(), found.OutLineHCompound()] if hidden else [], fine)
    visible = tuple(_once_each(seen, [], fine))
    return Projection(visible, tuple(curves), tuple(_once_each(behind, visible, fine)))


def _edges(
    compounds: Iterable[TopoDS_Shape], fine: float
) -> tuple[list[Edge], list[tuple[complex, ...]]]:
    edges, curves = [], []
    for edge in (e for c in compounds if not c.IsNull() for e in cq.Shape.cast(c).Edges()):
        shape = _shape(BRepAdaptor_Curve(edge.wrapped), fine)
        if not isinstance(shape, Edge):
            curves.append(shape)
        elif shape.length > fine:
            edges.append(shape)
    return edges, curves


def _flat(point: gp_Pnt) -> complex:
    return complex(point.X(), point.Y())


def _shape(curve: BRepAdaptor_Curve, fine: float) -> Edge | tuple[complex, ...]:
    """An arc that is seen on edge comes from the kernel as a spline, and may double back."""
    first, last = curve.FirstParameter(), curve.LastParameter()

    def sampled(count: int) -> list[complex]:
        return [_flat(curve.Value(t)) for t in np.linspace(first, last, count).tolist()]

    if curve.GetType() == GeomAbs_CurveType.GeomAbs_Line:
        return Edge(_flat(curve.Value(first)), _flat(curve.Value(last)))
    points = sampled(9)
    if curve.GetType() == GeomAbs_CurveType.GeomAbs_Circle:
        return _arc(points, _flat(curve.Circle().Location()))
    chord = max((point - points[0] for point in points), key=abs)
    if abs(chord) <= fine:
        return Edge(points[0], points[0])
    local = (np.array(points) - points[0]) * abs(chord) / chord
    if np.abs(local.imag).max() < fine:
        points = points if (np.diff(local.real) > 0).all() else sampled(257)
        points.sort(key=lambda point: (point / chord).real)
        return Edge(points[0], points[-1])
    if (centre := _centre(np.array(sampled(25)), min(fine, _ROUND * abs(chord)))) is not None:
        return _arc(points, centre)  # a fillet's silhouette may come as a spline, too
    steps = GCPnts_QuasiUniformDeflection(curve, fine)
    if steps.IsDone() and steps.NbPoints() > len(points):
        points = [_flat(steps.Value(n + 1)) for n in range(steps.NbPoints())]
    return tuple(points)


def _centre(points: Vectors, near: float) -> complex | None:
    """Of the circle that the points go one way round, if there is one."""
    first, second, third = points[:: len(points) // 3][:3].tolist()
    a, b = second - first, third - first
    if not (area := (a.conjugate() * b).imag):
        return None
    centre: complex = first + 0.5j * (abs(b) ** 2 * a - abs(a) ** 2 * b) / area
    spokes = points - centre
    onwards = (spokes[1:] * spokes[:-1].conj()).imag * area > 0
    return centre if np.ptp(np.abs(spokes)) < near and onwards.all() else None


def _arc(points: Sequence[complex], centre: complex) -> Edge:
    sweep = sum(cmath.phase((b - centre) / (a - centre)) for a, b in pairwise(points))
    return Edge(points[0], points[-1], centre, TAU if abs(sweep) > TAU - 1e-7 else sweep)


def _once_each(edges: Iterable[Edge], covered: Iterable[Edge], fine: float) -> Iterator[Edge]:
    """The edges, joined where they share a line or a circle, less what is `covered`."""
    carriers: dict[tuple[int, ...], Edge] = {}
    spans: dict[tuple[int, ...], tuple[list[_Span], list[_Span]]] = defaultdict(lambda: ([], []))
    for side, group in enumerate((edges, covered)):
        for edge in group:
            key, carrier = _carrier(edge, fine)
            spans[key][side].extend(_spans(edge, carriers.setdefault(key, carrier)))
    for key, (drawn, taken) in spans.items():
        carrier = carriers[key]
        for low, high in _less(drawn, taken, fine / carrier.length):
            yield carrier.between(low, high)


def _carrier(edge: Edge, fine: float) -> tuple[tuple[int, ...], Edge]:
    """The whole circle, or a unit length of the line, that an edge lies on; and a name for it."""
    if edge.sweep:
        sizes, start = (edge.centre.real, edge.centre.imag, edge.radius), edge.centre + edge.radius
        return tuple(round(size / fine) for size in sizes), Edge(start, start, edge.centre, TAU)
    way = edge.heading(edge.start)
    way = way if (way * (1 - 0.1234j)).real > 0 else -way
    key = round(cmath.phase(way) / _FINE), round((edge.start / way).imag / fine)
    return key, Edge(edge.start, edge.start + way)


def _spans(edge: Edge, carrier: Edge) -> list[_Span]:
    ends = carrier.fraction(edge.start), carrier.fraction(edge.end)
    if not edge.sweep:
        return [(min(ends), max(ends))]
    low = ends[edge.sweep < 0]
    high = low + abs(edge.sweep) / TAU
    return [(low, high)] if high <= 1 else [(low, 1.0), (0.0, high - 1)]


def _less(drawn: list[_Span], taken: list[_Span], fine: float) -> list[_Span]:
    joined: list[_Span] = []
    for low, high in sorted(drawn):
        if joined and low <= joined[-1][1] + fine:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        else:
            joined.append((low, high))
    for start, end in taken:
        pieces = (p for a, b in joined for p in ((a, min(b, start)), (max(a, end), b)))
        joined = [(low, high) for low, high in pieces if high - low > fine]
    return joined
