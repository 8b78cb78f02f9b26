"""Meshing a solid: finely enough that its facets weigh what it does, and no finer.

The kernel's usual method takes longer over a crank's flat faces, with their fine rims, than over
all the rest. Its other method, Delabella, is quick but can crash the process. So flat faces are
filled here, by ear clipping. That uses the kernel's own shapes, since CadQuery's wrappers would
double the time.
"""

import errno
import math
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import cadquery as cq
import numpy as np
from ezdxf.math.triangulation import mapbox_earcut_2d
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools_WireExplorer
from OCP.GeomAbs import GeomAbs_Line
from OCP.GProp import GProp_GProps
from OCP.StlAPI import StlAPI_Writer
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_REVERSED, TopAbs_WIRE
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Edge, TopoDS_Face
from OCP.TopTools import TopTools_IndexedDataMapOfShapeListOfShape as Neighbours

from cq_balance.solver.unbalance import Reals

from .raster import XYZ, normals
from .shells import SAME_POINT, STL_FACET, Facets, is_closed, shared_corners
from .solids import rough_box

_ANGLE = 0.5  # radians between facets; the distance tolerance is what decides m·r
_FILLETS = 8  # times the tolerance: fillets take most of the facets, and hold little of the m·r
_VIEWING = 3.5e-5  # of a body's size; CQ-editor meshes again what is coarser than 4e-5
_COARSE = 1e-3  # of a body's width, for the faces that have no bearing on m·r
_FINEST = 1e-7  # of a body's width: as fine as the 32-bit numbers of an STL
_SEAM_STEPS = 48  # along a curved edge between two flat faces


def mesh(solid: cq.Shape, tolerance: float, everywhere: bool = False) -> Facets:
    """Facets within `tolerance` of the faces that count, or of the faces `everywhere`."""
    copy, coarse = _finely_meshed(solid, tolerance, everywhere)
    flats, others = list[cq.Face](), list[cq.Face]()
    for face in copy.Faces():
        (flats if face.geomType() == "PLANE" else others).append(face)
    if others:
        _triangulate(curved := cq.Compound.makeCompound(others), coarse, _ANGLE)
        facets = np.concatenate([_facets(curved), *filled(flats, curved)])
        if is_closed(shared_corners(facets["corners"].astype(float), SAME_POINT)[1]):
            return facets
    return kernels_mesh(solid, tolerance, everywhere)


def kernels_mesh(solid: cq.Shape, tolerance: float, everywhere: bool = False) -> Facets:
    """The same, with the flat faces left to the kernel too, which is slower."""
    copy, coarse = _finely_meshed(solid, tolerance, everywhere)
    _triangulate(copy, coarse, _ANGLE)
    return _facets(copy)


def _finely_meshed(solid: cq.Shape, tolerance: float, everywhere: bool) -> tuple[cq.Shape, float]:
    """A copy with a mesh on the faces that count, and the tolerance for the rest: a face that is
    round about the axis adds no m·r however coarse its facets are.

    Each pass includes the faces before it, so the kernel keeps their facets and joins the new ones
    to them. A copy is meshed, since a shape would keep and reuse its mesh.
    """
    copy, width = solid.copy(), _width(solid)
    coarse = _COARSE * width
    fine = min(max(tolerance, _FINEST * width), coarse)
    counted = [f for f, _, offset in curved_faces(copy) if everywhere or offset > 1e-3 * fine]
    for slack in (1, _FILLETS):
        faces = cq.Compound.makeCompound([face for face in counted if slack_of(face) <= slack])
        _triangulate(faces, min(slack * fine, coarse), _ANGLE)
    return copy, coarse


def beyond_an_stl(solids: Iterable[cq.Shape], tolerance: float) -> bool:
    """Whether a tolerance is finer than the format can hold."""
    return any(tolerance < _FINEST * _width(solid) for solid in solids)


def _width(solid: cq.Shape) -> float:
    box = rough_box(solid)
    return max(box.xlen, box.ylen)


def slack_of(face: cq.Face) -> float:
    """How many times the tolerance a face is meshed to."""
    return _FILLETS if face.geomType() == "TORUS" else 1


def curved_faces(solid: cq.Shape) -> Iterator[tuple[cq.Face, float, float]]:
    """Each curved face, its area, and how far its centre is from the z axis."""
    for face in solid.Faces():
        if face.geomType() != "PLANE":
            BRepGProp.SurfaceProperties_s(face.wrapped, found := GProp_GProps())
            yield face, found.Mass(), math.hypot(*found.CentreOfMass().Coord()[:2])


def _triangulate(shape: cq.Shape, tolerance: float, angle: float) -> None:
    """Leave a mesh on a shape, by an absolute tolerance and on every core."""
    BRepMesh_IncrementalMesh(shape.wrapped, tolerance, False, angle, True)


def for_viewing(solid: cq.Shape) -> cq.Shape:
    """A solid with fillets as a copy that already has a mesh, which a viewer then reuses.

    CQ-editor's own meshing of a crank's fillets takes longer than building the crank.
    """
    if not any(face.geomType() == "TORUS" for face in solid.Faces()):
        return solid
    copy, box = solid.copy(), rough_box(solid)
    _triangulate(copy, _VIEWING * max(box.xlen, box.zlen), _ANGLE)
    return copy


def triangles_of(shape: cq.Shape, tolerance: float, angle: float = 0.25) -> Reals:
    """A plain mesh of a shape, shaped (n, 3, 3)."""
    _triangulate(copy := shape.copy(), tolerance, angle)
    return _facets(copy)["corners"].astype(float)


def _facets(shape: cq.Shape) -> Facets:
    """A file is far quicker than a loop over the kernel's nodes.

    The kernel puts a facet with no area at the tip of a cone, which would leave the mesh open.
    """
    writer = StlAPI_Writer()
    writer.ASCIIMode = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.stl")
        data = path.read_bytes() if writer.Write(shape.wrapped, str(path)) else b""
    if len(data) != 84 + STL_FACET.itemsize * int.from_bytes(data[80:84], "little"):
        raise OSError(errno.EIO, "a mesh could not be written; the disk may be full", folder)
    facets = np.frombuffer(data, STL_FACET, offset=84)
    corners = facets["corners"]
    return np.asarray(facets[(corners != np.roll(corners, 1, axis=1)).any(axis=2).all(axis=1)])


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
    loop = list[XYZ]()
    while edges.More():
        if beside.Contains(edge := edges.Current()):
            points = _along(edge, TopoDS.Face(beside.FindFromKey(edge).First()))
        else:
            points = _along_seam(edge)
        loop += points[:0:-1] if edge.Orientation() == TopAbs_REVERSED else points[:-1]
        edges.Next()
    return np.array(loop, np.float32).astype(float).reshape(-1, 3)


def _along(edge: TopoDS_Edge, face: TopoDS_Face) -> list[XYZ]:
    """The points of a face's mesh that lie on one of its edges."""
    mesh = BRep_Tool.Triangulation_s(face, place := TopLoc_Location())
    if not (path := mesh and BRep_Tool.PolygonOnTriangulation_s(edge, mesh, place)):
        return []
    nodes = [mesh.Node(path.Node(n + 1)) for n in range(path.NbNodes())]
    for node in () if place.IsIdentity() else nodes:
        node.Transform(place.Transformation())
    return [node.Coord() for node in nodes]


def _along_seam(edge: TopoDS_Edge) -> list[XYZ]:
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
    *holes, outer = (loop[:, across].tolist() for loop in sorted(loops, key=_ring_width))
    numbers = {(x, y): n for n, (x, y) in enumerate(points[:, across].tolist())}
    corners = [numbers[point.x, point.y] for ear in mapbox_earcut_2d(outer, holes) for point in ear]
    return np.asarray(points[np.array(corners, int).reshape(-1, 3)])


def _ring_width(loop: Reals) -> float:
    return float(np.ptp(loop, axis=0).sum())
