"""Filling a solid's flat faces with triangles, between the edges of its curved faces' mesh.

The kernel's usual method takes longer over a crank's flat faces, with their fine rims, than over
all the rest. Its other method, Delabella, is quick but can crash the process. So ears are clipped.
The kernel's own shapes are used throughout, since CadQuery's wrappers would double the time.
"""

from collections.abc import Iterable, Iterator

import cadquery as cq
import numpy as np
from ezdxf.math.triangulation import mapbox_earcut_2d
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepTools import BRepTools_WireExplorer
from OCP.GeomAbs import GeomAbs_Line
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_REVERSED, TopAbs_WIRE
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Edge, TopoDS_Face
from OCP.TopTools import TopTools_IndexedDataMapOfShapeListOfShape as Neighbours

from cq_balance.solver.unbalance import Reals

from .raster import normals
from .shells import STL_FACET, Facets

Point = tuple[float, float, float]
_SEAM_STEPS = 48


def filled(flats: Iterable[cq.Face], meshed: cq.Shape) -> Iterator[Facets]:
    """The facets of each flat face, which meet those of the `meshed` faces corner for corner.

    A face whose facets would fold over, or have no area, is left bare.
    """
    TopExp.MapShapesAndAncestors_s(meshed.wrapped, TopAbs_EDGE, TopAbs_FACE, beside := Neighbours())
    for face in flats:
        outward = np.array(face.normalAt().toTuple())
        axis = int(np.abs(outward).argmax())
        triangles = _clipped(list(_loops(face.wrapped, beside)), axis)
        areas = normals(triangles)[:, axis] * outward[axis]
        if areas.sum() < 0:
            triangles, areas = triangles[:, ::-1], -areas
        if (areas > 0).all():
            facets = np.zeros(len(triangles), STL_FACET)
            facets["normal"], facets["corners"] = outward, triangles
            yield facets


def _loops(face: TopoDS_Face, beside: Neighbours) -> Iterator[Reals]:
    wires = TopExp_Explorer(face, TopAbs_WIRE)
    while wires.More():
        yield _loop(BRepTools_WireExplorer(TopoDS.Wire(wires.Current()), face), beside)
        wires.Next()


def _loop(edges: BRepTools_WireExplorer, beside: Neighbours) -> Reals:
    """Its corners in an STL's numbers, since rounding them later could turn a sliver over."""
    loop = list[Point]()
    while edges.More():
        if beside.Contains(edge := edges.Current()):
            points = _along(edge, TopoDS.Face(beside.FindFromKey(edge).First()))
        else:
            points = _along_seam(edge)
        loop += points[:0:-1] if edge.Orientation() == TopAbs_REVERSED else points[:-1]
        edges.Next()
    return np.array(loop, np.float32).astype(float).reshape(-1, 3)


def _along(edge: TopoDS_Edge, face: TopoDS_Face) -> list[Point]:
    """The points of a face's mesh that lie on one of its edges."""
    mesh = BRep_Tool.Triangulation_s(face, place := TopLoc_Location())
    if not (path := mesh and BRep_Tool.PolygonOnTriangulation_s(edge, mesh, place)):
        return []
    nodes = [mesh.Node(path.Node(n + 1)) for n in range(path.NbNodes())]
    for node in () if place.IsIdentity() else nodes:
        node.Transform(place.Transformation())
    return [node.Coord() for node in nodes]


def _along_seam(edge: TopoDS_Edge) -> list[Point]:
    """An edge between flat faces is curved only if they lie in one plane, so its steps cost no
    accuracy."""
    curve = BRepAdaptor_Curve(edge)
    steps = 1 if curve.GetType() == GeomAbs_Line else _SEAM_STEPS
    within = np.linspace(curve.FirstParameter(), curve.LastParameter(), steps + 1)[1:-1]
    first, last = map(BRep_Tool.Pnt_s, (TopExp.FirstVertex_s(edge), TopExp.LastVertex_s(edge)))
    return [point.Coord() for point in (first, *map(curve.Value, within), last)]


def _clipped(loops: list[Reals], axis: int) -> Reals:
    """Triangles that fill the widest loop, with the others as its holes, seen along an axis."""
    across, points = np.delete(np.arange(3), axis), np.concatenate(loops)
    if min(map(len, loops)) < 3:
        return np.zeros((0, 3, 3))
    *holes, outer = (loop[:, across].tolist() for loop in sorted(loops, key=_width))
    numbers = {(x, y): n for n, (x, y) in enumerate(points[:, across].tolist())}
    corners = [numbers[point.x, point.y] for ear in mapbox_earcut_2d(outer, holes) for point in ear]
    return np.asarray(points[np.array(corners, int).reshape(-1, 3)])


def _width(loop: Reals) -> float:
    return float(np.ptp(loop, axis=0).sum())
