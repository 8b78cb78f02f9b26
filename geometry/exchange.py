"""Writing STEP, STL and DXF, and reading them back. The kernel's silent failures become errors."""

import contextlib
import errno
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import cadquery as cq
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.StlAPI import StlAPI_Writer

from ..solver.errors import DesignError, InputError
from ..solver.materials import PER_MM3
from .edge import TAU
from .outline import Profile
from .part import MESH_LIMIT, Body, Requirement
from .solids import rough_box

if TYPE_CHECKING:
    import trimesh

_ANGLE = 0.5  # radians between facets; the distance tolerance is what decides m·r
_FILLETS = 8  # times the tolerance: fillets take most of the facets, and hold little of the m·r
_COARSE = 1e-3  # of a body's width, for the faces that have no bearing on m·r


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Keep the kernel's messages off standard output, which belongs to the results."""
    printers = Message.DefaultMessenger_s().Printers()
    saved = [printers.Value(n) for n in range(1, printers.Length() + 1)]
    for printer in saved:
        Message.DefaultMessenger_s().RemovePrinter(printer)
    try:
        yield
    finally:
        for printer in saved:
            Message.DefaultMessenger_s().AddPrinter(printer)


@contextlib.contextmanager
def kernel_guard() -> Iterator[None]:
    """Turn an exception from the kernel into a refusal."""
    try:
        yield
    except Exception as error:
        if type(error).__module__.startswith("OCP") or "TopoDS" in str(error):
            why = f"{type(error).__name__}: {error}"
            raise DesignError(
                f"the CAD kernel failed ({why}); change a dimension a little"
            ) from error
        raise


def _require_written(path: Path, whole: bool) -> None:
    if not whole:
        raise OSError(errno.EIO, "could not be written in full; the disk may be full", str(path))


def is_whole_step(data: bytes) -> bool:
    return b"END-ISO-10303-21" in data[-4096:]


def write_step(content: cq.Shape | cq.Assembly, path: Path) -> None:
    with quiet():
        if isinstance(content, cq.Assembly):
            content.export(str(path), "STEP", write_pcurves=False)
        else:
            content.exportStep(str(path))
    _require_written(path, path.exists() and is_whole_step(path.read_bytes()))


def read_step(path: Path) -> cq.Shape:
    """Everything in a STEP file, in mm."""
    with quiet():
        found = cq.importers.importStep(str(path)).vals()
    return cq.Compound.makeCompound([item for item in found if isinstance(item, cq.Shape)])


def mesh_tolerance(bodies: Sequence[Body], required: Requirement) -> float:
    """The largest distance from facet to surface that keeps a part within MESH_LIMIT.

    Facets δ from a curved face of area A miss about ⅔·δ·A of its volume, and so that times the
    face's distance from the axis of its m·r. The sum takes no credit for errors that cancel.
    """
    mass = moment = 0.0
    for body in bodies:
        for face, area, offset in _curved_faces(body.solid):
            missed = 2 / 3 * area * body.density * PER_MM3 * _slack(face)
            mass, moment = mass + missed, moment + missed * offset
    worst = [mass / required.mass] if required.mass else []
    worst += [moment / required.scale] if required.unbalance is not None else []
    return 0.9 * MESH_LIMIT / max(*worst, 1e-12)


def _slack(face: cq.Face) -> float:
    return _FILLETS if face.geomType() == "TORUS" else 1


def _curved_faces(solid: cq.Shape) -> Iterator[tuple[cq.Face, float, float]]:
    """Each curved face, its area, and how far its centre is from the z axis."""
    for face in solid.Faces():
        if face.geomType() != "PLANE":
            centre = face.Center()
            yield face, face.Area(), math.hypot(centre.x, centre.y)


def write_stl(solid: cq.Shape, path: Path, tolerance: float, everywhere: bool = False) -> None:
    """A binary STL, within `tolerance` on the faces that count, or `everywhere`.

    A face that is round about the axis adds no m·r however coarse its facets are. Those are
    meshed last. Each pass includes the faces before it, so the kernel keeps their facets and
    joins the new ones to them.
    """
    copy, box = solid.copy(), rough_box(solid)
    coarse = _COARSE * max(box.xlen, box.ylen)
    fine = min(max(tolerance, 1e-3 * coarse), coarse)
    counted = [
        face for face, _, offset in _curved_faces(copy) if everywhere or offset > 1e-3 * fine
    ]
    for slack in (1, _FILLETS):
        faces = cq.Compound.makeCompound([face for face in counted if _slack(face) <= slack])
        BRepMesh_IncrementalMesh(faces.wrapped, min(slack * fine, coarse), False, _ANGLE, True)
    BRepMesh_IncrementalMesh(copy.wrapped, coarse, False, _ANGLE, True)
    writer = StlAPI_Writer()
    writer.ASCIIMode = False
    with quiet():
        _require_written(path, writer.Write(copy.wrapped, str(path)) and path.stat().st_size > 84)
    with path.open("rb") as file:
        facets = int.from_bytes(file.read(84)[80:], "little")
    _require_written(path, path.stat().st_size == 84 + 50 * facets)


def read_closed_stl(path: Path) -> "trimesh.Trimesh":
    """An STL as it is on disk. trimesh weighs any mesh, so one that is not a volume is refused."""
    import trimesh

    mesh = trimesh.load_mesh(str(path), file_type="stl")
    if not mesh.is_volume:
        raise DesignError(f"{path.name} is not a closed volume, so it cannot be weighed")
    return mesh


def write_dxf(profile: Profile, path: Path, pitch_diameter: float | None = None) -> None:
    """Closed polylines of true arcs on the layer CUT, in mm."""
    import ezdxf.filemanagement

    document = ezdxf.filemanagement.new("R2010", units=4)
    document.layers.add("CUT")
    space, cut = document.modelspace(), {"layer": "CUT"}
    for outline in (profile.outer, *profile.holes):
        first = outline.edges[0]
        if abs(first.sweep) >= TAU:
            space.add_circle((first.centre.real, first.centre.imag), first.radius, cut)
        else:
            points = [(e.start.real, e.start.imag, math.tan(e.sweep / 4)) for e in outline.edges]
            space.add_lwpolyline(points, format="xyb", close=True, dxfattribs=cut)
    if pitch_diameter:
        document.layers.add("PITCH-DO-NOT-CUT", color=8)
        space.add_circle((0, 0), pitch_diameter / 2, {"layer": "PITCH-DO-NOT-CUT"})
    document.saveas(path)


def read_foreign_step(path: Path) -> cq.Shape | cq.Assembly:
    """A STEP file from elsewhere, in mm; as an assembly if it names its parts.

    The kernel skips what it cannot read, so a file with any such entity is refused.
    """
    with quiet():
        reader = STEPControl_Reader()
        if reader.ReadFile(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
            raise InputError("it is damaged: the STEP reader cannot parse it")
        if not reader.WS().ModelCheckList().IsEmpty(True):
            raise InputError("it is damaged: some of its entities are missing or malformed")
        whole = read_step(path)
        if len(whole.Solids()) < 2:
            return whole
        try:
            named = cq.Assembly.importStep(str(path))
        except Exception:  # a plain compound, or names that CadQuery's assemblies cannot hold
            return whole
    parts = named.toCompound()
    same = len(parts.Solids()) == len(whole.Solids()) and (
        (parts.Center() - whole.Center()).Length < 1e-6
        and math.isclose(parts.Volume(), whole.Volume())
    )
    return named if same else whole
